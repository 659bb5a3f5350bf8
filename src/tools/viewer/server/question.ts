import type { ChannelSummary, FieldSummary, PoseSummary, Summary } from "../api";
import { type Item, Scan, type ScanOptions } from "../scan/scan";
import { Refusal } from "./refusal";

/** Each answer is one pass over the file that keeps a bounded amount, however long the file is. */
export interface Pass {
  readonly chunks: AsyncIterable<Uint8Array>;
  readonly options: ScanOptions;
}

/** A request about one channel of a log: its checked parameters, and the way to the channel's messages. */
export class Question {
  readonly channel: ChannelSummary;

  constructor(
    readonly parameters: URLSearchParams,
    private readonly summary: Summary,
    private readonly pass: Pass,
  ) {
    const channel = summary.channels.find(({ name }) => name === parameters.get("channel"));
    if (!channel) throw new Refusal(404, "The log has no such channel.");
    this.channel = channel;
  }

  number(name: string, fallback: number): number {
    const value = Number(this.parameters.get(name) ?? fallback);
    if (!Number.isFinite(value)) throw new Refusal(400, `${name} must be a number.`);
    return value;
  }

  /** A place on the axis, which is the log's end unless the request says otherwise. */
  place(name: string): number {
    return this.number(name, this.summary.to);
  }

  range(): [from: number, to: number] {
    const [from, to] = [this.number("from", this.summary.from), this.place("to")];
    if (from >= to) throw new Refusal(400, "from must be less than to.");
    return [from, to];
  }

  fields(): FieldSummary[] {
    return [...new Set(this.parameters.getAll("field"))].map((label) => {
      const field = this.channel.fields.find((each) => each.label === label);
      if (!field) throw new Refusal(404, "The channel has no such numeric field.");
      return field;
    });
  }

  pose(label: string): PoseSummary {
    const place = this.channel.poses.find((each) => each.label === label);
    if (!place) throw new Refusal(404, "The channel has no such pose.");
    return place;
  }

  /** Gives each message of the channel with its place on the axis. Reading ends soon after `isDone` says so. */
  async eachMessage(use: (at: number, item: Item, scan: Scan) => void, isDone = (): boolean => false): Promise<void> {
    const { chunks, options } = this.pass;
    async function* untilDone(): AsyncIterable<Uint8Array> {
      for await (const chunk of chunks) {
        if (isDone()) return;
        yield chunk;
      }
    }
    const isTimed = this.summary.axis === "seconds";
    const item = (each: Item): void => {
      if (each.series.name === this.channel.name) use(isTimed ? each.elapsed : each.index, each, scan);
    };
    const scan: Scan = new Scan({ item }, options);
    await scan.runToDamage(untilDone());
  }
}
