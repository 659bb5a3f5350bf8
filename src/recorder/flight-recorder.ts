import fs from "node:fs";
import { join, resolve } from "node:path";
import { SchemaError } from "../errors/errors";
import { show } from "../errors/show";
import { type Channel, toNanoseconds } from "../log/channel";
import { POST_STOP, PRE_INIT, PRE_START, TIMESTAMP } from "../log/format";
import { LogWriter, type LogWriterOptions } from "../log/writer";
import { atExit } from "../node/at-exit";
import { openLog, type SyncOption } from "../node/files";
import { type Input, schemaFor, type Type } from "../schema/schema";
import { cached } from "../shape/values";
import { tableFor } from "../value/options";
import { enforceBudget, logFileName } from "./log-directory";
import { Telemetry } from "./telemetry";

/** The options of a `FlightRecorder`. */
export interface FlightRecorderOptions extends LogWriterOptions, SyncOption {
  /** Where the logs go. Default: `logs` in the working directory. */
  readonly directory?: string;
  /** The size that the recorder's own logs in that directory may take together. Default: 250 MB. */
  readonly maxBytes?: number;
}

interface Run {
  readonly path: string;
  readonly log: LogWriter;
  readonly options: Required<Pick<FlightRecorderOptions, "directory" | "maxBytes" | "clock">>;
  readonly channels: WeakMap<object, Channel<unknown>>;
  readonly cancelExit: () => void;
}

/** The paths of the logs that are being recorded. */
const running = new Set<string>();

/**
 * Records each run of a robot in a log file of its own. Every message goes to the operating system as it is written,
 * so nothing waits for a timer that a busy loop would starve. The static methods use one ready default recorder.
 */
export class FlightRecorder implements Disposable {
  /** Captioned text, written to the running log. */
  readonly telemetry: Telemetry = new Telemetry((caption, text) => this.write(caption, text));
  private readonly declared = new Map<string, Channel<unknown>>();
  private run: Run | undefined;
  private options: FlightRecorderOptions = {};

  constructor(options: FlightRecorderOptions = {}) {
    this.configure(options);
  }

  /** The file of the running log, or `undefined` while stopped. */
  get path(): string | undefined {
    return this.run?.path;
  }

  /** Changes options for the runs from the next `start` on. */
  configure(options: FlightRecorderOptions): void {
    if (!((options.maxBytes ?? 0) >= 0))
      throw new SchemaError(`maxBytes must be a number from 0 up, got ${show(options.maxBytes)}.`);
    this.options = { ...this.options, ...options };
  }

  /** Ends the running log if there is one, opens a new one with the date and `name` in its name, and returns its path. */
  start(name = "run"): string {
    this.stop();
    const { directory = "logs", maxBytes = 250_000_000, clock = process.hrtime.bigint } = this.options;
    const options = { ...this.options, directory: resolve(directory), maxBytes, clock };
    fs.mkdirSync(options.directory, { recursive: true });
    const date = new Date();
    for (let attempt = 1; !this.run; attempt++) {
      const path = join(options.directory, logFileName(name, date, attempt));
      try {
        const log = openLog(path, "wx", options);
        this.run = { path, log, options, channels: new WeakMap(), cancelExit: atExit(() => this.stop()) };
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
      }
    }
    const { path } = this.run;
    running.add(path);
    this.write(PRE_INIT, clock());
    enforceBudget(options.directory, maxBytes, running);
    this.write(PRE_START, clock());
    return path;
  }

  /** Closes the running log, if there is one. */
  stop(): void {
    const { run } = this;
    if (!run) return;
    const keep = new Set(running);
    this.run = undefined;
    running.delete(run.path);
    run.cancelExit();
    try {
      run.log.write(POST_STOP, run.options.clock());
    } finally {
      run.log.close();
    }
    enforceBudget(run.options.directory, run.options.maxBytes, keep);
  }

  /** Writes a message as `LogWriter.write` does. While stopped, it is dropped. */
  write(name: string, value: unknown): void {
    const { run } = this;
    if (!run) return;
    const channel = this.declared.get(name);
    if (channel) return channel.put(value);
    run.log.write(name, value);
    run.log.flush();
  }

  /** Makes a channel that can be used in every run. It keeps the schema that its type has now. */
  createChannel<S extends Type>(name: string, type: S): Channel<Input<S>> {
    if (this.declared.has(name) || this.run?.log.has(name)) {
      throw new SchemaError(`The channel ${show(name)} already exists. Keep the first one, or pick another name.`);
    }
    const schema = schemaFor(tableFor(this.options).linker.link(type));
    // A type that no log can hold is refused now, and not in the middle of a match.
    new LogWriter(undefined, this.options).createChannel(name, schema);
    let period = 0n;
    const channel: Channel<unknown> = {
      name,
      put: (value, timestamp) => {
        const { run } = this;
        if (!run) return;
        cached(run.channels, channel, () => run.log.createChannel(name, schema))
          .downsample(period)
          .put(value, timestamp);
        run.log.flush();
      },
      downsample(given) {
        period = toNanoseconds(given);
        return channel;
      },
    };
    this.declared.set(name, channel);
    return channel;
  }

  /** Writes the clock's time to `TIMESTAMP`, which dates the messages after it. Call it once in each loop. */
  timestamp(): void {
    if (this.run) this.write(TIMESTAMP, this.run.options.clock());
  }

  [Symbol.dispose](): void {
    this.stop();
  }

  private static get ready(): FlightRecorder {
    // On `globalThis`, so that the CommonJS and the ES module build record into one log.
    return ((globalThis as Record<symbol, FlightRecorder | undefined>)[Symbol.for("fatewire.recorder")] ??=
      new FlightRecorder());
  }

  /** The telemetry of the default recorder. */
  static get telemetry(): Telemetry {
    return FlightRecorder.ready.telemetry;
  }

  /** `configure` on the default recorder. */
  static configure(options: FlightRecorderOptions): void {
    FlightRecorder.ready.configure(options);
  }

  /** `start` on the default recorder. */
  static start(name?: string): string {
    return FlightRecorder.ready.start(name);
  }

  /** `stop` on the default recorder. */
  static stop(): void {
    FlightRecorder.ready.stop();
  }

  /** `write` on the default recorder. */
  static write(name: string, value: unknown): void {
    FlightRecorder.ready.write(name, value);
  }

  /** `createChannel` on the default recorder. */
  static createChannel<S extends Type>(name: string, type: S): Channel<Input<S>> {
    return FlightRecorder.ready.createChannel(name, type);
  }

  /** `timestamp` on the default recorder. */
  static timestamp(): void {
    FlightRecorder.ready.timestamp();
  }
}
