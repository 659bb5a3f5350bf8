import { type ChannelSummary, LAST_ROW, type MessageKey, ROWS_PER_PAGE, type Summary } from "../api";
import { clamp } from "./numbers";

/** A ticked field or pose. A hidden field keeps its place in the readout, but has no line. */
export interface Tick {
  readonly channel: string;
  readonly kind: "plot" | "hidden" | "path";
  readonly label: string;
}

export interface PickedMessage {
  readonly channel: string;
  readonly at: number;
  readonly row: number;
}

export type Range = readonly [from: number, to: number];

/** All that the user has chosen, which is what the address holds. */
export interface View {
  /** Until the user chooses, the ticks and the table's channel are the preset's. */
  readonly ticks?: readonly Tick[];
  readonly table?: string;
  /** The topmost row in sight of a table that is held. Without it, the table follows the time. */
  readonly row?: number;
  readonly zoom: Range | "match" | "all";
  /** `"end"` follows a log that grows, and takes a zoomed range along. */
  readonly time: number | "end";
  /** Which of a channel's messages at that time is shown, in place of the last. It holds only while the time is its own. */
  readonly message?: PickedMessage;
}

/** The view as it applies to the log right now. Every part of the page is drawn from this and from nothing else. */
export interface Scene {
  readonly summary: Summary;
  /** Only those that the log has. */
  readonly ticks: readonly Tick[];
  readonly table: ChannelSummary | undefined;
  readonly heldRow: number | undefined;
  readonly from: number;
  readonly to: number;
  readonly now: number;
  readonly message: PickedMessage | undefined;
  readonly isFollowing: boolean;
  readonly isPlaying: boolean;
  readonly isDark: boolean;
}

export function isSameTick(a: Tick, b: Tick): boolean {
  return a.channel === b.channel && a.label === b.label && (a.kind === "path") === (b.kind === "path");
}

export function channelNamed({ channels }: Summary, wanted: string | undefined): ChannelSummary | undefined {
  return channels.find(({ name }) => name === wanted);
}

export function isInLog(summary: Summary, tick: Tick): boolean {
  const places = channelNamed(summary, tick.channel)?.[tick.kind === "path" ? "poses" : "fields"];
  return places?.some(({ label }) => label === tick.label) ?? false;
}

export function pageOf(row: number, { count }: ChannelSummary): number {
  return Math.floor(clamp(row, 0, Math.max(count - 1, 0)) / ROWS_PER_PAGE) * ROWS_PER_PAGE;
}

type Frame = Pick<Scene, "summary" | "from" | "to">;

/** Rounds a place that comes from a pointer or a clock, so that the time which is shown is the time which is used. */
export function rounded({ summary, from, to }: Frame, at: number): number {
  return Number(at.toFixed(summary.axis === "message" ? 0 : to - from < 1 ? 6 : 3));
}

/** The place at a fraction of a plot's width. */
export function placeAlong(frame: Frame, fraction: number): number {
  const { from, to } = frame;
  return clamp(rounded(frame, from + fraction * (to - from)), from, to);
}

/** Times are shown to the microsecond, so every message whose time reads the same as the page's counts as reached. */
export function keyIn({ message, now }: Scene, channel: string): MessageKey {
  if (message?.channel === channel) return [message.at, message.row];
  return [Math.max(now, Number(now.toFixed(6)) + 499.5e-9), LAST_ROW];
}

/** Whether the page moves along with the end of a log that is being written. */
export function isLive({ summary, isFollowing }: Scene): boolean {
  return isFollowing && summary.isGrowing;
}

export function narrowestZoom({ axis }: Summary): number {
  return axis === "seconds" ? 0.001 : 2;
}

/** Moves a range into the log, and changes its width only if it is too wide or too narrow. */
export function fitted([from, to]: Range, summary: Summary): Range {
  const width = Math.max(to - from, narrowestZoom(summary));
  if (width >= summary.to - summary.from) return [summary.from, summary.to];
  const start = clamp(from, summary.from, summary.to - width);
  // Sums of doubles have stray digits, which would stand in the address.
  const tidy = (at: number): number => Number(at.toFixed(9));
  return [tidy(start), tidy(start + width)];
}

/** The range that is shown. It always holds the time: a zoom that does not is moved there. */
export function rangeOf({ zoom, time }: View, summary: Summary): Range {
  const at = time === "end" ? summary.to : clamp(time, summary.from, summary.to);
  if (zoom === "all" || zoom === "match")
    return [zoom === "match" && at >= summary.start ? summary.start : summary.from, summary.to];
  const [from, to] = fitted(zoom, summary);
  const half = (to - from) / 2;
  return at >= from && at <= to ? [from, to] : fitted([at - half, at + half], summary);
}
