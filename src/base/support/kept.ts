// With `unknownFields: "keep"`, an object carries what its reader did not know under one of these keys. Spreading and
// Immer copy an enumerable symbol key along with the object, while `Object.keys` and `JSON.stringify` pass over it.

export const KEPT_BYTES: unique symbol = /* @__PURE__ */ Symbol.for("fatewire.kept");
export const KEPT_JSON: unique symbol = /* @__PURE__ */ Symbol.for("fatewire.keptJson");

/** What an object carries under one of those keys. The copies of an object share it. */
export abstract class Carried {
  /** It holds no data, and only says which stored struct its object was read from. */
  declare readonly isMark?: boolean;
  /** Its reader sets this once it has found the object in the finished value. Nothing else ever changes. */
  isFound = false;

  /** Immer and MobX leave every instance of a class alone. Vue does so only if it has a tag of its own. */
  get [Symbol.toStringTag](): string {
    return "Kept";
  }

  /** The stored names of the unknown fields, and of the fields that held an unknown constant. */
  abstract keys(): string[];
  /** The same without one of its keys, or `undefined` if the rest means nothing without that. */
  abstract without(key: string): Carried | undefined;
}

export type Carrier = { [KEPT_BYTES]?: Carried; [KEPT_JSON]?: Carried };
