import { typedArrayName } from "../../bytes/bytes";
import type { ByteReader } from "../../bytes/reader";
import type { ByteWriter } from "../../bytes/writer";
import { EncodeError } from "../../errors/errors";
import { show } from "../../errors/show";
import { SCALARS, VAR_STRING } from "../../shape/scalars";
import type { DynamicShape, Read, Shape, Write } from "../../shape/shape";
import { TYPED_ARRAYS, typedArrayCode } from "../../shape/typed-arrays";
import { cached, classOf, isBuiltIn, isPlainObject } from "../../shape/values";
import type { Compiler, Kind } from "../codec";

/** The byte before each value. Typed arrays follow from `TYPED_ARRAY` on, in the order of `TYPED_ARRAYS`. */
const CONSTANTS = [null, undefined, false, true];
const [INT, DOUBLE, BIGINT, STRING, DATE, ARRAY, OBJECT, BARE_OBJECT, MAP, SET, INSTANCE] = [
  4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14,
];
const TYPED_ARRAY = 32;

/** Stands where a deferred value could not be read. */
export interface Unreadable {
  readonly [UNREADABLE]: unknown;
}
export const UNREADABLE: unique symbol = Symbol.for("fatewire.unreadable");

function objectTag(value: object): number {
  if (isPlainObject(value)) return Object.getPrototypeOf(value) ? OBJECT : BARE_OBJECT;
  // The name rules out subclasses, whose class would be lost.
  const name = classOf(value)?.name;
  if (name === "Array" && Array.isArray(value)) return ARRAY;
  if (name === "Date" && isBuiltIn(value, name)) return DATE;
  if (name === "Map" && isBuiltIn(value, name)) return MAP;
  if (name === "Set" && isBuiltIn(value, name)) return SET;
  const code = typedArrayCode(typedArrayName(value));
  return code >= 0 && (name === "Buffer" || name === TYPED_ARRAYS[code].name) ? TYPED_ARRAY + code : INSTANCE;
}

function tagOf(value: unknown): number {
  switch (typeof value) {
    case "number":
      return Object.is(value | 0, value) ? INT : DOUBLE;
    case "string":
      return STRING;
    case "bigint":
      return BIGINT;
    case "function":
    case "symbol":
      throw new EncodeError(`${show(value)} cannot be stored. Leave it out, or store a name that stands for it.`);
    default:
      return typeof value === "object" && value !== null ? objectTag(value) : CONSTANTS.indexOf(value as undefined);
  }
}

/** A zigzag varint count of bytes, negative for a negative number, then the magnitude in big-endian. */
function writeBigInt(w: ByteWriter, value: bigint): void {
  const digits = (value < 0n ? -value : value).toString(16);
  const size = Math.ceil(digits.length / 2);
  const padded = digits.padStart(size * 2, "0");
  w.writeZigZag(value < 0n ? -size : size);
  for (let at = 0; at < padded.length; at += 2) w.writeUnsignedByte(parseInt(padded.slice(at, at + 2), 16));
}

function readBigInt(r: ByteReader): bigint {
  const size = r.readZigZag();
  const magnitude = r.readBytes(Math.abs(size));
  const digits = new Uint8Array(magnitude.length * 2).map((_, i) =>
    "0123456789abcdef".charCodeAt(i & 1 ? magnitude[i >> 1] & 15 : magnitude[i >> 1] >> 4),
  );
  const value = BigInt(`0x0${new TextDecoder().decode(digits)}`);
  return size < 0 ? -value : value;
}

/** The shape behind each tag that an ordinary kind can handle. */
function shapesByTag(any: DynamicShape): Shape[] {
  const shapes: Shape[] = [];
  const record: Shape = { kind: "map", form: "record", varint: true, key: VAR_STRING, value: any };
  shapes[DOUBLE] = SCALARS.double;
  shapes[STRING] = VAR_STRING;
  shapes[DATE] = {
    kind: "mapped",
    base: SCALARS.double,
    toBase: (date) => (date as Date).getTime(),
    fromBase: (time) => new Date(time as number),
  };
  shapes[ARRAY] = { kind: "array", form: "array", varint: true, element: any };
  shapes[OBJECT] = record;
  shapes[BARE_OBJECT] = {
    kind: "mapped",
    base: record,
    toBase: (bare) => bare,
    fromBase: (plain) => Object.setPrototypeOf(plain, null),
  };
  shapes[MAP] = { kind: "map", form: "map", varint: true, key: any, value: any };
  shapes[SET] = { kind: "array", form: "set", varint: true, element: any };
  shapes[INSTANCE] = any.instances;
  TYPED_ARRAYS.forEach(({ name }, code) => (shapes[TYPED_ARRAY + code] = { kind: "typedArray", name, varint: true }));
  return shapes;
}

const immediates = new WeakMap<DynamicShape, DynamicShape>();
const immediate = (shape: DynamicShape): Shape => cached(immediates, shape, () => ({ ...shape, deferred: false }));

function deferredWriter(shape: DynamicShape, compiler: Compiler): Write {
  const write = compiler.writerOf(immediate(shape));
  return (w, value, depth) => {
    const mark = w.openLength();
    write(w, value, depth);
    w.closeLength(mark);
  };
}

function deferredReader(shape: DynamicShape, compiler: Compiler): Read {
  const read = compiler.readerOf(immediate(shape));
  return (r, depth) =>
    r.readFramed(() => {
      try {
        const value = read(r, depth);
        r.requireEnd();
        return value;
      } catch (error) {
        r.at = r.end;
        return { [UNREADABLE]: error } satisfies Unreadable;
      }
    });
}

export const dynamicKind: Kind<DynamicShape> = {
  writer(shape, compiler) {
    if (shape.deferred) return deferredWriter(shape, compiler);
    const shapes = shapesByTag(shape);
    const writers: Write[] = CONSTANTS.map(() => () => {});
    writers[INT] = (w, value) => w.writeZigZag(value as number);
    writers[BIGINT] = (w, value) => writeBigInt(w, value as bigint);
    return (w, value, depth) => {
      const tag = tagOf(value);
      w.writeUnsignedByte(tag);
      (writers[tag] ??= compiler.writerOf(shapes[tag]))(w, value, depth);
    };
  },
  reader(shape, compiler) {
    if (shape.deferred) return deferredReader(shape, compiler);
    let shapes: Shape[] | undefined;
    const readers: Read[] = CONSTANTS.map((constant) => () => constant);
    readers[INT] = (r) => r.readZigZag();
    readers[BIGINT] = readBigInt;
    return (r, depth) => {
      const tag = r.readUnsignedByte();
      if (readers[tag] === undefined) {
        shapes ??= shapesByTag(shape);
        if (!(tag in shapes)) throw r.damaged(`${tag} is not the tag of any value.`, 1);
        readers[tag] = compiler.readerOf(shapes[tag]);
      }
      return readers[tag](r, depth);
    };
  },
};
