import { type ChannelSummary, type FieldSummary, LAST_ROW, type MessageKey, type PoseSummary } from "../api";
import type { ChannelIndex } from "../index/channel-index";
import type { IndexedLog } from "../index/log-indexes";
import type { Segment } from "../index/segment";
import { type MessageVisitor, readSegments } from "./excerpts";
import { Refusal } from "./refusal";

/** A request about one channel of a log: its checked parameters, and the way to the channel's messages. */
export class Question {
  readonly channel: ChannelSummary;
  /** A channel without messages has no index. */
  readonly index: ChannelIndex | undefined;
  readonly segments: readonly Segment[];

  /** `abandoned` says that nobody waits for the answer any more. */
  constructor(
    readonly parameters: URLSearchParams,
    private readonly log: IndexedLog,
    private readonly abandoned: AbortSignal,
  ) {
    const channel = log.facts.channels.find(({ name }) => name === parameters.get("channel"));
    if (!channel) throw new Refusal(404, "The log has no such channel.");
    this.channel = channel;
    this.index = log.index.channels.get(channel.name);
    this.segments = this.index?.segments ?? [];
  }

  get fileSize(): number {
    return this.log.file.stats.size;
  }

  number(name: string, fallback: number): number {
    const value = Number(this.parameters.get(name) ?? fallback);
    if (!Number.isFinite(value)) throw new Refusal(400, `${name} must be a number.`);
    return value;
  }

  /** The message that `at` and `row` name, which by default is the last. */
  key(): MessageKey {
    return [this.number("at", this.log.facts.to), this.number("row", LAST_ROW)];
  }

  range(): [from: number, to: number] {
    const { facts } = this.log;
    const [from, to] = [this.number("from", facts.from), this.number("to", facts.to)];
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

  /** Gives each message in some of the channel's segments. */
  read(segments: Iterable<Segment>, use: MessageVisitor): Promise<void> {
    return readSegments(this.log, this.channel.name, segments, use, this.abandoned);
  }
}
