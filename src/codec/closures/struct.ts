import { DecodeError, EncodeError } from "../../errors/errors";
import { within } from "../../errors/path";
import { messageOf } from "../../errors/show";
import type { FieldShape, Read, StructShape, Write } from "../../shape/shape";
import { stepOf } from "../../shape/struct";
import { getProperty, isInheritedKey, type Properties, setProperty, TYPE_KEY } from "../../shape/values";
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

export function cannotAssign(cause: unknown): DecodeError {
  const remedy = "If the class needs its constructor or has no setter, build it with @Container({ create }).";
  return new DecodeError(`assigning it failed: ${messageOf(cause)}. ${remedy}`, { cause });
}

type Reachable = Pick<FieldShape, "key" | "access">;

export function getField({ key, access }: Reachable, instance: unknown): unknown {
  return access ? access.get(instance) : getProperty(instance, key as string);
}

export function setField({ key, access }: Reachable, instance: unknown, value: unknown): void {
  try {
    if (access) access.set(instance, value);
    else setProperty(instance, key as string, value);
  } catch (error) {
    throw within(cannotAssign(error), key as string);
  }
}

/** Returns what makes the object that a struct's fields are assigned to. */
function blankMaker({ build }: StructShape): () => Properties {
  if (build.how === "assign") {
    const Made = build.Class as new () => Properties;
    return build.construct ? () => new Made() : () => Object.create(Made.prototype);
  }
  const typeName = build.how === "literal" ? build.typeName : undefined;
  return typeName === undefined ? () => ({}) : () => ({ [TYPE_KEY]: typeName });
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

/** Returns what builds the struct's object from the values of its fields. */
export function assembler(shape: StructShape): (values: unknown[]) => unknown {
  const { build, finish } = shape;
  const keys = shape.fields.map((field) => field.key);
  const blank = blankMaker(shape);
  const assign = (values: unknown[]): unknown => {
    const built = blank();
    let index = 0;
    try {
      for (; index < keys.length; index++) {
        const key = keys[index];
        if (key !== undefined) setProperty(built, key, values[index]);
      }
    } catch (error) {
      throw withinField(cannotAssign(error), shape, index);
    }
    return built;
  };
  const make = build.how === "call" ? build.make : assign;
  if (!finish) return make;
  return (values) => {
    const built = make(values);
    finish(built);
    return built;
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
    return (w, value, depth) => {
      write(w, value, depth);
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
      return read(r, depth);
    };
  },
};
