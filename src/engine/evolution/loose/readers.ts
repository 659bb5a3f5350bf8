import { show } from "../../../base/errors/show";
import { cached } from "../../../base/support/collections";
import { isObject, isPlainObject, type Properties } from "../../../base/support/objects";
import { shared } from "../../classes/shared";
import { makerOf, otherAbsent } from "../../codec/values/absence";
import { assembler } from "../../codec/values/assembly";
import { distinct, stepFor } from "../../codec/values/contents";
import { pickerOf } from "../../codec/variants/choice";
import type { Rule } from "../../shape/building";
import type {
  Declared,
  DeclaredEnum,
  DeclaredField,
  DeclaredOptional,
  DeclaredStruct,
  Family,
  Migration,
} from "../../shape/declared";
import { isNamed, unknownClass, variantsOf } from "../../shape/struct";
import type { ArrayWire, Leaf, MapWire } from "../../shape/wire";
import { constantIndex } from "../constants";
import { carrying } from "../keep/carrying";
import { variantFor } from "../migration-rule";
import { type FieldForm, keep, type Keeper, keeperFor } from "./format";
import { labelledReader } from "./labelled";
import { migratingReader } from "./migrations";
import { converting, type LooseRead, MISSING, mustBe, type Pass } from "./pass";
import type { LoosePicker, RankingFormat } from "./ranking";
import { readRecord } from "./record";
import { checkRules } from "./rules";
import { LooseStruct } from "./struct";

const DUPLICATES = { code: "uniqueItems", message: "must not have duplicates" };

/** The kinds whose loose form depends on the format alone. */
export type LooseLeaf = Extract<Declared, { kind: Leaf["kind"] | "enum" | "adapter" | "untyped" }>;

/**
 * Reads loose values as declared types, by the same rules as stored types. One subclass reads the values that were
 * stored without a schema, and another reads JSON.
 */
export abstract class LooseReaders implements RankingFormat {
  abstract readonly hasUndefined: boolean;
  readonly keeper?: Keeper;
  /** Whether an exception in a rule ends the reading. Otherwise it is a misfit. */
  protected throwsFromRules = false;
  private readonly readers = new WeakMap<Declared, LooseRead>();
  private readonly structs = new WeakMap<DeclaredStruct, LooseStruct>();

  abstract isRecord(value: unknown): value is object;
  abstract passesOver(struct: DeclaredStruct, key: string, item: unknown): boolean;
  abstract mayTake(variant: Declared): (value: unknown) => boolean;
  abstract typeNameOf(value: unknown, type: Declared): unknown;
  /** The key that holds the name of a class of the family, and whether a value must have it. */
  protected abstract tagOf(family: Family): { readonly key: string; readonly isRequired: boolean };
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

  structOf(type: DeclaredStruct): LooseStruct {
    return cached(this.structs, type, () => new LooseStruct(this.readable(type), this));
  }

  /** The struct with the fields that this format reads. */
  protected readable(type: DeclaredStruct): DeclaredStruct {
    return type;
  }

  fieldForm(_struct: DeclaredStruct, { name, aliases = [], shape }: DeclaredField): FieldForm {
    return { keys: [name, ...aliases], read: this.readerOf(shape) };
  }

  variantIn(family: Family, name: unknown): DeclaredStruct | undefined {
    // A loose value does not list the bases of its class, so only the declared class can stand in for it.
    const variant =
      typeof name === "string"
        ? variantFor(family, name, [family.name])
        : name === undefined && !this.tagOf(family).isRequired
          ? family.base
          : undefined;
    return variant?.abstract ? undefined : variant;
  }

  oldReader(migration: Migration, _today: Declared): LooseRead {
    return this.readerOf(migration.from());
  }

  private annotated(type: Declared): LooseRead {
    const today = this.byKind(type);
    const read = type.migrations ? migratingReader(type, today, this) : today;
    const { rules } = type;
    if (!rules) return read;
    // The length of an array is known even while its items are faulty, or not built yet.
    const onLength = type.kind === "array" && type.form === "array" ? rules.filter(({ keyword }) => keyword) : [];
    return (value, pass, depth) => {
      const start = pass.mark();
      const result = read(value, pass, depth);
      if (pass.ignoresRules) return result;
      if (pass.hasBuiltAll(start)) this.check(type, rules, result, pass);
      else if (Array.isArray(result)) this.check(type, onLength, result, pass);
      return result;
    };
  }

  protected check(type: Declared, rules: readonly Rule[], value: unknown, pass: Pass): void {
    checkRules(type, rules, value, pass, this.throwsFromRules);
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
        if (type.abstract) return (_, pass) => pass.misfit(() => `${type.name} is abstract, so it cannot be built.`);
        return type.form === "wrapper" ? this.wrapper(type) : this.struct(this.structOf(type));
      case "polymorphic":
        return this.family(type);
      case "union":
        if (type.labels) return labelledReader(type.labels, type.variants.map(this.readerOf, this));
        return (pickerOf(type) as LoosePicker).looseReader(type, this);
      case "mapped": {
        const [{ fromBase }, passingOn] = [type, carrying(type).fromBase];
        return converting(this.readerOf(type.base), (base, settings) =>
          (settings.keepsUnknownFields ? passingOn : fromBase)(base),
        );
      }
    }
  }

  /** Finds a constant by its name, and else gives the fallback. */
  protected constantNamed(type: DeclaredEnum, name: unknown, pass: Pass, shown: readonly unknown[]): unknown {
    const index = typeof name === "string" ? constantIndex(type, name) : -1;
    if (type.names[index] !== name) pass.adaptations++;
    if (index >= 0) return type.values[index];
    const hasFallback = type.fallback !== undefined && shown.some((each) => typeof each === typeof name);
    const keeps = pass.settings.keepsUnknownFields && this.keeper && !pass.isTrial;
    if (hasFallback && (!keeps || type.isKept)) {
      pass.fallBack();
      return type.fallback;
    }
    const wanted = `one of ${shown.map(show).join(", ")}`;
    const loss = hasFallback
      ? " Only a field of an object, or an array or a set there, can keep an unknown constant."
      : "";
    const problem = (): string => `expected ${wanted}, got ${show(name)}.${loss}`;
    return pass.misfit(problem, mustBe(wanted), undefined, "unknown-type");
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
      const [inner, start, notes] = [pass.descend(depth), pass.mark(), pass.notes];
      const results = new Array<unknown>(items.length);
      for (let index = 0; index < results.length; index++) {
        const before = notes.length;
        results[index] = read(items[index], pass, inner);
        if (notes.length === before) continue;
        pass.locate(before, index);
        if (pass.isFull) break;
      }
      return type.form === "array" || !pass.hasBuiltAll(start) ? results : pass.guard(toSet, results, DUPLICATES);
    };
  }

  protected keyReaderOf(type: MapWire<Declared>): LooseRead {
    return this.readerOf(type.key);
  }

  /** Whether the value is an object whose own keys are all that it holds. */
  protected isDictionary(value: unknown): value is Properties {
    return isPlainObject(value);
  }

  private map(type: MapWire<Declared>): LooseRead {
    const [readKey, readValue] = [this.keyReaderOf(type), this.readerOf(type.value)];
    if (type.form !== "map") {
      return (value, pass, depth) =>
        this.isDictionary(value)
          ? readRecord(value, readKey, readValue, pass, pass.descend(depth))
          : pass.expected("an object", value);
    }
    const toMap = (entries: [unknown, unknown][]): unknown => distinct(new Map(entries), entries.length);
    return (value, pass, depth) => {
      const entries = this.entriesOf(type, value, pass);
      if (!entries) return undefined;
      const [inner, start] = [pass.descend(depth), pass.mark()];
      const results: [unknown, unknown][] = [];
      const isPairs = Array.isArray(value);
      for (let index = 0; index < entries.length && !pass.isFull; index++) {
        const entry = entries[index];
        if (!Array.isArray(entry) || entry.length !== 2) {
          pass.expected("a [key, value] pair", entry, index);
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
      return pass.hasBuiltAll(start) ? pass.guard(toMap, results, DUPLICATES) : undefined;
    };
  }

  protected wrapper(type: DeclaredStruct): LooseRead {
    const read = this.readerOf(type.fields[0].shape);
    const assemble = assembler(type);
    return type.owner ? converting(read, (field, settings) => assemble([field], settings)) : read;
  }

  private family(family: Family): LooseRead {
    // Looking a class up by its name is slow. The answer holds until some class changes.
    const byName = new Map<unknown, LooseRead>();
    let foundAt = shared.changes;
    return (value, pass, depth) => {
      const name = this.typeNameOf(value, family) as string | undefined;
      if (foundAt !== shared.changes) byName.clear();
      foundAt = shared.changes;
      const known = byName.get(name);
      if (known) return known(value, pass, depth);
      const variant = this.variantIn(family, name);
      if (!variant) return this.noVariant(family, value, pass);
      const read = this.readerOf(variant);
      if (name === undefined || isNamed(variant, name)) return (byName.set(name, read), read(value, pass, depth));
      pass.fallBack();
      const [keeper, start] = [keeperFor(this, variant, pass), pass.mark()];
      const built = read(value, pass, depth);
      // If a migration knows this name, the class was only renamed, so the stored name is not kept.
      const isUnknown = keeper && !variantFor(family, name, []);
      return isUnknown ? keep(keeper, built, variant, { typeName: name }, pass, start) : built;
    };
  }

  private noVariant(family: Family, value: unknown, pass: Pass): undefined {
    if (!isObject(value) || Array.isArray(value)) return pass.expected("an object", value);
    const name = this.typeNameOf(value, family);
    const known = variantsOf(family).filter((variant) => !variant.abstract);
    const complaint =
      name === undefined ? MISSING : mustBe(`one of ${known.map((each) => show(each.name)).join(", ")}`);
    const problem = (): unknown =>
      typeof name === "string" && !variantFor(family, name, [])
        ? unknownClass(name, family.name)
        : `expected the name of a subclass of ${family.name}, got ${show(name)}.`;
    return pass.misfit(problem, complaint, this.tagOf(family).key);
  }
}
