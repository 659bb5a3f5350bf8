import { Carried } from "../../../base/support/kept";
import { getProperty, type Properties } from "../../../base/support/objects";
import type { Declared, DeclaredField, DeclaredStruct } from "../../shape/declared";
import { equalValues } from "../../shape/equal-values";
import { fieldValues } from "../../shape/struct";
import { constantsFor, type Fallbacks, mapItems } from "./collections";

// What an object carries that was read from JSON, or from a value that was stored without a type.

/** A field whose stored value today's type does not know, so that it was read as a fallback or got its default. */
export interface Replaced {
  readonly field: DeclaredField;
  readonly stored: unknown;
  /** For a collection: which of its items were read as the fallback. */
  readonly fallbacks?: Fallbacks;
  /** It is the tag of an unknown variant. */
  readonly isTag?: boolean;
  /** How the field was written right after reading. The stored value comes back for as long as that stays so. */
  readonly standIn?: unknown;
}

/** What a struct did not know of the loose object that it has read. */
export interface Unknown {
  /** The keys that it has no field for, with their values. */
  readonly entries?: readonly (readonly [key: string, value: unknown])[];
  readonly replaced?: readonly Replaced[];
  /** The name of the unknown subclass that it stands in for. */
  readonly typeName?: string;
}

export class LooseKept extends Carried implements Unknown {
  constructor(
    readonly readAs: DeclaredStruct,
    readonly entries: Required<Unknown>["entries"] = [],
    readonly replaced: readonly Replaced[] = [],
    readonly typeName?: string,
  ) {
    super();
  }

  /** The same with more. `write` gives the loose value of a field of the object that has been built. */
  adding(built: unknown, more: Unknown, write: (type: Declared, value: unknown) => unknown): LooseKept {
    const { readAs, entries, replaced, typeName } = this;
    const added = (more.replaced ?? []).map((each) => ({
      ...each,
      standIn: write(each.field.shape, valueOfField(readAs, each.field.name, built)),
    }));
    return new LooseKept(
      readAs,
      [...entries, ...(more.entries ?? [])],
      [...replaced, ...added],
      more.typeName ?? typeName,
    );
  }

  keys(): string[] {
    return [...this.replaced.map(({ field }) => field.name), ...this.entries.map(([key]) => key)];
  }

  without(key: string): LooseKept | undefined {
    if (this.replaced.some(({ field, isTag }) => isTag && field.name === key)) return undefined;
    const entries = this.entries.filter(([name]) => name !== key);
    const replaced = this.replaced.filter(({ field }) => field.name !== key);
    const isEmpty = entries.length + replaced.length === 0 && this.typeName === undefined;
    return isEmpty ? undefined : new LooseKept(this.readAs, entries, replaced, this.typeName);
  }

  /** The stored values that go back into the fields of an object, given how those are `written` by themselves. */
  restored(struct: DeclaredStruct, value: unknown, written: Properties): [key: string, value: unknown][] {
    return this.replaced.flatMap(({ field: { name }, stored, fallbacks, standIn }): [string, unknown][] => {
      const own = Object.hasOwn(written, name) ? getProperty(written, name) : undefined;
      if (!struct.fields.some((field) => field.name === name)) return [];
      if (!fallbacks) return equalValues(own, standIn) ? [[name, stored]] : [];
      const constants = constantsFor(fallbacks, valueOfField(struct, name, value));
      return constants.size === 0 || !own ? [] : [[name, mapItems(own, (item, index) => constants.get(index) ?? item)]];
    });
  }
}

const valueOfField = (struct: DeclaredStruct, name: string, value: unknown): unknown =>
  fieldValues(struct, value)[struct.fields.findIndex((field) => field.name === name)];
