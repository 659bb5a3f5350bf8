import { asciiText, endOfAscii, isAscii, latin1Slice, SHORT_ASCII, TINY_TEXT, tinyText } from "./utf8";

/** The most bytes that are decoded at once, and so the most that a kept string can pin. */
const MAX_REACH = 4096;
/** Node's routine only copies memory, so there a large window costs little even if it holds just one string. */
const MIN_REACH = latin1Slice ? 1024 : 64;
/** A string that starts within this many bytes of the last window shows that text is dense, so the next one is larger. */
const NEAR = 128;
/** How far to look for the end of ASCII beyond a string. One look often covers many strings and their lengths. */
const LOOK_AHEAD = 1024;

/** Decodes a stretch of the input in one call, and slices the ASCII strings out of that. */
export class TextWindow {
  private text = "";
  private start = 0;
  private end = 0;
  private reach = MIN_REACH;
  /** The bytes between these two are known to be ASCII. */
  private asciiStart = 0;
  private asciiEnd = 0;

  forget(): void {
    this.end = this.asciiEnd = 0;
  }

  /** The text from `start` to `end`, if it is ASCII and very short. This is small enough for the engine to inline. */
  tiny(input: Input, start: number, end: number): string | undefined {
    if (end - start > TINY_TEXT) return undefined;
    if ((end > this.asciiEnd || start < this.asciiStart) && !isAscii(input.view, start, end)) return undefined;
    // Slicing a window that is there already is faster than building the string.
    if (end > this.end || start < this.start) return tinyText(input.bytes, start, end - start);
    return this.text.slice(start - this.start, end - this.start);
  }

  /** The same for what `tiny` has passed over. It is `undefined` for text that needs decoding by itself. */
  slice(input: Input, start: number, end: number): string | undefined {
    const { settled } = input;
    if (end - start <= TINY_TEXT || end - start > MAX_REACH || end > settled) return undefined;
    if (end > this.asciiEnd || start < this.asciiStart) {
      this.asciiStart = start;
      this.asciiEnd = endOfAscii(input.view, start, Math.min(settled, end + LOOK_AHEAD));
      if (end > this.asciiEnd) return undefined;
    }
    if (end > this.end || start < this.start) this.moveTo(input, start, end);
    return this.text.slice(start - this.start, end - this.start);
  }

  private moveTo({ bytes, settled }: Input, start: number, end: number): void {
    this.reach = start < this.end + NEAR ? Math.min(4 * this.reach, MAX_REACH) : MIN_REACH;
    const size = Math.min(this.reach, settled - start);
    this.start = start;
    // A short window would be built char by char, so it holds no more than the string.
    this.end = size <= SHORT_ASCII ? end : Math.max(end, start + size);
    this.text = asciiText(bytes, start, this.end);
  }
}

interface Input {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  /** The bytes up to here will not change, so the window may reach that far. */
  readonly settled: number;
}
