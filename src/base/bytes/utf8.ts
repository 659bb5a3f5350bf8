type Slice = (this: Uint8Array, start: number, end: number) => string;

interface NativeText {
  utf8Write?(this: Uint8Array, text: string, offset: number, room: number): number;
  utf8Slice?: Slice;
  latin1Slice?: Slice;
  ucs2Slice?: Slice;
}

const host = globalThis as { Buffer?: { prototype: NativeText }; process?: { versions?: { node?: string } } };

// Node's routines need no subarray, which makes them about twice as fast as the standard ones on short text.
const { utf8Slice, latin1Slice, ucs2Slice } = host.Buffer?.prototype ?? {};

// Once its caller is optimised, the routine of Node 22.7.0 writes Latin-1: https://github.com/nodejs/node/issues/54543
const utf8Write = host.process?.versions?.node === "22.7.0" ? undefined : host.Buffer?.prototype.utf8Write;

export { latin1Slice };

export const LITTLE_ENDIAN_HOST = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;

/** Test environments and phones may lack these, or have them only in part. */
function ifAvailable<T>(make: () => T | undefined): T | undefined {
  try {
    return make();
  } catch {
    return undefined;
  }
}

const encoder = ifAvailable(() => ("encodeInto" in TextEncoder.prototype ? new TextEncoder() : undefined));
const decoder = ifAvailable(() => {
  const made = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
  return made.fatal && made.ignoreBOM ? made : undefined;
});

/** For text on its way to or from a native routine. No code of the user's runs while it is in use. */
export const TEXT_SCRATCH = /* @__PURE__ */ (() => {
  const buffer = new ArrayBuffer(32 * 1024);
  return { bytes: new Uint8Array(buffer), words: new Int32Array(buffer), view: new DataView(buffer) };
})();

export function hasLoneSurrogate(text: string): boolean {
  const wellFormed = (text as { isWellFormed?(): boolean }).isWellFormed?.();
  return wellFormed === undefined
    ? /[\ud800-\udbff](?![\udc00-\udfff])|(?:^|[^\ud800-\udbff])[\udc00-\udfff]/.test(text)
    : !wellFormed;
}

/** It is -1 for text with half of a surrogate pair. */
export function utf8Length(text: string): number {
  if (!/[^\0-\x7f]/.test(text)) return text.length;
  if (hasLoneSurrogate(text)) return -1;
  let length = text.length;
  for (let i = 0; i < text.length; i++) {
    const unit = text.charCodeAt(i);
    if (unit >= 0x80) length += unit < 0x800 || (unit & 0xf800) === 0xd800 ? 1 : 2;
  }
  return length;
}

/** Up to here, a loop encodes text faster than the native routine and the check that must follow it. */
const SHORT_UNITS = 96;
/** The same for any text where there is only `TextEncoder`, whose calls cost more than Node's. */
const SHORT_FOR_ENCODER = 192;

/** Returns the number of bytes written, or -1 for half of a surrogate pair. */
export function encodeUtf8(text: string, bytes: Uint8Array, at: number, room: number): number {
  const isShortAndWide = text.length <= SHORT_UNITS && (text.charCodeAt(0) | text.charCodeAt(text.length - 1)) > 0x7f;
  if (isShortAndWide || (!utf8Write && (!encoder || text.length <= SHORT_FOR_ENCODER)))
    return Math.max(encodeUtf8ByHand(text, bytes, at) - at, -1);
  const size = utf8Write
    ? utf8Write.call(bytes, text, at, room)
    : (encoder as TextEncoder).encodeInto(text, bytes.subarray(at, at + room)).written;
  return size !== text.length && hasLoneSurrogate(text) ? -1 : size;
}

/** Returns `undefined` for invalid UTF-8. */
export function decodeUtf8(bytes: Uint8Array, start: number, end: number): string | undefined {
  if (end - start <= SHORT_UTF8) return decodeShortUtf8(bytes, start, end);
  // The native routine marks damage with U+FFFD, which valid text may hold too: the strict decoder tells which.
  const lenient = utf8Slice?.call(bytes, start, end);
  if (lenient !== undefined && !lenient.includes("\ufffd")) return lenient;
  if (!decoder) return decodeInPieces(bytes, start, end);
  try {
    return decoder.decode(decodable(bytes, start, end));
  } catch {
    return undefined;
  }
}

/** A copy, because browsers refuse to decode memory that is shared or can be resized. */
function decodable(bytes: Uint8Array, start: number, end: number): Uint8Array {
  const { length } = TEXT_SCRATCH.bytes;
  const copy = end - start > length ? new Uint8Array(end - start) : TEXT_SCRATCH.bytes.subarray(0, end - start);
  copy.set(bytes.subarray(start, end));
  return copy;
}

/** Up to here, building ASCII text from its char codes beats `TextDecoder`. It never beats Node's routine. */
export const SHORT_ASCII = latin1Slice ? 0 : 128;

/** A string with a character for each of up to 32 KiB. Only those for ASCII bytes are of any use. */
export function asciiText(bytes: Uint8Array, start: number, end: number): string {
  if (latin1Slice) return latin1Slice.call(bytes, start, end);
  if (end - start <= SHORT_ASCII) return textOfUnits(bytes, start, end - start);
  // The high bits are cleared. The "latin1" of `TextDecoder` is really windows-1252, in which some bytes would make
  // the engine store the string, and every slice of it, with two bytes for each character.
  const copy = decodable(bytes, start, end);
  const { words } = TEXT_SCRATCH;
  for (let index = 0, count = (end - start + 3) >> 2; index < count; index += 4) {
    words[index] &= 0x7f7f7f7f;
    words[index + 1] &= 0x7f7f7f7f;
    words[index + 2] &= 0x7f7f7f7f;
    words[index + 3] &= 0x7f7f7f7f;
  }
  return decoder ? decoder.decode(copy) : (decodeInPieces(copy, 0, copy.length) as string);
}

export function isAscii(view: DataView, start: number, end: number): boolean {
  let bits = 0;
  if (end - start < 4) {
    for (let at = start; at < end; at++) bits |= view.getUint8(at);
  } else {
    // The last word overlaps the one before, which saves a loop over the rest.
    for (let at = start; at + 4 < end; at += 4) bits |= view.getInt32(at, true);
    bits |= view.getInt32(end - 4, true);
  }
  return (bits & 0x80808080) === 0;
}

/** The index of the first byte from `start` on that is not ASCII, or else `end`. */
export function endOfAscii(view: DataView, start: number, end: number): number {
  let at = start;
  for (; at + 16 <= end; at += 16) {
    const bits =
      view.getInt32(at, true) |
      view.getInt32(at + 4, true) |
      view.getInt32(at + 8, true) |
      view.getInt32(at + 12, true);
    if ((bits & 0x80808080) !== 0) break;
  }
  for (; at + 4 <= end; at += 4) {
    const high = view.getInt32(at) & 0x80808080;
    if (high !== 0) return at + (Math.clz32(high) >> 3);
  }
  while (at < end && view.getUint8(at) < 0x80) at++;
  return at;
}

/** Up to here, building a string from its char codes beats any native call. */
export const TINY_TEXT = 12;

const chars = String.fromCharCode;

// prettier-ignore
export function tinyText(b: Uint8Array, i: number, length: number): string {
  switch (length) {
    case 0: return "";
    case 1: return chars(b[i]);
    case 2: return chars(b[i], b[i + 1]);
    case 3: return chars(b[i], b[i + 1], b[i + 2]);
    case 4: return chars(b[i], b[i + 1], b[i + 2], b[i + 3]);
    case 5: return chars(b[i], b[i + 1], b[i + 2], b[i + 3], b[i + 4]);
    case 6: return chars(b[i], b[i + 1], b[i + 2], b[i + 3], b[i + 4], b[i + 5]);
    case 7: return chars(b[i], b[i + 1], b[i + 2], b[i + 3], b[i + 4], b[i + 5], b[i + 6]);
    case 8: return chars(b[i], b[i + 1], b[i + 2], b[i + 3], b[i + 4], b[i + 5], b[i + 6], b[i + 7]);
    case 9: return chars(b[i], b[i + 1], b[i + 2], b[i + 3], b[i + 4], b[i + 5], b[i + 6], b[i + 7], b[i + 8]);
    case 10: return chars(b[i], b[i + 1], b[i + 2], b[i + 3], b[i + 4], b[i + 5], b[i + 6], b[i + 7], b[i + 8], b[i + 9]);
    default: return tinyText(b, i, 8) + tinyText(b, i + 8, length - 8);
  }
}

/** A plain array for each length, because those are spread into a call several times as fast as typed arrays. */
const argumentLists: number[][] = [];

function textOfUnits(source: Uint8Array | Uint16Array, start: number, length: number): string {
  const list = (argumentLists[length] ??= Array.from({ length }, () => 0));
  for (let index = 0; index < length; index++) list[index] = source[start + index];
  return Reflect.apply(chars, undefined, list);
}

/** Up to here, decoding in a loop beats the native routine on text that is not ASCII. */
const SHORT_UTF8 = 256;
/** Up to here, the decoded units become a string faster without Node's routine. */
const FEW_UNITS = 28;

const units = new Uint16Array(SHORT_UTF8);
const unitBytes = new Uint8Array(units.buffer);

/** Decodes up to `SHORT_UTF8` bytes. Returns `undefined` for invalid UTF-8. */
function decodeShortUtf8(bytes: Uint8Array, start: number, end: number): string | undefined {
  let count = 0;
  for (let at = start; at < end;) {
    const lead = bytes[at++];
    if (lead < 0x80) {
      units[count++] = lead;
    } else if (lead < 0xe0) {
      const second = bytes[at++] ^ 0x80;
      if (lead < 0xc2 || second > 0x3f || at > end) return undefined;
      units[count++] = ((lead & 0x1f) << 6) | second;
    } else {
      const second = bytes[at++] ^ 0x80;
      const third = bytes[at++] ^ 0x80;
      if ((second | third) > 0x3f || at > end) return undefined;
      const bits = ((lead & 0x0f) << 12) | (second << 6) | third;
      if (lead < 0xf0) {
        if (bits < 0x800 || (bits & 0xf800) === 0xd800) return undefined;
        units[count++] = bits;
      } else {
        const fourth = bytes[at++] ^ 0x80;
        const point = (bits << 6) | fourth;
        if (fourth > 0x3f || at > end || point < 0x10000 || point > 0x10ffff) return undefined;
        units[count++] = 0xd7c0 + (point >> 10);
        units[count++] = 0xdc00 | (point & 0x3ff);
      }
    }
  }
  if (count > FEW_UNITS && ucs2Slice && LITTLE_ENDIAN_HOST) return ucs2Slice.call(unitBytes, 0, 2 * count);
  return textOfUnits(units, 0, count);
}

/** Encodes text into room for three bytes a unit. Returns the index after it, or -1 for half of a surrogate pair. */
export function encodeUtf8ByHand(text: string, bytes: Uint8Array, start: number, firstUnit = 0): number {
  let at = start;
  for (let index = firstUnit; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    if (unit < 0x80) {
      bytes[at++] = unit;
    } else if (unit < 0x800) {
      bytes[at++] = 0xc0 | (unit >> 6);
      bytes[at++] = 0x80 | (unit & 0x3f);
    } else if ((unit & 0xf800) !== 0xd800) {
      bytes[at++] = 0xe0 | (unit >> 12);
      bytes[at++] = 0x80 | ((unit >> 6) & 0x3f);
      bytes[at++] = 0x80 | (unit & 0x3f);
    } else {
      const low = text.charCodeAt(++index);
      if (unit > 0xdbff || (low & 0xfc00) !== 0xdc00) return -1;
      const point = ((unit - 0xd7c0) << 10) | (low & 0x3ff);
      bytes[at++] = 0xf0 | (point >> 18);
      bytes[at++] = 0x80 | ((point >> 12) & 0x3f);
      bytes[at++] = 0x80 | ((point >> 6) & 0x3f);
      bytes[at++] = 0x80 | (point & 0x3f);
    }
  }
  return at;
}

/** Decodes piece by piece, where the runtime has no strict decoder. */
function decodeInPieces(bytes: Uint8Array, start: number, end: number): string | undefined {
  let text = "";
  for (let at = start; at < end;) {
    let cut = Math.min(at + SHORT_UTF8, end);
    for (let back = 0; back < 3 && cut < end && (bytes[cut] & 0xc0) === 0x80; back++) cut--;
    const piece = decodeShortUtf8(bytes, at, cut);
    if (piece === undefined) return undefined;
    text += piece;
    at = cut;
  }
  return text;
}
