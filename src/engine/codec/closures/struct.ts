import type { ByteReader } from "../../../base/bytes/reader";
import type { ByteWriter } from "../../../base/bytes/writer";
import { EncodeError } from "../../../base/errors/errors";
import { stepInto, within } from "../../../base/errors/path";
import { show } from "../../../base/errors/show";
import { isInheritedKey, type Properties } from "../../../base/support/objects";
import type { DeclaredStruct } from "../../shape/declared";
import type { AddedField, StructPlan } from "../../shape/plan";
import { fieldValue, stepOf, unknownField } from "../../shape/struct";
import type { ConstantWire, Read, Write } from "../../shape/wire";
import type { Kind } from "../codec";
import { countEmptyRead, countEmptyWritten, descendReading, descendWriting, noteKept } from "../guards";
import { assembler } from "../values/assembly";

function withinField(error: unknown, shape: StructPlan, index: number, owner?: unknown): unknown {
  const step = stepOf(shape, index);
  return step === undefined ? error : within(error, step, owner);
}

export function checkStruct(shape: DeclaredStruct, value: unknown): void {
  const { owner, fields } = shape;
  if (owner !== undefined && (value as object | undefined)?.constructor === owner && fields.length > 0) return;
  const whyUnfit = shape.whyUnfit(value);
  if (whyUnfit !== undefined) throw new EncodeError(whyUnfit);
}

/** Writes the fields with the given writers, which lets the keyed form of a typed value add their names. */
export function fieldsWriter(shape: DeclaredStruct, writers: readonly Write[]): Write {
  const { split, fields } = shape;
  const keys = fields.map((field) => field.key as string);
  const isDirect = !split && !fields.some(({ key, get }) => get || isInheritedKey(key));
  return (w, value, depth) => {
    checkStruct(shape, noteKept(w, value));
    const inner = descendWriting(w, depth);
    const parts = split?.(value);
    let index = 0;
    try {
      for (; index < writers.length; index++) {
        const part = isDirect ? (value as Properties)[keys[index]] : fieldValue(fields[index], value, parts, index);
        writers[index](w, part, inner);
      }
    } catch (error) {
      throw withinField(error, shape, index, value);
    }
  };
}

export function refuseUnknownField(name: string): never {
  throw within(unknownField(name), name);
}

export function supplied({ key, supply }: AddedField): unknown {
  return stepInto(key, supply);
}

export function fieldsReader(shape: StructPlan, readers: readonly Read[]): Read {
  const assemble = assembler(shape);
  const { added = [], refuseUnknown } = shape;
  return (r, depth) => {
    const inner = descendReading(r, depth);
    if (refuseUnknown !== undefined && r.refusesUnknownFields) refuseUnknown();
    const values = new Array<unknown>(readers.length + added.length);
    let index = 0;
    try {
      for (; index < readers.length; index++) values[index] = readers[index](r, inner);
    } catch (error) {
      throw withinField(error, shape, index);
    }
    for (const field of added) values[index++] = supplied(field);
    return assemble(values, r);
  };
}

/**
 * A constant or a struct with no fields takes no bytes in the fixed layout, so a count of them could claim any amount
 * of memory. There they are counted against a limit. In a stream each takes one zero byte.
 */
function writeEmpty(w: ByteWriter, inStream: boolean): void {
  if (inStream) w.writeBoolean(false);
  else countEmptyWritten(w);
}

function readEmpty(r: ByteReader, inStream: boolean): void {
  if (!inStream) countEmptyRead(r);
  else if (r.readUnsignedByte() !== 0) throw r.damaged("expected the zero byte of an empty struct.", 1);
}

export const constantKind: Kind<ConstantWire> = {
  writer:
    ({ value: constant }, { inStream }) =>
    (w, value, depth) => {
      if (!Object.is(value, constant)) throw new EncodeError(`expected ${show(constant)}, got ${show(value)}.`);
      descendWriting(w, depth);
      writeEmpty(w, inStream);
    },
  reader:
    ({ value }, { inStream }) =>
    (r, depth) => (readEmpty(r, inStream), descendReading(r, depth), value),
};

export const structKind: Kind<DeclaredStruct, StructPlan> = {
  writer(shape, compiler) {
    const write = fieldsWriter(
      shape,
      shape.fields.map((field) => compiler.writerOf(field.shape)),
    );
    if (shape.fields.length > 0) return write;
    return (w, value, depth) => (write(w, value, depth), writeEmpty(w, compiler.inStream));
  },
  reader(shape, compiler) {
    const read = fieldsReader(
      shape,
      shape.fields.map((field) => compiler.readerOf(field.shape)),
    );
    return shape.fields.length > 0 ? read : (r, depth) => (readEmpty(r, compiler.inStream), read(r, depth));
  },
};
