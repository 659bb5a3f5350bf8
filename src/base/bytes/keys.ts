import type { ByteReader } from "./reader";

// The keys of records repeat. An engine has to hash a new string and look it up before it can be a key, so handing it
// the same string again saves more than making the string costs.

const SLOTS = 8192;
const SLOT_WORDS = 16;
const MAX_LENGTH = 4 * SLOT_WORDS;

/** Each slot has the last key with its hash, and that key's bytes. It is made when the first record is read. */
let table: { keys: string[]; lengths: Uint8Array; words: Int32Array } | undefined;
const words = /* @__PURE__ */ new Int32Array(SLOT_WORDS);

/** Like `reader.readText`. */
export function readKey(reader: ByteReader, length: number): string {
  const { at, view } = reader;
  // The last word may reach beyond the key, and is cut down to it.
  if (length === 0 || length > MAX_LENGTH || at + length + 3 > reader.end) return reader.readText(length);
  const last = (length - 1) >> 2;
  let hash = length;
  for (let index = 0; index <= last; index++) {
    const word = view.getInt32(at + 4 * index, true);
    hash = Math.imul(hash ^ (hash >>> 15) ^ (words[index] = index < last ? word : word << (-8 * length)), 0x9e3779b1);
  }
  const known = (table ??= {
    keys: new Array<string>(SLOTS).fill(""),
    lengths: new Uint8Array(SLOTS),
    words: new Int32Array(SLOTS * SLOT_WORDS),
  });
  const slot = (hash >>> 16) % SLOTS;
  const first = slot * SLOT_WORDS;
  let same = 0;
  if (known.lengths[slot] === length) while (same <= last && known.words[first + same] === words[same]) same++;
  if (same > last) return ((reader.at += length), known.keys[slot]);
  const key = reader.readText(length);
  known.lengths[slot] = length;
  for (let index = 0; index <= last; index++) known.words[first + index] = words[index];
  return (known.keys[slot] = key);
}
