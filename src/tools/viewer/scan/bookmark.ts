import type { LogClock } from "../../../formats/log/clock";
import type { StoredChannel } from "../../../formats/log/entry-reader";
import type { Dialect } from "../../../formats/stream/format";
import type { JoinedTimeline } from "./timeline";

export type ByteRange = readonly [start: number, end: number];

interface ItemPlace<Declaration> {
  /** Where the item starts in the file. */
  readonly offset: number;
  /** The item's place among all items, from 0. */
  readonly index: number;
  /** Which of the joined logs or streams it is in, from 1. */
  readonly part: number;
  /** All bookmarks in one part share this list, which grows. Only the first `declared` entries come before the item. */
  readonly declarations: readonly Declaration[];
  readonly declared: number;
}

export interface LogBookmark extends ItemPlace<StoredChannel> {
  readonly format: "log";
  readonly version: number;
  readonly clock: LogClock;
  readonly timeline: JoinedTimeline;
  readonly latest: number;
}

/** The declarations of a stream are frames of their own, so they are simply read again. */
export interface StreamBookmark extends ItemPlace<ByteRange> {
  readonly format: "stream";
  readonly dialect: Dialect;
}

/** All that a scan needs to start at an item in the middle of a file. */
export type Bookmark = LogBookmark | StreamBookmark;

export function declarationsBefore<Declaration>({ declarations, declared }: ItemPlace<Declaration>): Declaration[] {
  return declarations.slice(0, declared);
}

/** The parts of the file that a scan from this bookmark must be given before the item itself. */
export function rangesBefore(bookmark: Bookmark): ByteRange[] {
  return bookmark.format === "stream" ? declarationsBefore(bookmark) : [];
}
