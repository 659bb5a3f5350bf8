import type { Guard } from "./faults";
import { asText, printf } from "./printf";

/** The channel that `addLine` writes to. */
const LINES = "TELEMETRY_LINES";

const produce = (value: unknown): unknown => (typeof value === "function" ? value() : value);

/** Captioned text, as on an FTC driver station. Each caption is a string channel, written by `update()`. */
export class Telemetry {
  private items: [caption: string, text: string][] = [];
  private readonly producers = new Map<string, () => string>();

  /** @internal */
  constructor(
    private readonly write: (caption: string, text: string) => void,
    private readonly guard: Guard,
  ) {}

  /** Adds a value for the next `update()`. A function is kept, and called by every update. */
  addData(caption: string, value: unknown): this;
  /** Adds values in a printf-style format, such as `"%.1f degrees"`. Functions among them are kept likewise. */
  addData(caption: string, format: string, ...values: unknown[]): this;
  addData(caption: string, first: unknown, ...values: unknown[]): this {
    const render = (): string =>
      values.length > 0 ? printf(String(first), values.map(produce)) : asText(produce(first));
    if ([first, ...values].some((value) => typeof value === "function")) {
      this.producers.set(caption, render);
    } else {
      this.guard(caption, () => this.items.push([caption, render()]));
      this.producers.delete(caption);
    }
    return this;
  }

  /** Adds a line without a caption. The lines of one update become one message on the channel `TELEMETRY_LINES`. */
  addLine(text = ""): this {
    // AdvantageScope keeps only one message for each channel and time.
    const lines = this.items.find(([caption]) => caption === LINES);
    this.guard(LINES, () => (lines ? (lines[1] += `\n${asText(text)}`) : this.items.push([LINES, asText(text)])));
    return this;
  }

  /** Writes what has been added since the last update, then what the functions give now. */
  update(): void {
    for (let item = this.items.shift(); item; item = this.items.shift()) this.write(...item);
    for (const [caption, render] of this.producers) this.guard(caption, () => this.write(caption, render()));
  }

  /** Forgets what is waiting, and the functions. */
  clear(): void {
    this.items = [];
    this.producers.clear();
  }
}
