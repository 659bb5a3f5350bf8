import { EncodeError } from "../errors/errors";
import { misfit } from "../errors/show";
import { putVarUint, varUintSize } from "./bytes";
import type { BatchWriter, TextBatch } from "./text-batch";
import { encodeUtf8, encodeUtf8ByHand, utf8Length } from "./utf8";

/** What writing text needs of a `ByteWriter`. */
interface TextWriter extends BatchWriter {
  at: number;
  readonly end: number;
  readonly batch: TextBatch;
  reserve(size: number): void;
  shift(mark: number, distance: number): void;
}

/** Up to here, a plain loop is faster than the native routine, and the length in bytes takes one byte as a varint. */
const SHORT_TEXT = 40;

function halfOfPair(): EncodeError {
  return new EncodeError("the string holds half of a surrogate pair, which UTF-8 cannot store. Use toWellFormed().");
}

/** Returns the size of the text, which it has put behind room for that size, or -1 if it is not short. */
export function copyShortText(w: TextWriter, text: string, prefixSize: number): number {
  if (typeof text !== "string") throw misfit("a string", text);
  const { length } = text;
  const first = w.at + prefixSize;
  if (length > SHORT_TEXT || first + 3 * length > w.end) return -1;
  const { bytes, view } = w;
  let i = 0;
  for (; i + 4 <= length; i += 4) {
    const a = text.charCodeAt(i);
    const b = text.charCodeAt(i + 1);
    const c = text.charCodeAt(i + 2);
    const d = text.charCodeAt(i + 3);
    if ((a | b | c | d) > 0x7f) break;
    view.setInt32(first + i, a | (b << 8) | (c << 16) | (d << 24), true);
  }
  for (; i < length; i++) {
    const unit = text.charCodeAt(i);
    if (unit > 0x7f) break;
    bytes[first + i] = unit;
  }
  const end = i === length ? first + length : encodeUtf8ByHand(text, bytes, first + i, i);
  if (end < 0) throw halfOfPair();
  w.at = end;
  return end - first;
}

/** Writes the text behind its size in bytes, or leaves room for both until its batch is encoded. */
export function writeAnyText(w: TextWriter, text: string, varint: boolean): void {
  if (w.batch.add(text, varint)) return;
  // With room for the worst case, the text is encoded without measuring it first.
  const roomy = w.at + 5 + text.length * 3 <= w.end;
  const guess = roomy ? text.length : utf8Length(text);
  if (guess < 0) throw halfOfPair();
  const prefixSize = varint ? varUintSize(guess) : 4;
  if (!roomy) w.reserve(prefixSize + guess);
  const { bytes, at } = w;
  const size = encodeUtf8(text, bytes, at + prefixSize, roomy ? text.length * 3 : guess);
  if (size < 0) throw halfOfPair();
  w.at = at + prefixSize + size;
  if (varint && size < 0x80) {
    bytes[at] = size;
  } else if (varint) {
    w.shift(at - w.start + prefixSize, varUintSize(size) - prefixSize);
    putVarUint(bytes, at, size);
  } else {
    w.view.setInt32(at, size);
  }
}
