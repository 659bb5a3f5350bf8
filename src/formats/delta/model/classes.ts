import type { ByteReader } from "../../../base/bytes/reader";
import type { ByteWriter } from "../../../base/bytes/writer";
import { DecodeError } from "../../../base/errors/errors";
import { show } from "../../../base/errors/show";
import { cached } from "../../../base/support/collections";
import { GeneratingCompiler } from "../../../engine/codec/codegen/generator";
import { chargingReader } from "../../../engine/codec/guards";
import type { DeclaredStruct, Family } from "../../../engine/shape/declared";
import type { Plan } from "../../../engine/shape/plan";
import type { Read } from "../../../engine/shape/wire";
import { bytesOfHex } from "../../history/fingerprint";
import { fingerprintOf } from "./fingerprint";

/** A class as a writer has announced it. Later mentions give only its place in the list of those. */
export interface ListedClass {
  readonly name: string;
  readonly fingerprint: string;
}

/** The classes that a writer has met where the type leaves the class open. */
export class ClassList {
  private readonly listed: ListedClass[] = [];
  /** The places of the classes of objects, and of those inside values. */
  private readonly places = [new Map<object, number>(), new Map<object, number>()];
  private sent = 0;

  /** The codecs of values ask this for the classes inside them. */
  readonly idOf = (struct: object): number => this.placeOf(struct as DeclaredStruct, true);

  placeOf(struct: DeclaredStruct, inValue: boolean): number {
    const list = (): number =>
      this.listed.push({ name: struct.name ?? "", fingerprint: fingerprintOf(struct, inValue) });
    return cached(this.places[Number(inValue)], struct, () => list() - 1);
  }

  /** Writes all classes, or those that no earlier message has had. */
  write(w: ByteWriter, all: boolean): void {
    if (this.listed.length > w.limits.maxTypes) throw w.exceeds("the number of its classes", "maxTypes");
    const announced = this.listed.slice(all ? 0 : this.sent);
    w.writeVarUint(announced.length);
    for (const { name, fingerprint } of announced) {
      w.writeVarString(name);
      w.copyIn(bytesOfHex(fingerprint));
    }
  }

  commit(): void {
    this.sent = this.listed.length;
  }

  rollBack(): void {
    this.listed.length = this.sent;
    for (const places of this.places)
      for (const [struct, place] of places) if (place >= this.sent) places.delete(struct);
  }
}

export const typeMismatch = (what: string): DecodeError =>
  new DecodeError(`${what}. Deltas do not evolve: give both sides the same types.`, { code: "type-mismatch" });

export function readListedClass(r: ByteReader): ListedClass {
  const place = r.readVarInt();
  const listed = r.message.types[place] as ListedClass | undefined;
  if (!listed) throw r.damaged(`class ${place} has not been announced.`);
  return listed;
}

/** The reader's own struct for the writer's class. No fallback stands in, as it could not follow the later changes. */
export function structOf({ name, fingerprint }: ListedClass, family: Family, inValue: boolean): DeclaredStruct {
  const struct = family.variantNamed(name, []);
  const reason = `the class ${show(name)} is not known here. Import it: deltas use no fallback.`;
  if (!struct) throw new DecodeError(reason, { code: "unknown-type" });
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
