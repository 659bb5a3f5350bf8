import { show } from "../../../base/errors/show";
import { getProperty, isObject, isPlainObject, type Properties, setProperty } from "../../../base/support/objects";
import { makerOf, otherAbsent } from "../../codec/values/absence";
import { assembler } from "../../codec/values/assembly";
import { distinct, stepFor } from "../../codec/values/contents";
import { checkRead } from "../../codec/values/rules";
import type { Declared, DeclaredEnum, DeclaredOptional, DeclaredStruct, Family, Migration } from "../../shape/declared";
import { isNamed, unknownClass } from "../../shape/struct";
import type { ArrayWire, Leaf, MapWire } from "../../shape/wire";
import { constantIndex } from "../constants";
import { variantFor } from "../migration-rule";
import { type ChoiceFormat, migratingReader, unionReader } from "./choices";
import type { LooseRead, Pass } from "./pass";
import { LooseStruct } from "./struct";

/** The kinds whose loose form depends on the format alone. */
export type LooseLeaf = Extract<Declared, { kind: Leaf["kind"] | "enum" | "adapter" | "untyped" }>;

/**
 * Reads loose values as declared types, by the same rules as stored types. One subclass reads the values that were
 * stored without a schema, and another reads JSON.
 */
export abstract class LooseReaders implements ChoiceFormat {
  abstract readonly typeKey: string;
  abstract readonly hasUndefined: boolean;
  private readonly readers = new WeakMap<Declared, LooseRead>();

  abstract mayTake(variant: Declared): (value: unknown) => boolean;
  protected abstract leaf(type: LooseLeaf): LooseRead;
  /** The items of an array or a set, or `undefined` after a misfit. */
  protected abstract itemsOf(type: ArrayWire<Declared>, value: unknown, pass: Pass): readonly unknown[] | undefined;
  /** The entries of a map, or `undefined` after a misfit. */
  protected abstract entriesOf(
    type: MapWire<Declared>,
    value: unknown,
    pass: Pass,
  ): readonly (readonly unknown[])[] | undefined;
  protected abstract struct(struct: LooseStruct): LooseRead;

  readerOf(type: Declared): LooseRead {
    const known = this.readers.get(type);
    if (known) return known;
    // Every cycle passes through a struct, so making the reader of each on first use lets a type hold itself.
    let read: LooseRead | undefined;
    const standIn: LooseRead = (value, pass, depth) => {
      if (!read) this.readers.set(type, (read = this.annotated(type)));
      return read(value, pass, depth);
    };
    const reader = type.kind === "struct" ? standIn : this.annotated(type);
    this.readers.set(type, reader);
    return reader;
  }

  typeNameOf(value: unknown): unknown {
    return isObject(value) ? getProperty(value, this.typeKey) : undefined;
  }

  oldReader(migration: Migration, _today: Declared): LooseRead {
    return this.readerOf(migration.from());
  }

  private annotated(type: Declared): LooseRead {
    const today = this.byKind(type);
    const read = type.migrations ? migratingReader(type, today, this) : today;
    const { rules } = type;
    if (!rules) return read;
    const check = (value: unknown): unknown => checkRead(rules, value);
    return (value, pass, depth) => {
      const { gaps } = pass;
      const result = read(value, pass, depth);
      return pass.gaps === gaps && !pass.ignoresRules ? pass.guard(check, result) : result;
    };
  }

  protected byKind(type: Declared): LooseRead {
    switch (type.kind) {
      case "scalar":
      case "string":
      case "typedArray":
      case "constant":
      case "enum":
      case "adapter":
      case "untyped":
        return this.leaf(type);
      case "array":
        return this.array(type);
      case "map":
        return this.map(type);
      case "optional":
        return this.optional(type);
      case "struct":
        return type.form === "wrapper" ? this.wrapper(type) : this.struct(new LooseStruct(type, this));
      case "polymorphic":
        return this.family(type);
      case "union":
        return unionReader(type, this);
      case "mapped": {
        const [read, convert] = [this.readerOf(type.base), (base: unknown): unknown => type.fromBase(base)];
        return (value, pass, depth) => pass.build(pass.gaps, convert, read(value, pass, depth));
      }
    }
  }

  /** Finds a constant by its name, and else gives the fallback. */
  protected constantNamed(type: DeclaredEnum, name: unknown, pass: Pass, shown: readonly unknown[]): unknown {
    const index = typeof name === "string" ? constantIndex(type, name) : -1;
    if (type.names[index] !== name) pass.adaptations++;
    if (index >= 0) return type.values[index];
    if (type.fallback === undefined || !shown.some((each) => typeof each === typeof name))
      return pass.misfit(
        () => `expected one of ${shown.map(show).join(", ")}, got ${show(name)}.`,
        undefined,
        "unknown-type",
      );
    pass.fallBack();
    return type.fallback;
  }

  private optional(type: DeclaredOptional): LooseRead {
    const { absent } = type;
    const read = this.readerOf(type.inner);
    const other = otherAbsent(absent);
    const keepsOther = makerOf(type.inner, other) !== undefined;
    return (value, pass, depth) => {
      if (value === absent) return absent;
      if (value !== other || keepsOther) return read(value, pass, depth);
      pass.adaptations++;
      return absent;
    };
  }

  private array(type: ArrayWire<Declared>): LooseRead {
    const read = this.readerOf(type.element);
    const toSet = (items: unknown[]): unknown => distinct(new Set(items), items.length);
    return (value, pass, depth) => {
      const items = this.itemsOf(type, value, pass);
      if (!items) return undefined;
      const [inner, { gaps, notes }] = [pass.descend(depth), pass];
      const results = new Array<unknown>(items.length);
      for (let index = 0; index < results.length; index++) {
        const before = notes.length;
        results[index] = read(items[index], pass, inner);
        if (notes.length === before) continue;
        pass.locate(before, index);
        if (pass.isFull) break;
      }
      return type.form === "array" || pass.gaps !== gaps ? results : pass.guard(toSet, results);
    };
  }

  private map(type: MapWire<Declared>): LooseRead {
    const [readKey, readValue] = [this.readerOf(type.key), this.readerOf(type.value)];
    if (type.form !== "map") {
      return (value, pass, depth) => {
        if (!isPlainObject(value)) return pass.expected("an object", value);
        const inner = pass.descend(depth);
        const record: Properties = {};
        for (const key of Object.keys(value)) {
          if (pass.isFull) break;
          pass.part(readKey, key, inner, key);
          setProperty(record, key, pass.part(readValue, value[key], inner, key));
        }
        return record;
      };
    }
    const toMap = (entries: [unknown, unknown][]): unknown => distinct(new Map(entries), entries.length);
    return (value, pass, depth) => {
      const entries = this.entriesOf(type, value, pass);
      if (!entries) return undefined;
      const [inner, { gaps }] = [pass.descend(depth), pass];
      const results: [unknown, unknown][] = [];
      const isPairs = Array.isArray(value);
      for (let index = 0; index < entries.length && !pass.isFull; index++) {
        const entry = entries[index];
        if (!Array.isArray(entry) || entry.length !== 2) {
          pass.misfit(() => `expected a [key, value] pair, got ${show(entry)}.`, index);
          continue;
        }
        const [[key, item], before] = [entry, pass.notes.length];
        results.push(
          isPairs
            ? [pass.part(readKey, key, inner, 0), pass.part(readValue, item, inner, 1)]
            : [readKey(key, pass, inner), readValue(item, pass, inner)],
        );
        pass.locate(before, isPairs ? index : (stepFor(key, index) as string | number));
      }
      return pass.gaps === gaps ? pass.guard(toMap, results) : undefined;
    };
  }

  protected wrapper(type: DeclaredStruct): LooseRead {
    const read = this.readerOf(type.fields[0].shape);
    const assemble = assembler(type);
    return type.owner ? (value, pass, depth) => pass.build(pass.gaps, assemble, [read(value, pass, depth)]) : read;
  }

  private family(family: Family): LooseRead {
    return (value, pass, depth) => {
      // A custom struct with no class has no subclasses, and may have a field of any name.
      const name = family.Base || family.name === "" ? this.typeNameOf(value) : undefined;
      if (name === undefined && family.base) return this.readerOf(family.base)(value, pass, depth);
      if (!isObject(value)) return pass.expected("an object", value);
      if (typeof name !== "string")
        return pass.misfit(() => `expected the name of a subclass of ${family.name}, got ${show(name)}.`, this.typeKey);
      // A loose value does not list the bases of its class, so only the declared class can stand in for it.
      const variant = variantFor(family, name, [family.name]);
      if (!variant) return pass.misfit(() => unknownClass(name, family.name), this.typeKey);
      if (!isNamed(variant, name)) pass.fallBack();
      return this.readerOf(variant)(value, pass, depth);
    };
  }
}
