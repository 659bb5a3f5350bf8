import type { JsonAccess } from "../../engine/shape/declared";

// A contract says which JSON a codec reads and writes. `json/` makes it and `history/` compares two of them, and neither
// folder may import the other. Lock files hold contracts, so the names and the meanings of these members are final.

/** The key of the function that gives a codec's contract. The command may load another copy of the library than its module. */
export const CONTRACT: unique symbol = /* @__PURE__ */ Symbol.for("fatewire.contract");

export interface Contract {
  /** What a path starts with, where the codec has no name of its own. */
  readonly name: string;
  readonly options: ContractOptions;
  /** A graph, with cycles for recursive types. */
  readonly root: Part;
}

/** The options of the codec that do not show in its parts. */
export interface ContractOptions {
  /** The contract is that of a codec's `output`, which reads nothing. */
  readonly onlyWrites?: boolean;
  readonly access?: string;
  readonly checkRules?: string;
  readonly coerce?: boolean | string;
  readonly migrations?: string;
  readonly nonFinite?: string;
  readonly nulls?: string;
  readonly timeZone?: string;
  readonly unknownFields?: string;
  readonly maxDepth?: number;
  readonly maxMessageBytes?: number;
}

/** The JSON of one type. */
export type Part = Form | Choice;

/** JSON of one kind. */
export type Form = LeafForm | ConstantsForm | ListForm | DictionaryForm | ObjectForm;

export interface WithKeywords {
  readonly keywords?: readonly { readonly name: string; readonly value: number | string }[];
}

export interface LeafForm extends WithKeywords {
  readonly kind: "leaf";
  /** The name of a scalar or of a class that stands as text, or `string`, or `any`. */
  readonly name: string;
}

export type Primitive = string | number | boolean | null;

export interface Constant {
  readonly json: Primitive;
  /** The name that it has in its enum. It is read under that too. */
  readonly name?: string;
  readonly aliases?: readonly string[];
  /** Its value is not its JSON, as `undefined` is not `null`. */
  readonly standsIn?: boolean;
  readonly isUndefined?: boolean;
}

/** An enum, a `unit`, a tag, or the `null` of an optional. */
export interface ConstantsForm {
  readonly kind: "constants";
  readonly constants: readonly Constant[];
  /** The JSON of the constant that an unknown one is read as. */
  readonly fallback?: Primitive;
}

/** An array in JSON. */
export interface ListForm extends WithKeywords {
  readonly kind: "list";
  /** `array`, `set`, `map`, or the name of a typed array. */
  readonly name: string;
  readonly item: Part;
}

/** An object with any keys. */
export interface DictionaryForm {
  readonly kind: "dictionary";
  /** `map` or `record`. */
  readonly name: string;
  readonly key: Part;
  readonly value: Part;
}

/** An object with known keys, or a tuple. */
export interface ObjectForm {
  readonly kind: "object";
  /** The name of its class, if it has one. */
  readonly name?: string;
  /** Neither takes a key that it lacks. A label is the one key of a variant of `either`. */
  readonly layout?: "tuple" | "label";
  readonly fields: readonly ContractField[];
  /** For a view: the fields of its class that it lacks and that have a `json` option, under their names in the program. */
  readonly secrets?: readonly Pick<ContractField, "key" | "json">[];
}

export interface ContractField {
  readonly key: string;
  /** Its name in the program, if that is not its key. */
  readonly property?: string;
  readonly aliases?: readonly string[];
  /** The direction in which this codec leaves it out. */
  readonly json?: JsonAccess;
  /** It picks a subclass, or a variant of a `taggedUnion`. */
  readonly tag?: "class" | "variant";
  /**
   * What a missing key is read as: JSON text, `undefined`, or a default that is `computed` or `secret`. Without this,
   * the key is required.
   */
  readonly missing?: string;
  /** The key is not always written. */
  readonly isOmissible?: boolean;
  /** Under `coerce`, what `""` counts as: `missing`, `refused`, `undefined` or JSON text. Without this, it is text like any other. */
  readonly blank?: string;
  readonly part: Part;
}

/** Any of several parts. With none, it is a type that has no JSON. */
export interface Choice {
  readonly kind: "choice";
  readonly variants: readonly Part[];
  /** Its one variant is the base of a `.map`. */
  readonly isConverted?: boolean;
  /** The old types of its migrations, which are read and never written. */
  readonly olds?: readonly Part[];
  /** The class that those migrate to, if it is one. */
  readonly name?: string;
}
