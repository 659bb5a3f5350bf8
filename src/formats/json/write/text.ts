import { cached } from "../../../base/support/collections";
import { makerOf } from "../../../engine/codec/values/absence";
import { pickerOf } from "../../../engine/codec/variants/choice";
import type { Declared, DeclaredField, DeclaredOptional, DeclaredStruct } from "../../../engine/shape/declared";
import { omitsUndefined } from "../fields";
import { isSimplyOmitted } from "./source";
import { generateCollectionText, generateStructText, generateTaggedUnionText } from "./text-source";
import type { JsonWriters } from "./writers";
import { familyWriter, type JsonWrite, lazyForStructs, type TextWrite, withRulesChecked } from "./writing";

const throughData =
  (write: JsonWrite): TextWrite =>
  (value, writing, depth) =>
    JSON.stringify(write(value, writing, depth));

/**
 * Writes declared types as JSON text. Where code can be generated for a type, that is faster than making plain data for
 * `JSON.stringify`. Every other type gets its text that way, and so all refusals are those of `JsonWriters`.
 */
export class TextWriters {
  private readonly writers = new WeakMap<Declared, TextWrite>();
  private readonly taggedWriters = new WeakMap<DeclaredStruct, TextWrite>();

  constructor(private readonly data: JsonWriters) {}

  /** The writer for a place that has no key to leave out. */
  presentWriterOf(type: Declared): TextWrite {
    return this.withUndefinedFrom(type, this.data.presentWriterOf(type));
  }

  /** `write` decides what stands for `undefined`, or refuses it. */
  private withUndefinedFrom(type: Declared, write: JsonWrite): TextWrite {
    const [usual, otherwise] = [this.writerOf(type), throughData(write)];
    if (!makerOf(type, undefined)) return usual;
    return (value, writing, depth) => usual(value, writing, depth) ?? otherwise(value, writing, depth);
  }

  private fieldWriterOf(struct: DeclaredStruct, field: DeclaredField): TextWrite {
    const { shape } = field;
    if (isSimplyOmitted(struct, field)) return this.writerOf((shape as DeclaredOptional).inner);
    return omitsUndefined(struct, field)
      ? this.writerOf(shape)
      : this.withUndefinedFrom(shape, this.data.fieldWriterOf(struct, field));
  }

  private writerOf(type: Declared): TextWrite {
    return (
      this.writers.get(type) ??
      lazyForStructs(this.writers, type, () => {
        const { generates, keepsUnknownFields } = this.data.mapping;
        const general = throughData(this.data.writerOf(type));
        const own = generates && !keepsUnknownFields && this.byKind(type, general);
        return own ? withRulesChecked(type, this.data.mapping, own) : general;
      })
    );
  }

  private byKind(type: Declared, general: TextWrite): TextWrite | undefined {
    if (type.kind === "array" || type.kind === "map")
      return generateCollectionText(type, this.data.mapping, general, (element) => this.presentWriterOf(element));
    if (type.kind === "struct") return this.struct(type, {}, general);
    if (type.kind === "polymorphic")
      return familyWriter(type, this.data.mapping, (variant, key) =>
        key === undefined ? this.writerOf(variant) : this.taggedWriterOf(variant, key),
      );
    if (type.kind === "union")
      return generateTaggedUnionText(type, general, (variant) => {
        const write = this.struct(variant, { pick: pickerOf(type).pick }, general);
        return write ? withRulesChecked(variant, this.data.mapping, write) : general;
      });
    if (type.kind !== "optional") return undefined;
    const [write, absent] = [this.writerOf(type.inner), JSON.stringify(type.absent)];
    return (value, writing, depth) => (value === type.absent ? absent : write(value, writing, depth));
  }

  private struct(
    type: DeclaredStruct,
    role: Parameters<typeof generateStructText>[1],
    general: TextWrite,
  ): TextWrite | undefined {
    return generateStructText(type, role, this.data.mapping, general, (field) => this.fieldWriterOf(type, field));
  }

  private taggedWriterOf(variant: DeclaredStruct, key: string): TextWrite {
    return cached(this.taggedWriters, variant, () => {
      const general = throughData(this.data.taggedWriterOf(variant, key));
      const own = this.struct(variant, { tag: [key, variant.name as string] }, general);
      return own ? withRulesChecked(variant, this.data.mapping, own) : general;
    });
  }
}
