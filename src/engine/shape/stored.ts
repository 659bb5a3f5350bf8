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
