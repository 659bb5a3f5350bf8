import { hasLoneSurrogate } from "../../../base/bytes/utf8";
import { ByteWriter } from "../../../base/bytes/writer";
import { within } from "../../../base/errors/path";
import type { Properties } from "../../../base/support/objects";
import type { Write } from "../../shape/wire";
import { type KeySeries, recognise } from "../closures/recent-keys";
import { writeEntries, writeEntriesFrom } from "../closures/records";
import { descendWriting } from "../guards";

// An object with too many keys for a key list stores each key before its value. Where such objects are of one kind, as
// in the answers of web APIs, their keys are encoded once and then copied.

const MAX_KEYS = 256;
/** Encoding the keys in advance costs as much as writing them this often. */
const USES_BEFORE_ENCODING = 4;

/** Keys with their lengths, one after the other. Key number `n` reaches from `bounds[n]` to `bounds[n + 1]`. */
interface EncodedKeys {
  readonly view: DataView;
  readonly bounds: readonly number[];
}

const recent: KeySeries<EncodedKeys>[] = [];

function encodeKeys(keys: readonly string[]): EncodedKeys {
  const writer = new ByteWriter();
  const bounds = [0, ...keys.map((key) => (writer.writeVarString(key), writer.position))];
  // The keys are copied four bytes at a time, which may reach beyond the last.
  writer.claim(3);
  return { view: writer.view, bounds };
}

function copyKey(w: ByteWriter, { view: source, bounds }: EncodedKeys, index: number): void {
  const from = bounds[index];
  const size = bounds[index + 1] - from;
  w.reserve(size + 3);
  const { view, at } = w;
  for (let i = 0; i < size; i += 4) view.setInt32(at + i, source.getInt32(from + i, true), true);
  w.at = at + size;
}

/** Writes the same bytes as `writeEntries`. */
export function writeWideObject(
  w: ByteWriter,
  value: Properties,
  keys: readonly string[],
  writeValue: Write,
  depth: number,
): void {
  const series = keys.length > 0 && keys.length <= MAX_KEYS ? recognise(recent, keys) : undefined;
  if (series?.uses === USES_BEFORE_ENCODING && !keys.some(hasLoneSurrogate)) series.prepared = encodeKeys(keys);
  const encoded = series?.prepared;
  if (!encoded) return writeEntries(w, value, keys, true, writeValue, depth);
  const inner = descendWriting(w, depth);
  w.writeVarUint(keys.length);
  let index = 0;
  try {
    // This loop reads properties fastest. It ends early only if a getter changes the object.
    for (const key in value) {
      if (key !== keys[index]) break;
      copyKey(w, encoded, index);
      writeValue(w, value[key], inner);
      index++;
    }
  } catch (error) {
    throw within(error, keys[index], value);
  }
  writeEntriesFrom(index, w, value, keys, true, writeValue, inner);
}
