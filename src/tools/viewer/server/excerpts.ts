import type { MessageKey } from "../api";
import { chunksFrom } from "../index/log-files";
import type { IndexedLog } from "../index/log-indexes";
import type { Segment } from "../index/segment";
import type { Bookmark } from "../scan/bookmark";
import { type Item, Scan } from "../scan/scan";
import { Refusal } from "./refusal";

/** To read this many bytes of other channels costs about as much as to start again behind them. */
export const JUMP_BYTES = 4096;

export type MessageVisitor = (key: MessageKey, message: unknown, scan: Scan) => void;

/** A part of the file that is read in one go, with the rows of the channel that it holds. */
interface Excerpt {
  readonly bookmark: Bookmark;
  readonly firstRow: number;
  end: number;
  endRow: number;
}

function excerptsFor(segments: Iterable<Segment>): Excerpt[] {
  const excerpts: Excerpt[] = [];
  for (const { bookmark, firstRow, count, end } of [...new Set(segments)].sort((a, b) => a.firstRow - b.firstRow)) {
    const last = excerpts.at(-1);
    const endRow = firstRow + count;
    if (last?.endRow === firstRow && bookmark.offset - last.end <= JUMP_BYTES) Object.assign(last, { end, endRow });
    else excerpts.push({ bookmark, firstRow, end, endRow });
  }
  return excerpts;
}

/** Reads the messages in some segments of a channel, in the order of the file. */
export async function readSegments(
  { file, index }: IndexedLog,
  channel: string,
  segments: Iterable<Segment>,
  use: MessageVisitor,
  signal: AbortSignal,
): Promise<void> {
  // The segments of a growing log change while this waits for the file, so all that is needed of them is taken first.
  for (const { bookmark, firstRow, end, endRow } of excerptsFor(segments)) {
    let row = firstRow;
    const item = (each: Item): void => {
      if (each.series.name === channel) use([index.isTimed ? each.elapsed : each.index, row++], each.value, scan);
    };
    const scan: Scan = new Scan({ item }, index.options, bookmark);
    const damage = await scan.runToDamage(chunksFrom(file, bookmark, end, signal));
    if (damage || row !== endRow) throw new Refusal(409, "The file has changed while it was being read.");
  }
}
