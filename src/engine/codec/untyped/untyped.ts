import type { ByteReader } from "../../../base/bytes/reader";
import type { ByteWriter } from "../../../base/bytes/writer";
import { EncodeError, isStackOverflow } from "../../../base/errors/errors";
import { causeOf, within } from "../../../base/errors/path";
import { show } from "../../../base/errors/show";
import { cached } from "../../../base/support/collections";
import { KEPT_BYTES } from "../../../base/support/kept";
import type { Properties } from "../../../base/support/objects";
import type { DeclaredUntyped } from "../../shape/declared";
import type { Plan, PlanNotes, UntypedPlan } from "../../shape/plan";
import type { ArrayWire, Read, Write } from "../../shape/wire";
import type { Compiler, Kind } from "../codec";
import { charge, chargingReader, descendWriting, noteKept } from "../guards";
import { refuseSymbolKeys } from "../values/contents";
import {
  countTaggedDoubles,
  readPrimitive,
  readTaggedDoubles,
  writeNumbers,
  writePrimitive,
  writeTag,
} from "./primitives";
import { objectTag, shapesByTag, ValueTag } from "./tags";

/** Stands where a deferred value could not be read. */
export interface Unreadable {
  readonly [UNREADABLE]: unknown;
}
export const UNREADABLE: unique symbol = Symbol.for("fatewire.unreadable");

const insides = new WeakMap<object, object>();

/** The type of what an untyped value holds. The length and the rules belong to the whole value alone. */
function inside<S extends UntypedPlan & PlanNotes>(shape: S): S {
  const isBare = !shape.deferred && !shape.rules;
  return isBare ? shape : (cached(insides, shape, () => ({ ...shape, deferred: false, rules: undefined })) as S);
}

/** A value that may be skipped has key lists of its own, so that the rest never depends on it. */
function withOwnKeyLists<T>({ message }: ByteReader | ByteWriter, work: () => T): T {
  const outer = message.keyLists;
  message.keyLists = undefined;
  try {
    return work();
  } finally {
    message.keyLists = outer;
  }
}

function deferredWriter(shape: DeclaredUntyped, compiler: Compiler): Write {
  const write = compiler.writerOf(shape);
  return (w, value, depth) => {
    const mark = w.openLength();
    withOwnKeyLists(w, () => write(w, value, depth));
    w.closeLength(mark);
  };
}

function deferredReader(shape: UntypedPlan, compiler: Compiler): Read {
  const read = compiler.readerOf(shape);
  return (r, depth) =>
    r.readFramed(() => {
      try {
        const value = withOwnKeyLists(r, () => read(r, depth));
        r.requireEnd();
        return value;
      } catch (error) {
        // With references the value cannot be passed over, because later objects are numbered after those inside it.
        if (compiler.references || isStackOverflow(causeOf(error))) throw error;
        r.at = r.end;
        charge(r, ERROR_HEAP);
        return { [UNREADABLE]: error } satisfies Unreadable;
      }
    });
}

const ERROR_HEAP = 1024;
/** The most that a string, a double or a small bigint takes besides its bytes. */
const PRIMITIVE_HEAP = 24;

function untypedWriter(shape: DeclaredUntyped, compiler: Compiler): Write {
  const shapes = shapesByTag(shape, compiler.layout);
  const writers: Write[] = [];
  const { references, keyLists, writeNaN } = compiler;
  const writeLeaf: Write = writeNaN
    ? (w, value) => (Number.isNaN(value) ? (writeTag(w, ValueTag.double), writeNaN(w)) : writePrimitive(w, value))
    : writePrimitive;
  const write: Write = (w, value, depth) =>
    typeof value === "object" && value !== null ? writeObject(w, value, depth) : writeLeaf(w, value, depth);
  const writeObject = (w: ByteWriter, value: object, depth: number): void => {
    // Comparing `constructor` is faster than asking for the prototype.
    const isArray = Array.isArray(value) && value.constructor === Array;
    if (isArray && !references && !writeNaN && !(KEPT_BYTES in value)) return writeArray(w, value, depth);
    const isPlain = keyLists && Reflect.getPrototypeOf(value) === Object.prototype;
    if (isPlain && Object.getOwnPropertySymbols(value).length === 0)
      return keyLists.write(w, value as Properties, depth, write);
    if (KEPT_BYTES in value) {
      const standIn = shape.standIn ? shape.standIn(value) : void noteKept(w, value);
      if (standIn) return standIn === value ? writeAs(w, ValueTag.instance, value, depth) : write(w, standIn, depth);
    }
    const tag = isArray ? ValueTag.array : objectTag(value, shape, references);
    if (tag !== ValueTag.object || !keyLists) return writeAs(w, tag, value, depth);
    refuseSymbolKeys(value);
    keyLists.write(w, value as Properties, depth, write);
  };
  const writeAs = (w: ByteWriter, tag: number, value: object, depth: number): void => {
    if (shapes[tag] === undefined) {
      throw new EncodeError(
        `${show(value)} needs version 2 of the stream. Drop the option version: 1, or register a schema.`,
        { code: "unsupported" },
      );
    }
    writeTag(w, tag);
    (writers[tag] ??= compiler.writerOf(shapes[tag]))(w, value, depth);
  };
  // Arrays are common enough for a loop of their own, which need not box the numbers in them.
  const writeArray = (w: ByteWriter, items: readonly unknown[], depth: number): void => {
    const inner = descendWriting(w, depth);
    const { length } = items;
    writeTag(w, ValueTag.array);
    w.writeVarUint(length);
    let index = length > 0 && typeof items[0] === "number" ? writeNumbers(w, items, length) : 0;
    try {
      for (; index < length; index++) write(w, items[index], inner);
    } catch (error) {
      throw within(error, index, items);
    }
  };
  return write;
}

/** An array that holds only doubles gets a loop of its own, which need not box them. */
function arrayReader(shape: Plan, compiler: Compiler): Read {
  const readAny = chargingReader(shape, compiler);
  if (!compiler.mayInline(shape)) return readAny;
  const heap = compiler.sizes.heap(shape);
  const itemHeap = compiler.sizes.itemHeap(shape as ArrayWire<Plan>) + PRIMITIVE_HEAP;
  return (r, depth) => {
    const { at, message } = r;
    const count = countTaggedDoubles(r);
    const cost = heap + count * itemHeap;
    // The general reader also gives every error.
    if (count === 0 || depth < 1 || cost > message.heapLeft) return ((r.at = at), readAny(r, depth));
    message.heapLeft -= cost;
    return readTaggedDoubles(r, count);
  };
}

function untypedReader(shape: UntypedPlan, compiler: Compiler): Read {
  let shapes: Plan[] | undefined;
  const readers: Read[] = [];
  const read: Read = (r, depth) => {
    const tag = r.readUnsignedByte();
    if (tag <= ValueTag.string) {
      if (tag >= ValueTag.double) charge(r, PRIMITIVE_HEAP);
      return readPrimitive(r, tag);
    }
    if (readWithKeyList && (tag === ValueTag.objectWithKnownKeys || tag === ValueTag.objectWithNewKeys)) {
      return readWithKeyList(r, depth, tag === ValueTag.objectWithNewKeys);
    }
    if (readers[tag] === undefined) {
      shapes ??= shapesByTag(shape, compiler.layout);
      if (!(tag in shapes)) throw r.damaged(`${tag} is not the tag of any value.`, 1);
      readers[tag] = (tag === ValueTag.array ? arrayReader : chargingReader)(shapes[tag], compiler);
    }
    return readers[tag](r, depth);
  };
  const readWithKeyList = compiler.keyLists?.reader(shape, compiler, read);
  return read;
}

export const untypedKind: Kind<DeclaredUntyped, UntypedPlan> = {
  writer: (shape, compiler) => (shape.deferred ? deferredWriter : untypedWriter)(inside(shape), compiler),
  reader: (shape, compiler) => (shape.deferred ? deferredReader : untypedReader)(inside(shape), compiler),
};
