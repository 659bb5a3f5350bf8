import type { ByteReader } from "../../../base/bytes/reader";
import { DecodeError } from "../../../base/errors/errors";
import { show } from "../../../base/errors/show";
import { cached } from "../../../base/support/collections";
import { GeneratingCompiler } from "../../../engine/codec/codegen/generator";
import { chargingReader } from "../../../engine/codec/guards";
import type { DeclaredStruct, Family } from "../../../engine/shape/declared";
import type { Plan } from "../../../engine/shape/plan";
import type { Read } from "../../../engine/shape/wire";
import { fingerprintOf } from "./fingerprint";

/** A class as a writer has announced it. Later mentions give only its place in the list of those. */
export interface ListedClass {
  readonly name: string;
  readonly fingerprint: string;
}

export function typeMismatch(what: string): DecodeError {
  return new DecodeError(`${what}. Deltas do not evolve: give both sides the same types.`, { code: "type-mismatch" });
}

export function readListedClass(r: ByteReader): ListedClass {
  const place = r.readVarInt();
  const listed = r.message.types[place] as ListedClass | undefined;
  if (!listed) throw r.damaged(`class ${place} has not been announced.`);
  return listed;
}

/** The reader's own struct for the writer's class. No fallback stands in, as it could not follow the later changes. */
export function structOf({ name, fingerprint }: ListedClass, family: Family, inValue: boolean): DeclaredStruct {
  const struct = family.variantNamed(name, []);
  if (!struct) {
    const known = family.name ? `${family.name} or a known subclass of it` : "a class that the registry knows";
    throw new DecodeError(`the class ${show(name)} is not ${known}. Import it: deltas use no fallback.`, {
      code: "unknown-type",
    });
  }
  if (fingerprintOf(struct, inValue) !== fingerprint) throw typeMismatch(`the writer's class ${show(name)} differs`);
  return struct;
}

/** Compiles values as a stream has them, except that a class inside one is looked up in the writer's list. */
export class ValueCompiler extends GeneratingCompiler {
  protected override buildReader(plan: Plan): Read {
    if (plan.kind !== "polymorphic") return super.buildReader(plan);
    const readers = new WeakMap<ListedClass, Read>();
    return (r, depth) => {
      const listed = readListedClass(r);
      return cached(readers, listed, () => chargingReader(structOf(listed, plan as Family, true), this))(r, depth);
    };
  }
}
