import { putVarUint, varUintSize } from "./bytes";
import type { WrittenMessage } from "./message";
import { encodeUtf8, endOfAscii, TEXT_SCRATCH } from "./utf8";

/** Joining pays only for many strings, so the first few of a value are encoded one by one. */
const UNBATCHED = 3;
/** A longer string is worth a native call of its own. */
const MAX_LENGTH = 1024;
/** The copying loop moves this many bytes at a time. */
const MIN_LENGTH = 8;

/** V8 answers this without a look at the characters, if it stores the string with one byte for each. */
const BEYOND_LATIN_1 = /[^\0-\xff]/;

const prefixSize = (size: number, varint: boolean): number => (varint ? varUintSize(size) : 4);

/** What a batch needs of its `ByteWriter`. */
export interface BatchWriter {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  readonly start: number;
  readonly message: WrittenMessage;
  claim(size: number): number;
}

/**
 * A call of the native encoder costs far more than the characters of a typical string. So the strings of a value are
 * joined and encoded by one call, and until then the writer only has room for each. They are all Latin-1, which cannot
 * fail to encode, so every error is still thrown at its own place in the value.
 */
export class TextBatch {
  /** The number of strings that wait. */
  count = 0;
  /** How many more strings are written one by one before a batch starts. Outside `ByteWriter.writeValue`, all are. */
  private toRefuse = -1;
  private joined = "";
  /** For each string: the position of its room, its length, its size in UTF-8, and whether its prefix is a varint. */
  private readonly places: number[] = [];
  private readonly lengths: number[] = [];
  private readonly sizes: number[] = [];
  private readonly varints: boolean[] = [];

  constructor(private readonly writer: BatchWriter) {}

  open(): void {
    this.toRefuse = UNBATCHED;
  }

  /** Forgets the strings that wait, and takes no more. */
  close(): void {
    this.toRefuse = -1;
    if (this.count > 0) this.clear();
  }

  /** Leaves room for the text as if it were ASCII. Returns false if the caller has to write it. */
  add(text: string, varint: boolean): boolean {
    const { writer } = this;
    const { length } = text;
    if (this.toRefuse !== 0) {
      if (this.toRefuse > 0) this.toRefuse--;
      return false;
    }
    // A hand-written codec may catch an error and go on from an earlier position.
    if (length < MIN_LENGTH || length > MAX_LENGTH || writer.message.adapter) return false;
    if (BEYOND_LATIN_1.test(text)) {
      // The next strings are most likely in the same script, and are spared the test.
      this.toRefuse = UNBATCHED;
      return false;
    }
    if (2 * (this.joined.length + length) > TEXT_SCRATCH.bytes.length) this.fill();
    const at = writer.claim(prefixSize(length, varint) + length);
    const index = this.count++;
    this.places[index] = at - writer.start;
    this.lengths[index] = this.sizes[index] = length;
    this.varints[index] = varint;
    this.joined += text;
    return true;
  }

  /** Makes the writer's bytes and position final. */
  flush(): void {
    if (this.count === 0) return;
    this.fill();
    this.open();
  }

  /** Goes from the last string to the first, so that what follows one that needs more room can be moved up. */
  private fill(): void {
    const { writer, joined, places, lengths, sizes, varints } = this;
    const { bytes: encoded, view: source } = TEXT_SCRATCH;
    let from = encodeUtf8(joined, encoded, 0, encoded.length);
    let shift = from === joined.length ? 0 : this.measure();
    let end = writer.claim(shift);
    const { bytes, view, start } = writer;
    for (let index = this.count - 1; index >= 0; index--) {
      const size = sizes[index];
      const varint = varints[index];
      let at = start + places[index];
      if (shift > 0) {
        const after = at + prefixSize(lengths[index], varint) + lengths[index];
        bytes.copyWithin(after + shift, after, end);
        end = at;
        shift -= this.growthOf(index);
        at += shift;
      }
      at = varint ? putVarUint(bytes, at, size) : (view.setInt32(at, size), at + 4);
      from -= size;
      // Doubles are the widest numbers that are cheap to move. It would take a byte from 0xf0 up to make one a NaN,
      // whose bits may change, and Latin-1 has none in UTF-8. The last double overlaps the one before.
      const last = size - 8;
      for (let i = 0; i < last; i += 8) view.setFloat64(at + i, source.getFloat64(from + i, true), true);
      view.setFloat64(at + last, source.getFloat64(from + last, true), true);
    }
    this.clear();
  }

  private clear(): void {
    this.count = 0;
    this.joined = "";
  }

  /** Finds the size of each string in the encoded text, and returns how much more room they need together. */
  private measure(): number {
    const { view } = TEXT_SCRATCH;
    let growth = 0;
    for (let index = 0, start = 0; index < this.count; index++) {
      let end = start + this.lengths[index];
      // Each character beyond ASCII takes two bytes.
      for (let at = start; (at = endOfAscii(view, at, end)) < end; at += 2) end++;
      this.sizes[index] = end - start;
      growth += this.growthOf(index);
      start = end;
    }
    return growth;
  }

  private growthOf(index: number): number {
    const [size, length, varint] = [this.sizes[index], this.lengths[index], this.varints[index]];
    return prefixSize(size, varint) + size - prefixSize(length, varint) - length;
  }
}
