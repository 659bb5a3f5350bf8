import { byName, cached } from "../../../base/support/collections";
import type { Declared, DeclaredField, DeclaredStruct } from "../../shape/declared";
import { describe } from "../../shape/describe";
import type { StoredStruct } from "../../shape/stored";
import { constantOf, declaredStruct, fieldValues } from "../../shape/struct";
import type { Keeper } from "../loose/format";
import { attach, cannotKeep, keeping, Kept, type KeptField, type KeptLayout, keptOn, NOT_HELD } from "./kept";

const MAX_LAYOUTS = 256;
const layouts = new WeakMap<DeclaredStruct, Map<string, KeptLayout>>();

/** Keeps what a struct does not know of a value that was stored without a type. */
export const untypedKeeper: Keeper = {
  read: (value) => value,
  keep(built, struct, { entries = [], replaced = [], typeName }) {
    const { current } = keeping;
    if (entries.length + replaced.length === 0 && typeName === undefined) return;
    if (!current) throw cannotKeep("it has data that this type does not know, in bytes that encode() wrote");
    const { any } = current;
    const earlier = keptOn(built);
    const own = fieldValues(struct, built);
    // A tag must be stored as a constant, or the newer program would not find its variant.
    const typeOf = (field: DeclaredField, stored: unknown): Declared =>
      field.shape.kind === "constant" ? constantOf(stored) : any;
    const fields: KeptField[] = [
      ...(earlier?.layout.fields ?? []),
      ...entries.map(([name]): KeptField => ({ name, stored: any, type: any, role: "unknown" })),
      ...replaced.map(({ field, stored }): KeptField => ({
        name: field.name,
        stored: typeOf(field, stored),
        type: typeOf(field, stored),
        role: "replaced",
      })),
    ];
    const values = [
      ...(earlier?.values ?? []),
      ...entries.map(([, value]) => value),
      ...replaced.map(({ stored }) => stored),
    ];
    const held = [
      ...(earlier?.held ?? []),
      ...entries.map(() => NOT_HELD),
      ...replaced.map(({ field }) => own[struct.fields.findIndex(({ name }) => name === field.name)]),
    ];
    const stored = {
      ...(earlier?.layout.stored ?? declaredStruct({})),
      ...(typeName !== undefined && {
        name: typeName,
        supertypes: [struct.name as string, ...struct.supertypes],
        polymorphic: true,
      }),
      fields: fields.map(({ name, type }) => ({ name, shape: type })).sort(byName),
    } as StoredStruct;
    const standIn = stored.name === undefined ? undefined : { name: struct.name };
    // Objects with the same unknown keys share a layout, so that their form is compiled once.
    const known = cached(layouts, struct, () => new Map());
    if (known.size > MAX_LAYOUTS) known.clear();
    const key = JSON.stringify([stored.name, fields.map(({ name, role, type }) => [name, role, describe(type)])]);
    const kept = new Kept(
      cached(known, key, () => ({ stored, fields, readAs: struct, standIn, any })),
      values,
      held,
    );
    attach(built, kept);
    if (earlier) current.kept.delete(earlier);
    current.kept.add(kept);
  },
};
