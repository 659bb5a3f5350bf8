interface NativeText {
  utf8Write?(this: Uint8Array, text: string, offset: number, room: number): number;
  utf8Slice?(this: Uint8Array, start: number, end: number): string;
  latin1Slice?(this: Uint8Array, start: number, end: number): string;
}

// Node's routines need no subarray, which makes them about twice as fast as the standard ones on short text.
const { utf8Write, utf8Slice, latin1Slice } =
  (globalThis as { Buffer?: { prototype: NativeText } }).Buffer?.prototype ?? {};

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

export { latin1Slice };

export function hasLoneSurrogate(text: string): boolean {
  const wellFormed = (text as { isWellFormed?(): boolean }).isWellFormed?.();
  return wellFormed === undefined ? /\p{Cs}/u.test(text) : !wellFormed;
}

/** Half of a surrogate pair counts as two bytes, so the result holds only for well-formed text. */
export function utf8Length(text: string): number {
  if (!/[^\0-\x7f]/.test(text)) return text.length;
  let length = text.length;
  for (let i = 0; i < text.length; i++) {
    const unit = text.charCodeAt(i);
    if (unit >= 0x80) length += unit < 0x800 || (unit & 0xf800) === 0xd800 ? 1 : 2;
  }
  return length;
}

/** Returns the number of bytes written. */
export function encodeUtf8(text: string, bytes: Uint8Array, at: number, room: number): number {
  if (utf8Write) return utf8Write.call(bytes, text, at, room);
  return encoder.encodeInto(text, bytes.subarray(at, at + room)).written;
}

/** Returns `undefined` for invalid UTF-8. */
export function decodeUtf8(bytes: Uint8Array, start: number, end: number): string | undefined {
  // The native routine marks damage with U+FFFD, which valid text may hold too: the strict decoder tells which.
  const lenient = utf8Slice?.call(bytes, start, end);
  if (lenient !== undefined && !lenient.includes("\ufffd")) return lenient;
  try {
    // A copy, because browsers refuse to decode shared memory.
    return decoder.decode(new Uint8Array(bytes.subarray(start, end)));
  } catch {
    return undefined;
  }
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

/** Up to here, building a string from its char codes beats any native call. */
export const TINY_TEXT = 12;

const chars = String.fromCharCode;

// prettier-ignore
export function tinyAscii(b: Uint8Array, i: number, length: number): string {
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
    default: return tinyAscii(b, i, 8) + tinyAscii(b, i + 8, length - 8);
  }
}
