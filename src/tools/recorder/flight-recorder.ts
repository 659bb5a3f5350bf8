import { SchemaError } from "../../base/errors/errors";
import { show } from "../../base/errors/show";
import { type Channel, toNanoseconds } from "../../formats/log/channel";
import { PRE_INIT, PRE_START, TIMESTAMP } from "../../formats/log/format";
import { LogWriter } from "../../formats/log/writer";
import { atExit } from "../../node/at-exit";
import { type Input, schemaFor, type Type } from "../../declare/schema/schema";
import { tableFor } from "../../formats/value/options";
import { Faults } from "./faults";
import { type FlightRecorderOptions, Run } from "./run";
import { Telemetry } from "./telemetry";

/**
 * Records each run of a robot in a log file of its own. Every message goes to the operating system as it is written,
 * so nothing waits for a timer that a busy loop would starve. The static methods use one ready default recorder.
 */
export class FlightRecorder implements Disposable {
  private readonly faults = new Faults();
  /** Captioned text, written to the running log. */
  readonly telemetry: Telemetry = new Telemetry((caption, text) => this.write(caption, text), this.faults.guard);
  private readonly declared = new Map<string, Channel<unknown>>();
  private run: Run | undefined;
  private cancelExit: (() => void) | undefined;
  private options: FlightRecorderOptions = {};

  constructor(options: FlightRecorderOptions = {}) {
    this.configure(options);
  }

  /** The file of the running log, or `undefined` while stopped. */
  get path(): string | undefined {
    return this.run?.path;
  }

  /** Changes options for the runs from the next one on. `onError` holds at once. */
  configure(options: FlightRecorderOptions): void {
    if (!((options.maxBytes ?? 0) >= 0))
      throw new SchemaError(`maxBytes must be a number from 0 up, got ${show(options.maxBytes)}.`);
    this.options = { ...this.options, ...options };
    this.faults.listener = this.options.onError;
  }

  /** Ends the running log if there is one, and opens one for the init phase of a run. Returns its path. */
  init(name = "run"): string {
    this.stop();
    this.faults.forget();
    const run = (this.run = this.faults.guard("", () => new Run(name, this.options)));
    if (!run) return "";
    this.cancelExit = atExit(() => this.stop());
    if (this.declared.has(TIMESTAMP)) run.leaveTimeToProgram();
    this.faults.guard("", () => run.mark(PRE_INIT));
    this.faults.guard("", () => run.makeRoom());
    return run.path;
  }

  /** Starts the run that `init` has opened. Without one, or with another name, it opens a new log first. Returns its path. */
  start(name?: string): string {
    if (!this.run || this.run.hasStarted || (name !== undefined && name !== this.run.name)) this.init(name);
    const { run } = this;
    if (!run) return "";
    run.hasStarted = true;
    this.faults.guard("", () => run.mark(PRE_START));
    return run.path;
  }

  /** Closes the running log, if there is one. */
  stop(): void {
    const { run } = this;
    if (!run) return;
    this.run = undefined;
    this.cancelExit?.();
    this.faults.guard("", () => run.close());
    this.faults.guard("", () => run.makeRoom());
  }

  /** Writes a message as `LogWriter.write` does. While stopped, it is dropped. */
  write(name: string, value: unknown): void {
    const channel = this.declared.get(name);
    if (channel) channel.put(value);
    else this.faults.guard(name, () => this.run?.write(name, value));
  }

  /** Makes a channel that can be used in every run. It keeps the schema that its type has now. */
  createChannel<S extends Type>(name: string, type: S): Channel<Input<S>> {
    const { guard } = this.faults;
    const schema = guard(name, () => this.schemaOfNewChannel(name, type));
    const declared = { name, schema: schema as Type, period: 0n };
    const channel: Channel<unknown> = {
      name,
      put: (value, timestamp) => schema && guard(name, () => this.run?.put(declared, value, timestamp)),
      downsample(period) {
        guard(name, () => (declared.period = toNanoseconds(period)));
        return channel;
      },
    };
    if (schema) this.declared.set(name, channel);
    return channel;
  }

  /** Writes the clock's time to `TIMESTAMP`, which dates the messages after it. Until it is called, the recorder does so. */
  timestamp(): void {
    const { run } = this;
    if (!run) return;
    run.leaveTimeToProgram();
    this.faults.guard(TIMESTAMP, () => this.write(TIMESTAMP, run.clock()));
  }

  private schemaOfNewChannel(name: string, type: Type): Type {
    if (this.declared.has(name) || this.run?.has(name)) {
      throw new SchemaError(`The channel ${show(name)} already exists. Keep the first one, or pick another name.`);
    }
    const schema = schemaFor(tableFor(this.options).linker.link(type));
    // A type that no log can hold is refused now, and not in the middle of a match.
    new LogWriter(undefined, this.options).createChannel(name, schema);
    return schema;
  }

  [Symbol.dispose](): void {
    this.stop();
  }

  private static get ready(): FlightRecorder {
    // On `globalThis`, so that the CommonJS and the ES module build record into one log.
    return ((globalThis as Record<symbol, FlightRecorder | undefined>)[Symbol.for("fatewire.recorder.2")] ??=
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

  /** `init` on the default recorder. */
  static init(name?: string): string {
    return FlightRecorder.ready.init(name);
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
