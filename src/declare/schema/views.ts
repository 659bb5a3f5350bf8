import { SchemaError } from "../../base/errors/errors";
import { show } from "../../base/errors/show";
import { byName } from "../../base/support/collections";
import { getProperty } from "../../base/support/objects";
import { checkJsonOption } from "../../engine/classes/releases";
import type { Declared, DeclaredField } from "../../engine/shape/declared";
import { checkFieldNames } from "./field-options";
import { keyTreeOf } from "./mask";
import type { Schema, Type } from "./schema";
import { type Flat, structMembers } from "./structs";
import { type ViewRecipe, viewSchema } from "./view-linking";
import { selection } from "./view-masks";
import type { DataOf, Extended, ExtendOptions, MaskFor, Selected } from "./view-types";

/**
 * A view with only the fields that a mask names, at any depth.
 *
 * @example pick(Order, { id: true, customer: { id: true } })
 */
export function pick<S extends Type<object>, const M>(
  type: S,
  mask: M & MaskFor<S, M>,
): Schema<Selected<DataOf<S>, M, true>>;
/** A view with only these fields of a class or a struct. It is written from any object, and read as a plain one. */
export function pick<S extends Type<object>, const Key extends keyof DataOf<S>>(
  type: S,
  keys: readonly Key[],
): Schema<Flat<Pick<DataOf<S>, Key>>>;
export function pick(type: Type, given: unknown): Schema<unknown> {
  return viewSchema("pick", type, selection("pick", keyTreeOf(given, "pick()")));
}

/**
 * A view without the fields that a mask names with `true`, at any depth.
 *
 * @example omit(Order, { items: { order: true } })
 */
export function omit<S extends Type<object>, const M>(
  type: S,
  mask: M & MaskFor<S, M>,
): Schema<Selected<DataOf<S>, M, false>>;
/** A view with all fields of a class or a struct but these. It is written from any object, and read as a plain one. */
export function omit<S extends Type<object>, const Key extends keyof DataOf<S>>(
  type: S,
  keys: readonly Key[],
): Schema<Flat<Omit<DataOf<S>, Key>>>;
export function omit(type: Type, given: unknown): Schema<unknown> {
  return viewSchema("omit", type, selection("omit", keyTreeOf(given, "omit()")));
}

/** The type of a field that may be left out. A rule or a migration on an optional type must not see that absence. */
function orLeftOut(type: Declared): Declared {
  const isOptional = type.kind === "optional" && type.absent === undefined && !type.rules && !type.migrations;
  return {
    ...(isOptional ? type : { kind: "optional", absent: undefined, inner: type, isFromPartial: true }),
    omitsKey: true,
  };
}

/** A view in which each field may be left out, as in a PATCH. An absent key stays absent, and gets no default. */
export function partial<S extends Type<object>>(type: S): Schema<Flat<Partial<DataOf<S>>>> {
  return viewSchema("partial", type, {
    keeps: () => true,
    isPartial: true,
    choose: (fields) => fields.map((field) => ({ ...field, shape: orLeftOut(field.shape), default: undefined })),
  });
}

/**
 * A view with these fields added or replaced. A replaced field keeps its `name`, `aliases` and `json`, unless the options
 * have others.
 *
 * @example extend(omit(Order, ["id", "customer"]), { customerId: IntSchema })
 */
export function extend<S extends Type<object>, Fields extends Readonly<Record<string, Type>>>(
  type: S,
  fields: Fields,
  options?: NoInfer<ExtendOptions<Fields>>,
): Schema<Extended<S, Fields>> {
  const members = structMembers(fields, options, "extend").map(({ name: key, ...member }) => {
    const { name } = (getProperty(options ?? {}, key) ?? {}) as { name?: unknown };
    if (name === undefined || typeof name === "string") return { ...member, key, name };
    throw new SchemaError(`A field's name is a string, got ${show(name)}.`);
  });
  const keeps = (key: string): boolean => !members.some((member) => member.key === key);
  const choose: ViewRecipe["choose"] = (inherited, _, { linker }) => {
    const firstFree = Math.max(-1, ...inherited.map(({ position = 0 }) => position)) + 1;
    const own = members.map(({ key, name, type: given, position = 0, ...member }): DeclaredField => {
      const replaced = inherited.find((field) => field.key === key);
      checkJsonOption(member.json, linker);
      return {
        key,
        name: name ?? replaced?.name ?? key,
        hasOwnName: name !== undefined || replaced?.hasOwnName,
        aliases: member.aliases ?? replaced?.aliases,
        json: member.json ?? replaced?.json,
        default: member.default,
        position: replaced?.position ?? firstFree + position,
        shape: linker.link(given),
      };
    });
    const all = [...inherited.filter(({ key }) => keeps(key)), ...own].sort(byName);
    checkFieldNames("the view", all);
    return all;
  };
  return viewSchema("extend", type, { keeps, choose });
}
