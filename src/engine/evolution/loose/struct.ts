import { supplierOf } from "../../codec/values/absence";
import { assembler } from "../../codec/values/assembly";
import type { ReadSettings } from "../../shape/building";
import type { Declared, DeclaredField, DeclaredStruct } from "../../shape/declared";
import { TUPLE } from "../../shape/struct";
import { cached } from "../../../base/support/collections";
import { getProperty } from "../../../base/support/objects";
import { buildingWithAdded } from "../added-fields";
import { hasInitialisers, initialises, storedNameOf } from "../fields";
import { missingField } from "../losses";
import type { Pass, LooseRead } from "./pass";

/** Stands for a field that the value lacks, and that its class gets to initialise. */
const LEFT_TO_CLASS: unique symbol = Symbol("left to the class");

/** A value can lack its fields in ever new combinations, so only this many builders are kept. */
const MAX_BUILDERS = 64;

/** What differs between the formats of loose values, as far as structs go. */
export interface StructFormat {
  readerOf(type: Declared): LooseRead;
  /** The key that holds the name of a class. It is not a field. */
  readonly typeKey: string;
  /** Whether a key with the value `undefined` counts as present. */
  readonly hasUndefined: boolean;
}

/** Reads the fields of a record or a tuple from a loose value, and builds its object. */
export class LooseStruct {
  readonly readers: LooseRead[];
  /** Whether building runs no code of the user's. */
  readonly isPure: boolean;
  private readonly suppliers: ((() => unknown) | undefined)[];
  private readonly assemble: (values: unknown[], settings: ReadSettings) => unknown;
  private readonly builders = new Map<string, LooseStruct["assemble"]>();
  private readonly leavesToClass: boolean;

  constructor(
    readonly type: DeclaredStruct,
    private readonly format: StructFormat,
  ) {
    this.readers = type.fields.map(({ shape }) => format.readerOf(shape));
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
    if (value.length > fields.length) pass.misfit(() => `expected ${fields.length} elements, got ${value.length}.`);
    return value.length <= fields.length;
  }

  /** The value of each field, in order. `depth` is what is left for them. */
  values(value: object, pass: Pass, depth: number): unknown[] {
    const values = new Array<unknown>(this.readers.length);
    for (let index = 0; index < values.length && !pass.isFull; index++)
      values[index] = this.field(index, value, pass, depth);
    if (pass.notesUnknownFields) this.noteUnknown(value, pass);
    return values;
  }

  field(index: number, value: object, pass: Pass, depth: number): unknown {
    const field = this.type.fields[index];
    const own = getProperty(value, field.name);
    const name = own === undefined ? this.nameIn(value, field) : field.name;
    if (name === undefined) return this.supply(index, pass);
    if (name !== field.name) pass.adaptations++;
    return pass.part(this.readers[index], own ?? getProperty(value, name), depth, this.stepFor(name));
  }

  /** `gaps` is the pass's count from before the fields were read. Generated code brings a faster `assemble`. */
  build(values: unknown[], pass: Pass, gaps: number, assemble = this.assemble): unknown {
    if (pass.gaps !== gaps) return undefined;
    if (this.isPure) return assemble(values, pass.settings);
    return pass.build(
      gaps,
      this.leavesToClass && values.includes(LEFT_TO_CLASS) ? this.builderFor(values) : assemble,
      values,
    );
  }

  /** Builds the object from those values that are not left to the class. `start` replaces the way to make it. */
  builderFor(values: readonly unknown[], start?: () => unknown): LooseStruct["assemble"] {
    const { type, builders } = this;
    const present = [...values.keys()].filter((index) => values[index] !== LEFT_TO_CLASS);
    const make = (): LooseStruct["assemble"] => {
      const building = { ...buildingWithAdded(type, present), fields: present.map((index) => type.fields[index]) };
      const assemble = assembler(
        start
          ? { ...building, afterRead: undefined, build: { ...building.build, how: "start", needs: [], start } }
          : building,
      );
      return (all, settings) =>
        assemble(
          present.map((index) => all[index]),
          settings,
        );
    };
    return start || builders.size >= MAX_BUILDERS ? make() : cached(builders, present.join(), make);
  }

  /** Whether the value has one of the fields. */
  sharesField(value: object): boolean {
    return this.type.fields.some((field) => this.nameIn(value, field) !== undefined);
  }

  noteUnknown(value: object, pass: Pass): void {
    const known = new Set(this.type.fields.map((field) => this.nameIn(value, field)));
    if (this.type.name !== undefined) known.add(this.format.typeKey);
    for (const [key, item] of Object.entries(value))
      if (!known.has(key) && item !== undefined) pass.skip(this.stepFor(key));
  }

  private stepFor(name: string): string | number {
    return this.type.form === "tuple" ? Number(name) : name;
  }

  private nameIn(value: object, field: DeclaredField): string | undefined {
    return storedNameOf(
      field,
      (name) => getProperty(value, name) !== undefined || (this.format.hasUndefined && Object.hasOwn(value, name)),
    );
  }

  private supply(index: number, pass: Pass): unknown {
    const field = this.type.fields[index];
    const supply = this.suppliers[index];
    if (!supply && !initialises(this.type, field))
      return pass.misfit(
        () => (this.format.hasUndefined ? missingField(field) : "it is missing."),
        this.stepFor(field.name),
      );
    const { shape } = field;
    // An optional field is absent by design, and not because the value is of another version.
    if (shape.kind !== "optional" || shape.absent === null) pass.adaptations++;
    if (this.leavesToClass && !field.default) return LEFT_TO_CLASS;
    if (!field.default && shape.kind === "optional" && !shape.rules) return shape.absent;
    return pass.part(
      () => pass.build(pass.gaps, supply as () => unknown, undefined),
      undefined,
      0,
      this.stepFor(field.name),
    );
  }
}
