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

  /** The text from `start` to `end`, or `undefined` if it needs decoding by itself. */
  slice(input: Input, start: number, end: number): string | undefined {
    const isKnownAscii = end <= this.asciiEnd && start >= this.asciiStart;
    const isInside = end <= this.end && start >= this.start;
    if (end - start <= TINY_TEXT) {
      if (!isKnownAscii && !isAscii(input.view, start, end)) return undefined;
      // Slicing a window that is there already is faster than building the string.
      if (!isInside) return tinyText(input.bytes, start, end - start);
    } else if (!(isKnownAscii && isInside) && !this.cover(input, start, end, isKnownAscii, isInside)) {
      return undefined;
    }
    return this.text.slice(start - this.start, end - this.start);
  }

  /** Moves the window to a string if that is ASCII and lies outside. Returns whether the string can be sliced. */
  private cover(input: Input, start: number, end: number, isKnownAscii: boolean, isInside: boolean): boolean {
    const { settled } = input;
    if (end > settled || end - start > MAX_REACH) return false;
    if (!isKnownAscii) {
      this.asciiStart = start;
      this.asciiEnd = endOfAscii(input.view, start, Math.min(settled, end + LOOK_AHEAD));
      if (end > this.asciiEnd) return false;
    }
    if (isInside) return true;
    this.reach = start < this.end + NEAR ? Math.min(4 * this.reach, MAX_REACH) : MIN_REACH;
    const size = Math.min(this.reach, settled - start);
    this.start = start;
    // A short window would be built char by char, so it holds no more than the string.
    this.end = size <= SHORT_ASCII ? end : Math.max(end, start + size);
    this.text = asciiText(input.bytes, start, this.end);
    return true;
  }
}

interface Input {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  /** The bytes up to here will not change, so the window may reach that far. */
  readonly settled: number;
}
