import type { Sink } from "../../../base/bytes/sink";
import { classlessType } from "../../../engine/shape/classless-type";
import type { EntryReader, StoredChannel } from "../../../formats/log/entry-reader";
import { EntryWriter, type Track } from "../../../formats/log/entry-writer";
import { LONG_AS_DOUBLE, mapTimeField } from "../../../formats/log/false-clock";
import {
  FIRST_VERSION_WITH_TIMESTAMPS,
  isClock,
  PHASE_EVENTS,
  phaseEventOf,
  phaseMarkOf,
  TIME_FIELD,
  TIMESTAMP,
} from "../../../formats/log/format";
import { schemaKey } from "../../../formats/log/lower";
import type { DeclaredStruct } from "../../../engine/shape/declared";
import { SCALARS, STRING } from "../../../engine/shape/scalars";
import { cached } from "../../../base/support/collections";
import { settingsFor } from "../../../formats/value/options";
import { type Item, Scan, type ScanOptions } from "../../viewer/scan/scan";
import { FreeNames } from "../free-names";
import { counted } from "../terminal";
import type { TimeSurvey } from "./time-survey";

interface Target {
  readonly track: Track;
  /** Its messages are copied as bytes, which keeps the payloads of NaNs. */
  readonly verbatim: boolean;
}

const copyBytes: Track["write"] = (writer, bytes) => writer.writeBytes(bytes as Uint8Array);

/** Copies any number of logs into one well-formed log of the given version. */
export class LogCopy {
  count = 0;
  private readonly changes = new Set<string>();
  private readonly writer: EntryWriter;
  private readonly targets = new Map<string, Target>();
  private readonly names = new FreeNames();
  private readonly marks = new Map<string, Track>();
  /** Where the parts before this one ended, in seconds. */
  private secondsBefore = 0;
  private readonly byChannel = new WeakMap<StoredChannel, Target>();
  private clock: Track | undefined;
  private events: Track | undefined;
  private clockShows: bigint | undefined;
  private logs = 0;

  constructor(
    sink: Sink,
    private readonly version: number,
    private readonly times: TimeSurvey,
    private readonly options: ScanOptions,
  ) {
    this.writer = new EntryWriter(sink, version, () => 0n, settingsFor(options));
  }

  async add(chunks: AsyncIterable<Uint8Array>): Promise<void> {
    const scan: Scan = new Scan(
      {
        channel: (channel) => this.declare(channel),
        item: (item) => this.copy(item, scan.entries as EntryReader),
      },
      this.options,
    );
    await scan.run(chunks);
    this.logs += scan.parts;
    this.secondsBefore += scan.latest;
    for (const version of scan.versions)
      if (version !== this.version) this.changes.add(`Converted version ${version} to version ${this.version}.`);
  }

  /** Returns what was changed. */
  finish(): string[] {
    this.writer.output.close();
    if (this.logs > 1)
      this.changes.add(`Merged ${counted(this.logs, "joined log")} into one. Each keeps the times of its own clock.`);
    return [...this.changes];
  }

  private declare(channel: StoredChannel): void {
    const { writer, changes } = this;
    const quoted = JSON.stringify(channel.name);
    const losesStamps =
      channel.version >= FIRST_VERSION_WITH_TIMESTAMPS && this.version < FIRST_VERSION_WITH_TIMESTAMPS;
    if (losesStamps && !this.clock) {
      this.clock = this.targets.get(schemaKey(SCALARS.long) + TIMESTAMP)?.track ?? this.newClock(TIMESTAMP);
      changes.add(`Moved the timestamps of the messages to the channel ${this.clock.name}.`);
    }
    if (channel.shortCount) changes.add(`Corrected the short field count of ${quoted}.`);
    const key = schemaKey(channel.shape);
    const target = cached(this.targets, key + channel.name, (): Target => {
      const lowered = writer.lowering.lower(classlessType(channel.shape));
      const fitsDouble = losesStamps && channel.locateTime ? this.times.falseClocks.get(channel.name) : undefined;
      const shape = fitsDouble === undefined ? lowered : withoutClock(lowered as DeclaredStruct, fitsDouble);
      const verbatim = schemaKey(shape) === key;
      if (fitsDouble !== undefined) {
        changes.add(
          `The field ${TIME_FIELD} of ${quoted} is not the time of its messages, and has been ${fitsDouble ? "made a double" : `renamed to ${TIME_FIELD}_`}.`,
        );
      }
      const track = writer.track(this.names.take(channel.name), shape);
      if (schemaKey(lowered) !== key) changes.add(`Turned the maps and optionals of ${quoted} into arrays.`);
      if (track.name !== channel.name) changes.add(`Renamed a second ${quoted} to ${JSON.stringify(track.name)}.`);
      return { verbatim, track: this.newTrack(verbatim ? { ...track, write: copyBytes } : track) };
    });
    this.byChannel.set(channel, target);
  }

  private copy({ value, elapsed, timestamp }: Item, entries: EntryReader): void {
    const channel = entries.channel as StoredChannel;
    const { track, verbatim } = this.byChannel.get(channel) as Target;
    const { bytes, message, at } = entries.input.reader;
    const { origin } = message;
    let content = verbatim ? bytes.subarray(origin, at) : value;
    if (this.clock && timestamp !== undefined) {
      const stampBytes = bytes.subarray(origin - 8, origin);
      const tick = (clock: Track): void => this.writer.emit(clock, { value: stampBytes, timestamp: undefined });
      if (timestamp !== this.clockShows) tick(this.clock);
      this.clockShows = timestamp;
      const mark = phaseMarkOf(channel.name, value);
      if (mark && !this.times.channels.has(mark)) tick(cached(this.marks, mark, () => this.newMark(mark)));
      if (isClock(track.name, track.shape) && value !== timestamp) {
        this.changes.add(`Set the values of ${track.name} to the times of their messages.`);
        content = stampBytes;
      }
    } else if (channel.locateTime) {
      // A message that carries a time of its own moves a reader's clock.
      this.clockShows = undefined;
    }
    const stamp =
      this.version < FIRST_VERSION_WITH_TIMESTAMPS
        ? undefined
        : (timestamp ?? BigInt(Math.round((this.secondsBefore + elapsed) * 1e9)));
    this.writer.emit(track, { value: content, timestamp: stamp });
    this.count++;
    const event = stamp !== undefined && !this.times.channels.has(PHASE_EVENTS) && phaseEventOf(channel.name);
    if (event) this.writer.emit((this.events ??= this.newEvents()), { value: event, timestamp: stamp });
  }

  private newEvents(): Track {
    this.changes.add(`Added the phases on ${PHASE_EVENTS}, where AdvantageScope looks for them in version 3.`);
    return this.newTrack(this.writer.track(this.names.take(PHASE_EVENTS), STRING));
  }

  private newMark(name: string): Track {
    this.changes.add(`Added the marks that AdvantageScope needs for the phases on ${PHASE_EVENTS}.`);
    return this.newClock(name);
  }

  private newClock(name: string): Track {
    return this.newTrack({ ...this.writer.track(this.names.take(name), SCALARS.long), write: copyBytes });
  }

  private newTrack(track: Track): Track {
    this.writer.emit(track);
    return track;
  }
}

/** The struct with its field `timestamp` in a form that no reader takes for the time. */
function withoutClock(shape: DeclaredStruct, fitsDouble: boolean): DeclaredStruct {
  const names = new Set(shape.fields.map((field) => field.name));
  let name = TIME_FIELD;
  while (names.has(name)) name += "_";
  return mapTimeField(shape, (field) => (fitsDouble ? { ...field, shape: LONG_AS_DOUBLE } : { ...field, name }));
}
