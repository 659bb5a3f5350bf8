import { cached } from "../../../base/support/collections";
import { getProperty, isObject, type Properties } from "../../../base/support/objects";
import { supplierOf } from "../../codec/values/absence";
import { assembler } from "../../codec/values/assembly";
import type { ReadSettings } from "../../shape/building";
import type { Declared, DeclaredStruct } from "../../shape/declared";
import { TUPLE } from "../../shape/struct";
import { buildingWithAdded } from "../added-fields";
import { hasInitialisers, initialises } from "../fields";
import { collectedEnum, fallbacksIn, takingFallbacks } from "../keep/collections";
import type { Replaced, Unknown } from "../keep/loose";
import { missingField } from "../losses";
import { type FieldForm, keep, keeperFor, type LooseFormat } from "./format";
import { MISSING, type Pass } from "./pass";

/** Stands for a field that the value lacks, and that its class gets to initialise. */
const LEFT_TO_CLASS: unique symbol = Symbol("left to the class");

/** A value can lack its fields in ever new combinations, so only this many builders are kept. */
const MAX_BUILDERS = 64;

/** Builds an object from the values of its fields. */
type Assemble = (values: unknown[], settings: ReadSettings) => unknown;

/** Reads the fields of a record or a tuple from a loose value, and builds its object. */
export class LooseStruct {
  readonly forms: FieldForm[];
  /** Whether building runs no code of the user's. */
  readonly isPure: boolean;
  /** The index of the field for each key. */
  private readonly indexes: ReadonlyMap<string, number>;
  private readonly suppliers: ((() => unknown) | undefined)[];
  private readonly assemble: Assemble;
  private readonly builders = new Map<string, Assemble>();
  private readonly leavesToClass: boolean;

  constructor(
    readonly type: DeclaredStruct,
    private readonly format: LooseFormat,
  ) {
    this.forms = type.fields.map((field) => format.fieldForm(type, field));
    this.indexes = new Map(this.forms.flatMap(({ keys }, index) => keys.map((key) => [key, index])));
    this.suppliers = type.fields.map(supplierOf);
    this.isPure = !type.afterRead && (type.build.how === "literal" || type.build === TUPLE.build);
    this.assemble = assembler(type);
    this.leavesToClass = hasInitialisers(type);
  }

  /** Whether the value has the form of the struct. If it has not, that is noted as a misfit. */
  admits(value: unknown, isRecord: boolean, pass: Pass): boolean {
    const { form, fields } = this.type;
    if (form !== "tuple") return isRecord || Boolean(pass.expected("an object", value));
    if (!Array.isArray(value)) return Boolean(pass.expected("an array", value));
    // A longer array may be a list and no older tuple, so its end is not skipped.
    if (value.length <= fields.length) return true;
    const complaint = { code: "maxItems", message: `must have at most ${fields.length} items` };
    return Boolean(pass.misfit(() => `expected ${fields.length} elements, got ${value.length}.`, complaint));
  }

  /** Reads a value that the struct admits. `build` may replace the way in which its object is made from the fields. */
  read(value: object, pass: Pass, depth: number, build?: (values: unknown[]) => unknown): unknown {
    const start = pass.mark();
    const inner = pass.descend(depth);
    const values = new Array<unknown>(this.forms.length);
    const keeper = keeperFor(this.format, this.type, pass);
    let unknown: Unknown | undefined;
    if (pass.settings.keepsUnknownFields && !pass.isTrial && this.type.form === "record") {
      const replaced = this.readAllowingConstants(values, value, pass, inner);
      const entries = (keeper ? this.unknownKeys(value) : []).map(
        (key) => [key, pass.part(keeper!.read, (value as Properties)[key], inner, key)] as const,
      );
      if (entries.length + replaced.length > 0) unknown = { entries, replaced };
    } else {
      for (let index = 0; index < values.length && !pass.isFull; index++)
        values[index] = this.field(index, value, pass, inner);
    }
    if (pass.notesUnknownFields) this.noteUnknown(value, pass);
    if (!pass.hasBuiltAll(start)) return undefined;
    const built = build ? build(values) : this.build(values, pass);
    return keeper && unknown ? keep(keeper, built, this.type, unknown, pass, start) : built;
  }

  /** Fills `values`, and returns the fields in which an unknown constant was read as a fallback. */
  private readAllowingConstants(values: unknown[], value: object, pass: Pass, depth: number): Replaced[] {
    const { type, format } = this;
    const replaced: Replaced[] = [];
    for (let index = 0; index < values.length && !pass.isFull; index++) {
      const [field, key] = [type.fields[index], this.keyIn(value, index)];
      const [stored, lenient] = [key === undefined ? undefined : getProperty(value, key), takingFallbacks(field.shape)];
      const collected = lenient === field.shape ? undefined : collectedEnum(field.shape);
      // Nothing can keep a constant in a map or a tuple. Only a view, which keeps nothing, may lose it.
      const mayKeep = key !== undefined && lenient !== field.shape && (!isObject(stored) || collected || type.isView);
      if (!mayKeep || pass.attempt(this.forms[index].read, stored, depth).dropped.size === 0) {
        values[index] = this.field(index, value, pass, depth);
        continue;
      }
      values[index] = pass.part(format.readerOf(lenient), stored, depth, key);
      const read = (item: unknown): unknown => pass.attempt(format.readerOf(collected as Declared), item, depth).result;
      replaced.push({
        field,
        stored,
        fallbacks: collected && fallbacksIn(field.name, collected.fallback, stored, read),
      });
    }
    return replaced;
  }

  field(index: number, value: object, pass: Pass, depth: number): unknown {
    const { keys, read, isMissing } = this.forms[index];
    const own = keys.length > 0 ? getProperty(value, keys[0]) : undefined;
    if (own !== undefined && !isMissing?.(own)) return pass.part(read, own, depth, this.stepFor(keys[0]));
    const key = this.keyIn(value, index);
    if (key === undefined) return this.supply(index, pass, depth);
    if (key !== keys[0]) pass.adaptations++;
    return pass.part(read, getProperty(value, key), depth, this.stepFor(key));
  }

  /** Makes the object from fields that are all built. Generated code brings a faster `assemble`. */
  build(values: unknown[], pass: Pass, assemble = this.assemble): unknown {
    if (this.isPure) return assemble(values, pass.settings);
    const lacksSome = this.leavesToClass && values.includes(LEFT_TO_CLASS);
    return pass.build(lacksSome ? this.builderFor(values) : assemble, values);
  }

  /** Builds the object from those values that are not left to the class. `start` replaces the way to make it. */
  builderFor(values: readonly unknown[], start?: () => unknown): Assemble {
    const { type, builders } = this;
    const present = [...values.keys()].filter((index) => values[index] !== LEFT_TO_CLASS);
    const make = (): Assemble => {
      const building = { ...buildingWithAdded(type, present), fields: present.map((index) => type.fields[index]) };
      const assemble = assembler(
        start
          ? { ...building, afterRead: undefined, build: { ...building.build, how: "start", needs: [], start } }
          : building,
      );
      const presentOf = (all: unknown[]): unknown[] => present.map((index) => all[index]);
      return (all, settings) => assemble(presentOf(all), settings);
    };
    return start || builders.size >= MAX_BUILDERS ? make() : cached(builders, present.join(), make);
  }

  /** Whether the value has one of the fields. */
  sharesField(value: object): boolean {
    return this.forms.some((_, index) => this.keyIn(value, index) !== undefined);
  }

  /** The keys of the value that the struct does not read. An alias beside the field's own name is one of them. */
  unknownKeys(value: object): string[] {
    return Object.keys(value).filter((key) => {
      const [index, item] = [this.indexes.get(key), (value as Properties)[key]];
      if (item === undefined) return false;
      if (index === undefined) return !this.format.passesOver(this.type, key, item);
      return key !== this.forms[index].keys[0] && key !== (this.keyIn(value, index) ?? key);
    });
  }

  noteUnknown(value: object, pass: Pass): void {
    for (const key of this.unknownKeys(value)) pass.skip(this.stepFor(key));
  }

  /** The key under which the value has a field, if it has it. */
  keyIn(value: object, index: number): string | undefined {
    const { keys, isMissing } = this.forms[index];
    for (const key of keys) {
      const item = getProperty(value, key);
      if (item === undefined ? this.format.hasUndefined && Object.hasOwn(value, key) : !isMissing?.(item)) return key;
    }
    return undefined;
  }

  isRequired(index: number): boolean {
    return !this.suppliers[index] && !initialises(this.type, this.type.fields[index]);
  }

  private stepFor(name: string): string | number {
    return this.type.form === "tuple" ? Number(name) : name;
  }

  private supply(index: number, pass: Pass, depth: number): unknown {
    const field = this.type.fields[index];
    const { shape } = field;
    const { keys, read } = this.forms[index];
    if (this.isRequired(index)) {
      const problem = (): unknown => (this.format.hasUndefined ? missingField(field) : "it is missing.");
      return pass.misfit(problem, MISSING, this.stepFor(field.name));
    }
    // An optional field is absent by design, and not because the value is of another version.
    if (keys.length > 0 && (shape.kind !== "optional" || shape.absent === null)) pass.adaptations++;
    if (this.leavesToClass && !field.default) return LEFT_TO_CLASS;
    if (!field.default && shape.kind === "optional")
      return shape.rules ? pass.part(read, shape.absent, depth, this.stepFor(field.name)) : shape.absent;
    const supply = this.suppliers[index] as () => unknown;
    return pass.part(() => pass.build(supply, undefined), undefined, 0, this.stepFor(field.name));
  }
}
