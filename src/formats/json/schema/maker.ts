import { EncodeError } from "../../../base/errors/errors";
import { stepInto } from "../../../base/errors/path";
import { makerOf } from "../../../engine/codec/values/absence";
import { variantTableOf } from "../../../engine/codec/variants/table";
import { canBeAdded } from "../../../engine/evolution/fields";
import { tagFieldOf } from "../../../engine/evolution/loose/unions";
import { builtInNamed } from "../../../engine/shape/built-ins";
import { wireOf } from "../../../engine/shape/children";
import type { Declared, DeclaredField, DeclaredStruct, DeclaredUnion, Family } from "../../../engine/shape/declared";
import { hasIdentity } from "../../../engine/shape/identity";
import { stepOf, variantsOf } from "../../../engine/shape/struct";
import type { ArrayWire, MapWire } from "../../../engine/shape/wire";
import { base64Pattern } from "../base64";
import type { JsonEngine } from "../engine";
import { declaredJsonOf, isRead, isWritten, keyOrder, omitsUndefined } from "../fields";
import { enumJson, isNullable, isObjectMap, jsonTypeOf, standsAsField, whyNoJson } from "../forms";
import type { Mapping } from "../mapping";
import { constantJson, elementOf, jsonScalar } from "../scalars";
import { currentTag, requireRoomForTag } from "../tags";
import { constantDefaults, descriptionOf, withKeywords } from "./annotations";
import type { ClassTag, Definitions, Subject } from "./definitions";
import { idOf, splitAtId } from "./ids";
import { anyOf, COMPONENTS, type JsonSchema, NULL_SCHEMA } from "./targets";

export interface Style {
  /** It describes what is read, and not what is written. */
  readonly isInput: boolean;
  /** Objects take no keys but their own. */
  readonly isClosed: boolean;
  /** It is for an OpenAPI document, where a choice by a tag has a `discriminator` and each variant requires the tag. */
  readonly isOpenApi: boolean;
}

/** What a struct has to know of the choice that it is a variant of. */
interface Role {
  readonly tag?: ClassTag;
  /** A validator checks properties in order. With this one or the tag in front, it leaves a wrong variant at once. */
  readonly firstKey?: string;
}

/** A URL may hold what the format `uri` does not allow, such as a `|` in its query. */
const URL_START = "^\\s*[A-Za-z][A-Za-z0-9+.-]*:";

function oneOfValues(values: readonly unknown[]): JsonSchema {
  const typeOf = (value: unknown): string => (Number.isInteger(value) ? "integer" : jsonTypeOf(value));
  const types = [...new Set(values.map(typeOf))];
  return anyOf(types.map((type) => ({ type, enum: [...new Set(values.filter((value) => typeOf(value) === type))] })));
}

function tuple(items: readonly JsonSchema[]): JsonSchema {
  const { length } = items;
  return { type: "array", ...(length > 0 && { prefixItems: items }), minItems: length, maxItems: length };
}

/** Describes the JSON of today's types, in draft 2020-12. Earlier forms, which are read too, are left out. */
export class SchemaMaker {
  private readonly mapping: Mapping;

  constructor(
    private readonly engine: JsonEngine,
    private readonly definitions: Definitions,
    private readonly style: Style,
  ) {
    this.mapping = engine.mapping;
  }

  /** The schema for a place with no key to leave out, where `undefined` is written as `null`. */
  present(type: Declared): JsonSchema {
    const schema = this.of(type);
    return makerOf(type, undefined) && !makerOf(type, null) ? anyOf([schema, NULL_SCHEMA]) : schema;
  }

  of(type: Declared, role: Role = {}): JsonSchema {
    const id = idOf(type);
    if (id !== undefined) return this.reference(id, type, role);
    const [subject, describe] = [this.subjectOf(type, role), (): JsonSchema => this.byKind(type, role)];
    return this.annotated(type, subject ? this.definitions.use(subject, describe) : describe());
  }

  private reference(id: string, type: Declared, given: Role): JsonSchema {
    const [defined, added] = splitAtId(type);
    // A typed class with no subclasses is one definition, and not a choice that refers to a second one.
    const variants = type.kind === "polymorphic" && !type.base?.abstract ? this.variantsIn(type) : [];
    const [core, { tag, firstKey }] = variants.length === 1 ? variants[0] : [type, given];
    // One definition serves every place, so it has the tag as the class is always written or not.
    const role = { firstKey, tag: tag && { key: tag.key, isRequired: this.mapping.tagsDeclaredClass } };
    const describe = (): JsonSchema => {
      const schema = this.byKind(core, role);
      return this.annotated(defined, core === type ? schema : this.annotated(core, schema));
    };
    const reference = this.definitions.useId(
      { id, type, tag: given.tag, subject: this.subjectOf(core, role) },
      describe,
    );
    const needsTag = tag?.isRequired && !role.tag?.isRequired;
    return this.annotated(added, {
      ...reference,
      ...(needsTag && { type: "object", properties: { [tag.key]: {} }, required: [tag.key] }),
      // A keyword needs its type beside it.
      ...(added.rules?.some(({ keyword }) => keyword) && this.byKind(type, role)),
    });
  }

  /** What a type without an `id` is defined as, if it is a class or holds itself. */
  private subjectOf(type: Declared, { tag }: Role): Subject | undefined {
    if (type.kind === "union") return { identity: type.variants, variety: "", type };
    if (type.kind === "struct") {
      const name = builtInNamed(type.name) ? undefined : type.name;
      // The copies that `refine` and `migrate` make of a struct have its very fields.
      return { identity: type.fields, variety: String(tag?.isRequired), name, type };
    }
    if (type.kind !== "polymorphic" || !type.Base || !this.style.isOpenApi) return undefined;
    // An abstract class has no object of its own, so in OpenAPI its name goes to the choice among its subclasses.
    const isAbstract = !this.variantsIn(type).some(([{ name }]) => name === type.name);
    return isAbstract ? { identity: type.Base, variety: "", name: type.name, type } : undefined;
  }

  private annotated(type: Declared, schema: JsonSchema): JsonSchema {
    const { isInput } = this.style;
    const meetsRules = isInput || !this.mapping.writesUnchecked;
    return {
      ...(meetsRules ? withKeywords(schema, type, isInput) : schema),
      ...descriptionOf(type, this.engine.writers),
    };
  }

  private byKind(type: Declared, role: Role): JsonSchema {
    const { isInput } = this.style;
    switch (type.kind) {
      case "scalar": {
        const { schema, outputSchema = schema } = jsonScalar(type, this.mapping);
        return (isInput ? schema : outputSchema) as JsonSchema;
      }
      case "string":
        return { type: "string" };
      case "typedArray":
        return type.name === "Uint8Array"
          ? { type: "string", contentEncoding: "base64", pattern: base64Pattern(isInput) }
          : { type: "array", items: this.of(elementOf(type)) };
      case "constant":
        return constantJson(type) === null ? NULL_SCHEMA : this.constant(constantJson(type));
      case "enum":
        return oneOfValues(enumJson(type, this.mapping));
      case "optional":
        return type.absent === null ? anyOf([this.of(type.inner), NULL_SCHEMA]) : this.of(type.inner);
      case "mapped":
        return this.of(type.base);
      case "array":
        return this.array(type);
      case "map":
        return this.map(type);
      case "struct":
        return this.struct(type, role);
      case "polymorphic":
        return this.family(type);
      case "union":
        return this.union(type);
      case "adapter":
        throw new EncodeError(whyNoJson(type) as string, { code: "unsupported" });
      case "untyped":
        return {};
    }
  }

  private constant(json: unknown): JsonSchema {
    return this.mapping.schemas.typeConstants || this.style.isOpenApi
      ? { type: jsonTypeOf(json), const: json }
      : { const: json };
  }

  private array({ form, element }: ArrayWire<Declared>): JsonSchema {
    // Two equal objects are still two members of a set.
    const isUnique = form === "set" && ["string", "enum", "scalar"].includes(element.kind) && !hasIdentity(element);
    return {
      type: "array",
      items: stepInto(null, () => this.present(element)),
      ...(isUnique && { uniqueItems: true }),
    };
  }

  private map(type: MapWire<Declared>): JsonSchema {
    const [key, value] = [type.key, type.value].map((part) => stepInto(null, () => this.present(part)));
    if (!isObjectMap(type)) return { type: "array", items: tuple([key, value]) };
    const stored = wireOf(type.key);
    const names = stored.kind === "enum" ? oneOfValues(enumJson(stored, this.mapping).map(String)) : key;
    return {
      type: "object",
      ...(Object.keys(names).join() !== "type" && { propertyNames: names }),
      additionalProperties: value,
    };
  }

  private union(union: DeclaredUnion): JsonSchema {
    const { variants, labels, tagKey } = union;
    if (labels)
      return anyOf(
        labels.map((label, index) => ({
          type: "object",
          properties: { [label]: stepInto(label, () => this.present(variants[index])) },
          required: [label],
          additionalProperties: false,
        })),
      );
    const firstKey = variantTableOf(union).discriminant?.key;
    const schemas = variants.map((variant) => this.of(variant, { firstKey }));
    if (tagKey === undefined) return anyOf(schemas);
    const tags = variants.map((variant) => tagFieldOf(variant, tagKey));
    const names = tags.map(({ shape }) => shape.value as string);
    return this.byTag(tags[0].name, names, schemas);
  }

  private byTag(key: string, names: readonly string[], schemas: readonly JsonSchema[]): JsonSchema {
    if (schemas.length < 2) return anyOf(schemas);
    // OpenAPI ignores a discriminator unless its variants are references.
    if (!this.style.isOpenApi || !schemas.every(({ $ref }) => $ref)) return { oneOf: schemas };
    // A framework that moves definitions among its components does not change a mapping, so that points there already.
    const targets = schemas.map(({ $ref }) => COMPONENTS + String($ref).slice(this.definitions.prefix.length));
    const mapping = Object.fromEntries(names.map((name, index) => [name, targets[index]]));
    return { oneOf: schemas, discriminator: { propertyName: key, mapping } };
  }

  /** The classes of a family that can be written, each with its tag. */
  private variantsIn(family: Family): [DeclaredStruct, Role][] {
    const { isInput, isOpenApi } = this.style;
    const { key, isRead: isTagRead, isRequired, isWrittenForBase } = currentTag(family, this.mapping)();
    const variants = variantsOf(family).filter((variant) => !variant.abstract);
    const tagOf = (variant: DeclaredStruct): ClassTag | undefined => {
      if (variant.name !== family.base?.name) return (requireRoomForTag(variant, key), { key, isRequired: true });
      if (isWrittenForBase) return { key, isRequired: isRequired || isOpenApi || !isInput };
      const hasRelatives = variants.length > 1 || variant.supertypes.length > 0;
      return isTagRead && hasRelatives && variant.form === "record" ? { key, isRequired: false } : undefined;
    };
    return variants.map((variant) => [variant, { tag: tagOf(variant) }]);
  }

  private family(family: Family): JsonSchema {
    const variants = this.variantsIn(family);
    const names = variants.map(([{ name }]) => name as string);
    const schemas = variants.map(([variant, role]) => this.of(variant, role));
    return this.byTag(currentTag(family, this.mapping)().key, names, schemas);
  }

  private struct(type: DeclaredStruct, role: Role): JsonSchema {
    const reason = whyNoJson(type);
    if (reason) throw new EncodeError(reason, { code: "unsupported" });
    if (builtInNamed(type.name) === "URL")
      return { type: "string", pattern: URL_START, examples: ["https://example.org/"] };
    if (standsAsField(type)) return this.of(type.fields[0].shape);
    if (type.form === "record") return this.record(type, role);
    return tuple(type.fields.map(({ shape }, index) => stepInto(index, () => this.present(shape))));
  }

  private record(type: DeclaredStruct, { tag, firstKey }: Role): JsonSchema {
    const { isInput, isClosed } = this.style;
    const { fields } = type;
    const properties: [string, JsonSchema][] = tag ? [[tag.key, this.constant(type.name)]] : [];
    const required = tag?.isRequired ? [tag.key] : [];
    const defaultOf =
      isInput && this.mapping.schemas.showDefaults ? constantDefaults(type, this.engine.writers) : undefined;
    const isFirst = (index: number): number => Number(fields[index].key === firstKey);
    const order = this.mapping.keyOrder === "declared" ? keyOrder(type, this.mapping) : [...fields.keys()];
    for (const index of order.sort((a, b) => isFirst(b) - isFirst(a))) {
      const field = fields[index];
      const direction = field.json && { [declaredJsonOf(field) as string]: true };
      // A client may send back what it got, also where other keys are refused.
      if (isInput && isClosed && field.json === "readOnly") properties.push([field.name, { ...direction }]);
      if (!(isInput ? isRead : isWritten)(field)) continue;
      const isRequired = !omitsUndefined(type, field) && !(isInput && canBeAdded(type, field));
      const schema = stepInto(stepOf(type, index), () => this.field(type, field, isRequired));
      properties.push([field.name, { ...schema, ...defaultOf?.(field), ...direction }]);
      if (isRequired) required.push(field.name);
      else if (isInput && this.mapping.schemas.listAliases)
        for (const alias of field.aliases ?? [])
          if (alias !== field.name) properties.push([alias, { ...schema, deprecated: true }]);
    }
    return {
      type: "object",
      properties: Object.fromEntries(properties),
      ...(required.length > 0 && { required }),
      ...(isClosed && { additionalProperties: false }),
    };
  }

  private field(struct: DeclaredStruct, field: DeclaredField, isRequired: boolean): JsonSchema {
    const { shape } = field;
    const { hasNullForUndefined, readsNullAsMissing } = this.mapping;
    if (hasNullForUndefined) return omitsUndefined(struct, field) ? this.of(shape) : this.present(shape);
    const takesNull = this.style.isInput && readsNullAsMissing && !isRequired;
    const schema = this.of(shape);
    if (takesNull) return anyOf([schema, NULL_SCHEMA]);
    // The schema of `unit(undefined)` is `null`, which stands for it everywhere but in a field.
    const isNull = ({ type }: JsonSchema): boolean => type === "null";
    const choices = (schema.anyOf as JsonSchema[] | undefined) ?? [schema];
    return choices.some(isNull) && !isNullable(shape) ? anyOf(choices.filter((each) => !isNull(each))) : schema;
  }
}
