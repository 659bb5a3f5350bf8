import { SchemaError } from "../../base/errors/errors";
import { show } from "../../base/errors/show";
import type { Declared, DeclaredField, DeclaredStruct } from "../../engine/shape/declared";
import { declaredStruct, omitsKey, structIn } from "../../engine/shape/struct";
import { type Infer, Schema, type Type } from "./schema";
import type { Flat } from "./structs";
import { rulesForView } from "./view-rules";

/** The properties of a class or a struct, without its methods. */
export type DataOf<S> = {
  -readonly [Key in keyof Infer<S> as IsMethod<Infer<S>[Key]> extends true ? never : Key]: Infer<S>[Key];
};

export type IsMethod<Property> = unknown extends Property
  ? false
  : [Property] extends [(...args: never) => unknown]
    ? true
    : false;

/** The struct that has the fields of a class or a `struct()`. For an overridden class, that of its decorators. */
function sourceOf(type: Declared, caller: string): DeclaredStruct {
  const struct = structIn(type);
  const source = struct?.overridden ? struct.derived?.() : struct;
  if (source?.form === "record") return source;
  throw new SchemaError(`${caller}() takes a class with @Container, a struct() or a view.`);
}

/** A view is written from any object, and only an instance has `#private` fields. */
const isProperty = ({ key, access }: DeclaredField): boolean => !(access && key.startsWith("#"));

/** Makes a view. `choose` gets the fields of the source, which are not linked until then. */
function view<T>(
  caller: "pick" | "omit" | "partial",
  type: Type,
  choose: (fields: DeclaredField[], source: DeclaredStruct) => DeclaredField[],
): Schema<T> {
  return new Schema((linker) => {
    const linked = linker.link(type);
    const source = sourceOf(linked, caller);
    const fields: DeclaredField[] = [];
    // This waits its turn behind the fields of the source, which may hold this very view.
    linker.later(`${caller}(${source.name ?? "…"})`, type, () => {
      for (const field of choose(source.fields.filter(isProperty), source))
        fields.push({ ...field, access: undefined, rank: undefined, omitsKey: omitsKey(field.shape) });
    });
    const rules = [...new Set([structIn(linked), linked].flatMap((each) => each?.rules ?? []))];
    return declaredStruct({
      isView: true,
      fields,
      ...(rules.length > 0 && { rules: rulesForView(rules, source, fields, caller === "partial") }),
    });
  });
}

function selection<T>(caller: "pick" | "omit", type: Type, given: readonly unknown[]): Schema<T> {
  if (!Array.isArray(given)) throw new SchemaError(`${caller}() takes a list of property names, got ${show(given)}.`);
  const keys = [...given];
  return view(caller, type, (fields, { owner }) => {
    // A misspelt key must not leave a secret in. A getter that is not stored may be omitted, for the compiler's sake.
    const isKnown = (key: string): boolean =>
      fields.some((field) => field.key === key) || (caller === "omit" && owner !== undefined && key in owner.prototype);
    for (const key of keys) if (!isKnown(key)) throw new SchemaError(`${show(key)} is not the property of a field.`);
    return fields.filter(({ key }) => keys.includes(key) === (caller === "pick"));
  });
}

/** A view with only these fields of a class or a struct. It is written from any object, and read as a plain one. */
export function pick<S extends Type<object>, const Key extends keyof DataOf<S>>(
  type: S,
  keys: readonly Key[],
): Schema<Flat<Pick<DataOf<S>, Key>>> {
  return selection("pick", type, keys);
}

/** A view with all fields of a class or a struct but these. It is written from any object, and read as a plain one. */
export function omit<S extends Type<object>, const Key extends keyof DataOf<S>>(
  type: S,
  keys: readonly Key[],
): Schema<Flat<Omit<DataOf<S>, Key>>> {
  return selection("omit", type, keys);
}

/** The type of a field that may be left out. A rule or a migration on an optional type must not see that absence. */
function orLeftOut(type: Declared): Declared {
  const isOptional = type.kind === "optional" && type.absent === undefined && !type.rules && !type.migrations;
  return { ...(isOptional ? type : { kind: "optional", absent: undefined, inner: type }), omitsKey: true };
}

/** A view in which each field may be left out, as in a PATCH. An absent key stays absent, and gets no default. */
export function partial<S extends Type<object>>(type: S): Schema<Flat<Partial<DataOf<S>>>> {
  return view("partial", type, (fields) =>
    fields.map((field) => ({ ...field, shape: orLeftOut(field.shape), default: undefined })),
  );
}
