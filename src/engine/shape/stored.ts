import type {
  AdapterWire,
  ArrayWire,
  EnumWire,
  FieldWire,
  Leaf,
  MapWire,
  OptionalWire,
  PolymorphicWire,
  StructWire,
  UnionWire,
  UntypedWire,
} from "./wire";

/** A type as a descriptor gives it: the wire form alone. It is a graph, with cycles for recursive types. */
export type Stored =
  | Leaf
  | EnumWire
  | ArrayWire<Stored>
  | MapWire<Stored>
  | OptionalWire<Stored>
  | StoredStruct
  | PolymorphicWire
  | UnionWire<Stored>
  | AdapterWire
  | UntypedWire;

export type StoredStruct = StructWire<FieldWire<Stored>>;

/** A union that no schema can declare. As the last variant of another, it says that the rest are the forms of one type. */
export const FORMS_MARK: UnionWire<never> = { kind: "union", variants: [] };

/** The forms of one type, if this is the union that a writer of kept data has made of them. */
export function formsIn(stored: Stored): Stored[] | undefined {
  if (stored.kind !== "union" || stored.labels) return undefined;
  const last = stored.variants.at(-1);
  return last?.kind === "union" && last.variants.length === 0 ? stored.variants.slice(0, -1) : undefined;
}
