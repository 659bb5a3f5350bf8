import { readKey } from "../../../base/bytes/keys";
import type { ByteReader } from "../../../base/bytes/reader";
import type { ByteWriter } from "../../../base/bytes/writer";
import { within } from "../../../base/errors/path";
import { wireOf } from "../../shape/children";
import type { Declared } from "../../shape/declared";
import type { Plan } from "../../shape/plan";
import { INDEXED_HEAP } from "../../shape/sizes";
import type { MapWire, Read, Write } from "../../shape/wire";
import { firstDuplicate } from "../../../base/support/collections";
import { isIndexLike, type Properties, setProperty } from "../../../base/support/objects";
import type { Compiler } from "../codec";
import { changedWhileWritten, keysOf } from "../values/contents";
import { charge, descendReading, descendWriting } from "../guards";
import { entryCounter, repeatedKey } from "./collections";
import { type KeySeries, recognise } from "./recent-keys";

/** Writes the entries of a record whose keys are known. */
export function writeEntries(
  w: ByteWriter,
  record: Properties,
  keys: readonly string[],
  varint: boolean,
  writeValue: Write,
  depth: number,
): void {
  const inner = descendWriting(w, depth);
  w.writeCount(keys.length, varint);
  writeEntriesFrom(0, w, record, keys, varint, writeValue, inner);
}

/** Writes the entries from the index `first` on. `depth` is what is left for their values. */
export function writeEntriesFrom(
  first: number,
  w: ByteWriter,
  record: Properties,
  keys: readonly string[],
  varint: boolean,
  writeValue: Write,
  depth: number,
): void {
  let index = first;
  try {
    for (; index < keys.length; index++) {
      const key = keys[index];
      const value = record[key];
      if (value === undefined && !Object.hasOwn(record, key)) changedWhileWritten();
      if (varint) w.writeVarString(key);
      else w.writeString(key);
      writeValue(w, value, depth);
    }
  } catch (error) {
    throw within(error, keys[index], record);
  }
}

export function recordWriter(shape: MapWire<Declared>, compiler: Compiler): Write {
  const writeValue = compiler.writerOf(shape.value);
  const varint = shape.varint || compiler.inStream;
  return (w, value, depth) =>
    writeEntries(w, value as Properties, keysOf(shape, value) as string[], varint, writeValue, depth);
}

/** Records of these sizes may really be objects of one kind, which are made far faster by one literal. */
const [MIN_KEYS, MAX_KEYS] = [8, 256];
/** Compiling costs as much as reading this many records. */
const USES_BEFORE_CODE = 100;

type Maker = (values: unknown[]) => Properties;

/** Notes that a record has these keys, and gives the function that makes such records once there is one. */
function makerFor(recent: KeySeries<Maker>[], keys: readonly string[], compiler: Compiler): Maker | undefined {
  const series = recognise(recent, keys);
  if (series?.uses === USES_BEFORE_CODE && !keys.some(isIndexLike) && firstDuplicate(keys) === undefined)
    series.prepared = compiler.literalMaker?.(keys);
  return series?.prepared;
}

export function recordReader(shape: MapWire<Plan>, compiler: Compiler): Read {
  const readValue = compiler.readerOf(shape.value);
  const readCount = entryCounter(shape, compiler);
  const stored = wireOf(shape.key);
  const varint = compiler.inStream || (stored.kind === "string" && stored.varint);
  const recentByCount: KeySeries<Maker>[][] = [];

  function put(r: ByteReader, record: Properties, key: string, value: unknown): void {
    if (Object.hasOwn(record, key)) throw within(repeatedKey(r, shape.key, key), key);
    setProperty(record, key, value);
  }

  return (r, depth) => {
    const inner = descendReading(r, depth);
    const count = readCount(r);
    const mayRepeat = count >= MIN_KEYS && count <= MAX_KEYS && shape.form === "record";
    const keys = mayRepeat ? new Array<string>(count) : undefined;
    const values = keys && new Array<unknown>(count);
    const record: Properties = shape.form === "bare" ? Object.create(null) : {};
    let hasIndex = false;
    for (let index = 0; index < count; index++) {
      let key: string | undefined;
      let value: unknown;
      try {
        key = readKey(r, r.readCount(varint, 0));
        value = readValue(r, inner);
        if (!hasIndex && (hasIndex = isIndexLike(key))) charge(r, INDEXED_HEAP);
      } catch (error) {
        throw within(error, key ?? index);
      }
      if (keys && values) {
        keys[index] = key;
        values[index] = value;
      } else put(r, record, key, value);
    }
    if (!keys || !values) return record;
    const make = makerFor((recentByCount[count] ??= []), keys, compiler);
    if (make) return make(values);
    for (let index = 0; index < count; index++) put(r, record, keys[index], values[index]);
    return record;
  };
}
