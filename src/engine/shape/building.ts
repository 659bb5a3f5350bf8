import { DEFAULT_LIMITS, type Limits } from "../../base/bytes/limits";
import type { Class } from "../../base/support/objects";

/** What a reader was told that matters while values are built. */
export interface ReadSettings {
  readonly limits: Limits;
  readonly refusesUnknownFields: boolean;
  readonly keepsUnknownFields?: boolean;
  /** Where a value is stored with references: an object that stands for this one value. */
  readonly graph?: object;
}

export const DEFAULT_SETTINGS: ReadSettings = { limits: DEFAULT_LIMITS, refusesUnknownFields: false };

/** What `refine` adds to a type. */
export interface Rule {
  readonly check: (value: unknown) => unknown;
  readonly message: string;
  /** The code of the issue that breaking it gives. */
  readonly code?: string;
  /** The part of the value that the issue is about, in property names and indexes. */
  readonly path?: readonly (string | number)[];
  /** The keyword of JSON Schema that the check stands for, with its value as that schema has it. */
  readonly keyword?: { readonly name: string; readonly value: number | string };
}

/** The only way to reach a `#private` field. */
export interface Access {
  get(instance: unknown): unknown;
  set(instance: unknown, value: unknown): void;
}

/** Where the value of a field lives in an object. */
export interface Property {
  /** `undefined` for a stored field that is read and dropped. */
  readonly key: string | undefined;
  readonly access?: Access;
  /** Fields are assigned in the order of their ranks, and without ranks as they are stored. */
  readonly rank?: number;
  /** The value `undefined` adds no key to the object. */
  readonly omitsKey?: boolean;
}

/** How the values of a struct's fields become an object. */
export type Build =
  | { readonly how: "literal"; readonly typeName?: string }
  | { readonly how: "assign"; readonly Class: Class; readonly construct: boolean }
  | {
      /** The object is made from some fields, and the others are assigned. A cycle may pass through those. */
      readonly how: "start";
      /** The keys of the fields whose values `start` takes. */
      readonly needs: readonly (string | undefined)[];
      /** How many of those are parameters without a default value. */
      readonly required?: number;
      readonly start: (needed: unknown[]) => unknown;
      readonly assign?: (field: Property, instance: unknown, value: unknown) => void;
    }
  | {
      readonly how: "call";
      readonly make: (values: unknown[], settings: ReadSettings) => unknown;
      /** For a class with `create`: like `make`, and it adds the keys that `create` looks at to the set. */
      readonly watch?: (values: unknown[], lookedAt: Set<unknown>) => unknown;
    };

/** How a struct's object is made. */
export interface Building {
  readonly build: Build;
  /** The class that is built, if it is one. */
  readonly owner?: Class;
  /** Runs the `@AfterRead` methods of an instance that is complete. `inspect` is shown what each one returns. */
  readonly afterRead?: (instance: unknown, inspect?: (result: unknown) => void) => void;
}
