import type { Channel } from "../../formats/log/channel";
import { fieldsBeforeTime } from "../../formats/log/clock";
import type { Track } from "../../formats/log/entry-writer";
import {
  FIRST_VERSION_WITH_TIMESTAMPS,
  PHASE_EVENTS,
  phaseEventOf,
  POST_STOP,
  TIMESTAMP,
} from "../../formats/log/format";
import type { LogWriter, LogWriterOptions } from "../../formats/log/writer";
import { resolvePath } from "../../node/file-io";
import type { SyncOption } from "../../node/files";
import type { Type } from "../../declare/schema/schema";
import { cached } from "../../base/support/collections";
import { enforceBudget, openRunLog } from "./log-directory";

/** The options of a `FlightRecorder`. */
export interface FlightRecorderOptions extends LogWriterOptions, SyncOption {
  /** Where the logs go. Default: `logs` in the working directory. */
  readonly directory?: string;
  /** The size that the recorder's own logs in that directory may take together. Default: 250 MB. */
  readonly maxBytes?: number;
  /** Gets each fault in place of the caller, so that no call throws. A fault that repeats is reported once in a run. */
  readonly onError?: (error: Error) => void;
}

/** The paths of the logs that are being recorded. */
const running = new Set<string>();

/** A program that has written nothing for this many nanoseconds has gone on to its next step. */
const PAUSE = 1_000_000n;

/** One log of the recorder, from its first mark to its last. */
export class Run {
  readonly path: string;
  readonly clock: () => bigint;
  hasStarted = false;
  private readonly log: LogWriter;
  private readonly directory: string;
  private readonly maxBytes: number;
  private readonly channels = new WeakMap<object, Channel<unknown>>();
  /** Whether the recorder dates the messages. It stops once the program does so itself. */
  private stamps: boolean;
  private readonly hasEvents: boolean;
  private hasStamped = false;
  private isMarking = false;
  private lastTime = 0n;
  private lastWrite = 0n;
  /** The channels that have a message at `lastTime`. A reader keeps only one for each channel and time. */
  private readonly dated = new Set<Track>();
  private readonly carriesTime = new WeakMap<Track, boolean>();

  constructor(
    readonly name: string,
    options: FlightRecorderOptions,
  ) {
    this.directory = resolvePath(options.directory ?? "logs");
    this.maxBytes = options.maxBytes ?? 250_000_000;
    this.clock = options.clock ?? process.hrtime.bigint;
    this.hasEvents = (options.version ?? 1) >= FIRST_VERSION_WITH_TIMESTAMPS;
    this.stamps = !this.hasEvents;
    ({ path: this.path, log: this.log } = openRunLog(this.directory, name, { ...options, clock: this.clock }));
    this.log.beforeMessage = (track) => this.stampIfDue(track);
    running.add(this.path);
  }

  has(channel: string): boolean {
    return this.log.has(channel) && !this.isRecordersOwn(channel);
  }

  /** Writes the clock's time to one of the channels that date the messages. */
  mark(channel: string, time = this.clock()): void {
    this.isMarking = true;
    try {
      this.log.write(channel, time);
      // Newer versions of AdvantageScope look for the phases of a version 3 log here.
      if (this.hasEvents && phaseEventOf(channel)) this.log.write(PHASE_EVENTS, phaseEventOf(channel));
    } finally {
      this.isMarking = false;
    }
    this.lastWrite = this.lastTime = time;
    this.dated.clear();
    this.log.flush();
  }

  /** The program dates its own messages from now on. */
  leaveTimeToProgram(): void {
    this.stamps = false;
  }

  write(name: string, value: unknown): void {
    this.log.write(this.nameInLog(name, value), value);
    this.finishWrite();
  }

  /** Writes to a channel that was declared with the recorder, and declares it here with its first message. */
  put(declared: { name: string; schema: Type; period: bigint }, value: unknown, timestamp: bigint | undefined): void {
    const name = this.nameInLog(declared.name, value);
    if (this.isRecordersOwn(name)) return this.write(name, value);
    cached(this.channels, declared, () => this.log.createChannel(name, declared.schema))
      .downsample(declared.period)
      .put(value, timestamp);
    this.finishWrite();
  }

  makeRoom(): void {
    enforceBudget(this.directory, this.maxBytes, new Set(running).add(this.path));
  }

  close(): void {
    running.delete(this.path);
    try {
      this.mark(POST_STOP);
    } finally {
      this.log.close();
    }
  }

  private isRecordersOwn(name: string): boolean {
    return name === TIMESTAMP ? this.hasStamped : name === PHASE_EVENTS && this.hasEvents;
  }

  /** A value that does not fit the recorder's own channel, such as a double on `TIMESTAMP`, goes to a second one. */
  private nameInLog(name: string, value: unknown): string {
    return this.isRecordersOwn(name) && typeof value !== (name === TIMESTAMP ? "bigint" : "string")
      ? `${name} (2)`
      : name;
  }

  private finishWrite(): void {
    this.log.flush();
    if (this.stamps) this.lastWrite = this.clock();
  }

  private stampIfDue(track: Track): void {
    if (!this.stamps || this.isMarking) return;
    if (track.name === TIMESTAMP) return this.leaveTimeToProgram();
    // Such a message dates itself and the ones after it, as a mark does.
    if (cached(this.carriesTime, track, () => fieldsBeforeTime(track.name, track.shape) !== undefined))
      return this.dated.clear();
    const now = this.clock();
    if (now !== this.lastTime && (this.dated.has(track) || now - this.lastWrite >= PAUSE)) {
      this.hasStamped = true;
      this.mark(TIMESTAMP, now);
    }
    this.dated.add(track);
  }
}
