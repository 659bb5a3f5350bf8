import type { Bytes } from "../../../base/bytes/bytes";
import type { TypeIds } from "../../../base/bytes/message";
import type { ByteReader } from "../../../base/bytes/reader";
import { ByteWriter } from "../../../base/bytes/writer";
import { cached } from "../../../base/support/collections";
import { classOf } from "../../../base/support/objects";
import { classlessPlan } from "../../shape/classless-plan";
import type { Declared, DeclaredStruct, Family } from "../../shape/declared";
import type { Plan, PolymorphicPlan } from "../../shape/plan";
import { firstRefusal, refuseMisfit } from "../../shape/refusals";
import type { Stored } from "../../shape/stored";
import { unknownClass } from "../../shape/struct";
import type { Read, Write } from "../../shape/wire";
import type { Compiler, Kind } from "../codec";
import { charge, chargingReader } from "../guards";
import { checkRead, checkWritten } from "../values/rules";
import { fieldsReader, fieldsWriter, refuseUnknownField } from "./struct";

/** A fallback answers to any name, so the input must not be able to grow the cache without end. */
const MAX_CACHED_NAMES = 1024;

export function encodedName(name: string): Bytes {
  const writer = new ByteWriter();
  writer.writeString(name);
  return writer.toBytes();
}

/**
 * The fixed layout has no declarations, so a reader that lacks a subclass could not find the base's fields. Where a
 * base may stand in, the value is an empty name, its type names, and each field with its name and length.
 */
function keyedWriter(variant: DeclaredStruct, compiler: Compiler): Write {
  const writeFields = fieldsWriter(
    variant,
    variant.fields.map(({ name, shape }): Write => {
      const write = compiler.writerOf(shape);
      return (w, value, depth) => {
        w.writeVarString(name);
        const mark = w.openLength();
        write(w, value, depth);
        w.closeLength(mark);
      };
    }),
  );
  const lineage = [variant.name as string, ...variant.supertypes];
  return (w, value, depth) => {
    w.writeString("");
    w.writeVarUint(lineage.length);
    for (const name of lineage) w.writeVarString(name);
    w.writeVarUint(variant.fields.length);
    writeFields(w, value, depth);
    checkWritten(variant.rules, value);
  };
}

function planNamed(plan: PolymorphicPlan, name: string, supertypes: readonly string[]): Plan {
  const variant = plan.variantNamed?.(name, supertypes);
  if (!variant) throw unknownClass(name, plan.name);
  return variant;
}

function readKeyed(shape: PolymorphicPlan, compiler: Compiler, r: ByteReader, depth: number): unknown {
  const [name = "", ...supertypes] = Array.from({ length: r.readCount(true, 1) }, () => r.readVarString());
  const starts = new Map<string, number>();
  for (let left = r.readCount(true, 2); left > 0; left--) {
    starts.set(r.readVarString(), r.at);
    r.take(r.readCount(true, 1));
  }
  const end = r.at;
  const variant = planNamed(shape, name, supertypes);
  if (variant.kind !== "struct")
    throw firstRefusal(variant) ?? r.damaged(`a ${name} cannot be stored by the names of its fields.`);
  const unknown = r.refusesUnknownFields
    ? [...starts.keys()].find((key) => !variant.fields.some((field) => field.name === key))
    : undefined;
  if (unknown !== undefined) refuseUnknownField(unknown);
  charge(r, compiler.sizes.heap(variant));
  const readers = variant.fields.map((field): Read => (_, inner) => {
    const start = starts.get(field.name);
    if (start === undefined) throw r.damaged(`the stored ${name} has no such field.`);
    r.at = start;
    return r.readFramed(() => compiler.readerOf(field.shape)(r, inner));
  });
  const value = fieldsReader(variant, readers)(r, depth);
  r.at = end;
  return checkRead(variant.rules, value);
}

function variantWriter(variant: DeclaredStruct, compiler: Compiler): Write {
  if (variant.keyed && !compiler.inStream) return keyedWriter(variant, compiler);
  const writeBody = compiler.writerOf(variant);
  const { name = "" } = variant;
  return (w, value, depth) => {
    if (compiler.inStream) w.writeVarUint((w.message.types as TypeIds).idOf(variant));
    else w.writeString(name);
    writeBody(w, value, depth);
  };
}

/** Called for each value with its variant, and with what picked that: a class, a name or a declared type. */
export type VariantObserver = (selector: unknown, variant: Plan) => void;

function namedReader(shape: PolymorphicPlan, compiler: Compiler, observe?: VariantObserver): Read {
  const variants = new Map<string, { variant: Plan; read: Read }>();
  return (r, depth) => {
    const name = r.readString();
    let known = variants.get(name);
    if (known === undefined) {
      if (name === "") return readKeyed(shape, compiler, r, depth);
      const variant = planNamed(shape, name, []);
      known = { variant, read: chargingReader(variant, compiler) };
      if (variants.size < MAX_CACHED_NAMES) variants.set(name, known);
    }
    observe?.(name, known.variant);
    return known.read(r, depth);
  };
}

function declaredReader({ select }: PolymorphicPlan, compiler: Compiler, observe?: VariantObserver): Read {
  const variants = new WeakMap<object, { variant: Plan; read: Read }>();
  return (r, depth) => {
    const id = r.readVarInt();
    const declared = r.message.types[id] as Stored | undefined;
    if (declared?.kind !== "struct") throw r.damaged(`type ${id} has not been declared as a class.`);
    let known = variants.get(declared);
    if (known === undefined) {
      const variant = refuseMisfit((select ?? classlessPlan)(declared));
      variants.set(declared, (known = { variant, read: chargingReader(variant, compiler) }));
    }
    observe?.(declared, known.variant);
    return known.read(r, depth);
  };
}

export function polymorphicWriter(shape: Family, compiler: Compiler, observe?: VariantObserver): Write {
  if (shape.writesKept) {
    const writers = new WeakMap<Declared, Write>();
    return (w, value, depth) => {
      const variant = shape.variantOf(value);
      cached(writers, variant, () => variantWriter(variant, compiler))(w, value, depth);
    };
  }
  const variants = new Map<unknown, { variant: Declared; write: Write }>();
  return (w, value, depth) => {
    const Actual = classOf(value);
    let known = variants.get(Actual);
    if (known === undefined) {
      const variant = shape.variantOf(value);
      variants.set(Actual, (known = { variant, write: variantWriter(variant, compiler) }));
    }
    observe?.(Actual, known.variant);
    known.write(w, value, depth);
  };
}

export function polymorphicReader(shape: PolymorphicPlan, compiler: Compiler, observe?: VariantObserver): Read {
  return (compiler.inStream ? declaredReader : namedReader)(shape, compiler, observe);
}

export const polymorphicKind: Kind<Family, PolymorphicPlan> = { writer: polymorphicWriter, reader: polymorphicReader };
