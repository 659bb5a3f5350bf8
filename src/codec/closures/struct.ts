import { EncodeError } from "../../errors/errors";
import { within } from "../../errors/path";
import type { Read, StructShape, Write } from "../../shape/shape";
import { stepOf } from "../../shape/struct";
import { getProperty, isInheritedKey, type Properties } from "../../shape/values";
import { assembler } from "../assembly";
import type { Kind } from "../codec";
import { countEmptyRead, countEmptyWritten, descendReading, descendWriting } from "../guards";

function withinField(error: unknown, shape: StructShape, index: number, owner?: unknown): unknown {
  const step = stepOf(shape, index);
  return step === undefined ? error : within(error, step, owner);
}

export function checkStruct(shape: StructShape, value: unknown): void {
  const { owner, fields } = shape;
  if (owner !== undefined && (value as object | undefined)?.constructor === owner && fields.length > 0) return;
  const whyUnfit = shape.whyUnfit(value);
  if (whyUnfit !== undefined) throw new EncodeError(whyUnfit);
}

/** Writes the fields with the given writers, which lets the keyed form of a typed value add their names. */
export function fieldsWriter(shape: StructShape, writers: readonly Write[]): Write {
  const { split } = shape;
  const keys = shape.fields.map((field) => field.key as string);
  const guarded = keys.some(isInheritedKey);
  return (w, value, depth) => {
    checkStruct(shape, value);
    const inner = descendWriting(w, depth);
    const parts = split?.(value);
    let index = 0;
    try {
      for (; index < writers.length; index++) {
        const part = parts
          ? parts[index]
          : guarded
            ? getProperty(value, keys[index])
            : (value as Properties)[keys[index]];
        writers[index](w, part, inner);
      }
    } catch (error) {
      throw withinField(error, shape, index, value);
    }
  };
}

export function fieldsReader(shape: StructShape, readers: readonly Read[]): Read {
  const assemble = assembler(shape);
  return (r, depth) => {
    const inner = descendReading(r, depth);
    const values = new Array<unknown>(readers.length);
    let index = 0;
    try {
      for (; index < readers.length; index++) values[index] = readers[index](r, inner);
    } catch (error) {
      throw withinField(error, shape, index);
    }
    return assemble(values);
  };
}

/**
 * A struct with no fields takes no bytes in the fixed layout, so a count of them could claim any amount of memory.
 * There they are counted against a limit; in a stream each takes one zero byte.
 */
export const structKind: Kind<StructShape> = {
  writer(shape, compiler) {
    const write = fieldsWriter(
      shape,
      shape.fields.map((field) => compiler.writerOf(field.shape)),
    );
    if (shape.fields.length > 0) return write;
    const { constant } = shape;
    return (w, value, depth) => {
      if (!constant || depth < 1 || !Object.is(value, constant.value)) write(w, value, depth);
      if (compiler.compact) w.writeBoolean(false);
      else countEmptyWritten(w);
    };
  },
  reader(shape, compiler) {
    const read = fieldsReader(
      shape,
      shape.fields.map((field) => compiler.readerOf(field.shape)),
    );
    if (shape.fields.length > 0) return read;
    return (r, depth) => {
      if (!compiler.compact) countEmptyRead(r);
      else if (r.readUnsignedByte() !== 0) throw r.damaged("expected the zero byte of an empty struct.", 1);
      return shape.constant && depth >= 1 ? shape.constant.value : read(r, depth);
    };
  },
};
