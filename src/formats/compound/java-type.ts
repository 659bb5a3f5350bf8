import type { Declared } from "../../engine/shape/declared";
import { SCALARS, STRING } from "../../engine/shape/scalars";
import type { ScalarWire } from "../../engine/shape/wire";
import { classOf, isBuiltIn, isObject } from "../../base/support/objects";
import { MAX_UTF_BYTES, utfSize } from "./java-utf";

/** A type that Java's `DataOutput` can express: a name, and for a collection the types that it holds. */
export interface JavaType {
  readonly name: string;
  readonly of: readonly JavaType[];
}

export const COMPOUND_TYPE_NAME = "fatewire.Compound";
/** The mark that `brand` gives the `Compound` class. */
const COMPOUND_MARK = Symbol.for("fatewire.Compound");

const { boolean, byte, short, char, int, long, float, double } = SCALARS;
export const PRIMITIVES = new Map<string, ScalarWire>(
  [boolean, byte, short, char, int, long, float, double].map((each) => [each.name, each]),
);

/** How many types each collection holds. */
export const ARITIES = new Map([
  ["list", 1],
  ["set", 1],
  ["map", 2],
]);

export const leaf = (name: string): JavaType => ({ name, of: [] });
/** What an empty collection of no given type holds. */
export const NONE = leaf("none");

/** Collections nested deeper than this are stored as an `object`, which has the limits and cycle checks. */
const MAX_NESTING = 16;

export function holding(name: string, of: (JavaType | undefined)[]): JavaType | undefined {
  return of.includes(undefined) ? undefined : { name, of: of as JavaType[] };
}

export function javaTypeOfShape(shape: Declared): JavaType | undefined {
  if (shape.kind === "scalar") return PRIMITIVES.has(shape.name) ? leaf(shape.name) : undefined;
  if (shape.kind === "string") return leaf("string");
  if (shape.kind === "struct") return shape.name === COMPOUND_TYPE_NAME ? leaf("compound") : undefined;
  if (shape.kind === "array") return holding(shape.form === "set" ? "set" : "list", [javaTypeOfShape(shape.element)]);
  if (shape.kind !== "map" || shape.form !== "map") return undefined;
  return holding("map", [javaTypeOfShape(shape.key), javaTypeOfShape(shape.value)]);
}

/** The reverse of `javaTypeOfShape`, for the types that hold no compound and no collection of unknown items. */
export function shapeOfJavaType({ name, of }: JavaType): Declared | undefined {
  const [first, second] = of.map(shapeOfJavaType);
  if (name === "map") return first && second && { kind: "map", form: "map", varint: false, key: first, value: second };
  if (first) return { kind: "array", form: name === "set" ? "set" : "array", varint: false, element: first };
  return name === "string" ? STRING : PRIMITIVES.get(name);
}

/** The type that covers both, if there is one. */
export function unify(a: JavaType | undefined, b: JavaType | undefined): JavaType | undefined {
  if (a === NONE || b === NONE) return a === NONE ? b : a;
  return a && b && a.name === b.name
    ? holding(
        a.name,
        a.of.map((held, index) => unify(held, b.of[index])),
      )
    : undefined;
}

/** A collection's name and its columns: the elements, or the keys and the values. */
export function columnsOf(value: unknown): [string, unknown[][]] | undefined {
  const name = classOf(value)?.name;
  if (name === "Array" && Array.isArray(value)) return ["list", [Array.from(value)]];
  if (name === "Set" && isBuiltIn(value, name)) return ["set", [[...(value as Set<unknown>)]]];
  if (name !== "Map" || !isBuiltIn(value, name)) return undefined;
  const map = value as Map<unknown, unknown>;
  return ["map", [[...map.keys()], [...map.values()]]];
}

export function javaTypeOfValue(value: unknown, nesting = 0): JavaType | undefined {
  const primitive = [boolean, long, double].find((each) => each.fits(value));
  if (primitive) return leaf(primitive.name);
  if (typeof value === "string") return utfSize(value) <= MAX_UTF_BYTES ? leaf("string") : undefined;
  if (isObject(value) && COMPOUND_MARK in value) return leaf("compound");
  const [name, columns] = (nesting < MAX_NESTING && columnsOf(value)) || [];
  const common = (items: unknown[]): JavaType | undefined =>
    items.reduce<JavaType | undefined>((type, item) => type && unify(type, javaTypeOfValue(item, nesting + 1)), NONE);
  return name && columns ? holding(name, columns.map(common)) : undefined;
}

export function fits(type: JavaType, value: unknown): boolean {
  const primitive = PRIMITIVES.get(type.name);
  if (primitive) return primitive === float ? typeof value === "number" : primitive.fits(value);
  if (!ARITIES.has(type.name)) return javaTypeOfValue(value, MAX_NESTING)?.name === type.name;
  const [name, columns = []] = columnsOf(value) ?? [];
  return name === type.name && columns.every((items, index) => items.every((item) => fits(type.of[index], item)));
}
