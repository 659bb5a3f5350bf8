import { makerOf } from "../../engine/codec/values/absence";
import { EncodeError, SchemaError } from "../../base/errors/errors";
import { explainEncode, stepInto } from "../../base/errors/path";
import { canBeAdded } from "../../engine/evolution/fields";
import type { Type } from "../../declare/schema/schema";
import { builtInNamed } from "../../engine/shape/built-ins";
import { wireOf } from "../../engine/shape/children";
import type { Declared, DeclaredStruct, Family } from "../../engine/shape/declared";
import { rootName } from "../../engine/shape/describe";
import { hasIdentity } from "../../engine/shape/identity";
import { stepOf, variantsOf } from "../../engine/shape/struct";
import type { ArrayWire, MapWire } from "../../engine/shape/wire";
import { cached } from "../../base/support/collections";
import { refusesUnknownFields, tableFor } from "../value/options";
import { BASE64_PATTERN } from "./base64";
import { hasKey, isObjectMap, omitsUndefined, requireRoomForName, standsAsField, whyNoJson } from "./forms";
import type { FromJsonOptions } from "./from-json";
import { typeKeyIn } from "./options";
import { constantJson, elementOf, jsonScalar } from "./scalars";

/** A JSON Schema, as plain data. */
export type JsonSchema = Record<string, unknown>;

export const DRAFTS = {
  "draft-2020-12": "https://json-schema.org/draft/2020-12/schema",
  "draft-07": "http://json-schema.org/draft-07/schema#",
} as const;

export type Draft = keyof typeof DRAFTS;

const NULL_SCHEMA = { type: "null" };

function anyOf(schemas: readonly JsonSchema[]): JsonSchema {
  const flat = schemas.flatMap((schema) =>
    Object.keys(schema).join() === "anyOf" ? (schema.anyOf as JsonSchema[]) : [schema],
  );
  return flat.length === 0 ? { not: {} } : flat.length === 1 ? flat[0] : { anyOf: flat };
}

/** Describes the JSON that today's types are written as. Earlier forms, which `fromJson` reads too, are left out. */
class SchemaMaker {
  private readonly definitions = new Map<string, JsonSchema>();
  /** By struct, then by the type name that its JSON must hold, or `""`. */
  private readonly names = new Map<object, Map<string, string>>();
  /** The structs with no name that are being described. One that is met again gets a definition. */
  private readonly open = new Set<object>();

  constructor(
    private readonly draft: Draft,
    private readonly typeKey: string,
    private readonly isClosed: boolean,
  ) {}

  document(type: Declared): JsonSchema {
    const root = this.present(type);
    const definitions = this.definitions.size > 0 && { [this.section]: Object.fromEntries(this.definitions) };
    // Tools that want an object at the top, as many do, would not follow a reference there.
    const top = typeof root.$ref === "string" ? this.definitions.get(root.$ref.split("/")[2]) : root;
    return { $schema: DRAFTS[this.draft], ...top, ...definitions };
  }

  private get section(): string {
    return this.draft === "draft-07" ? "definitions" : "$defs";
  }

  /** The schema for a place with no key to leave out, where `undefined` is written as `null`. */
  private present(type: Declared): JsonSchema {
    const schema = this.of(type);
    const needsNull = makerOf(type, undefined) && !makerOf(type, null);
    return needsNull && wireOf(type).kind !== "constant" ? anyOf([schema, NULL_SCHEMA]) : schema;
  }

  private of(type: Declared): JsonSchema {
    const reason = whyNoJson(type);
    if (reason) throw new EncodeError(reason, { code: "unsupported" });
    switch (type.kind) {
      case "scalar":
        return jsonScalar(type).schema as JsonSchema;
      case "string":
        return { type: "string" };
      case "typedArray":
        return type.name === "Uint8Array"
          ? { type: "string", contentEncoding: "base64", pattern: BASE64_PATTERN }
          : { type: "array", items: this.of(elementOf(type)) };
      case "constant":
        return constantJson(type) === null ? NULL_SCHEMA : { const: constantJson(type) };
      case "enum":
        return type.names.length > 0 ? { type: "string", enum: type.names } : anyOf([]);
      case "optional":
        return type.absent === null ? anyOf([this.of(type.inner), NULL_SCHEMA]) : this.of(type.inner);
      case "mapped":
        return this.of(type.base);
      case "array":
        return this.array(type);
      case "map":
        return this.map(type);
      case "struct":
        return this.struct(type, "");
      case "polymorphic":
        return anyOf(variantsOf(type).map((variant) => this.variant(type, variant)));
      case "union":
        return anyOf(
          type.variants.map((variant, index) =>
            type.labels ? this.labelled(type.labels[index], variant) : this.of(variant),
          ),
        );
      case "adapter":
      case "untyped":
        return {};
    }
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
    if (!isObjectMap(type)) return { type: "array", items: this.tuple([key, value]) };
    return {
      type: "object",
      ...(wireOf(type.key).kind !== "string" && { propertyNames: key }),
      additionalProperties: value,
    };
  }

  private tuple(items: readonly JsonSchema[]): JsonSchema {
    const positions = items.length > 0 && { [this.draft === "draft-07" ? "items" : "prefixItems"]: items };
    return { type: "array", ...positions, minItems: items.length, maxItems: items.length };
  }

  private labelled(label: string, variant: Declared): JsonSchema {
    const properties = { [label]: stepInto(label, () => this.present(variant)) };
    return { type: "object", properties, required: [label], additionalProperties: false };
  }

  private variant({ base, Base }: Family, variant: DeclaredStruct): JsonSchema {
    const isBase = variant.name === base?.name;
    if (Base && (!isBase || variant.form === "record")) requireRoomForName(variant, this.typeKey);
    return isBase ? this.of(variant) : this.struct(variant, variant.name as string);
  }

  /** A class always gets a definition, and another struct if it holds itself. */
  private struct(type: DeclaredStruct, typeName: string): JsonSchema {
    const reason = whyNoJson(type);
    if (reason) throw new EncodeError(reason, { code: "unsupported" });
    // The copies that `refine` and `migrate` make of a struct have its very fields.
    const identity = type.fields;
    const names = cached(this.names, identity, () => new Map<string, string>());
    const isClass = type.name !== undefined && !builtInNamed(type.name);
    if (!names.has(typeName)) {
      if (isClass || this.open.has(identity)) names.set(typeName, this.reserve(type.name ?? "Recursive"));
      if (!this.open.has(identity) || isClass) {
        this.open.add(identity);
        const schema = this.body(type, typeName);
        this.open.delete(identity);
        if (!names.has(typeName)) return schema;
        this.definitions.set(names.get(typeName) as string, schema);
      }
    }
    return { $ref: `#/${this.section}/${names.get(typeName)}` };
  }

  /** A free name that needs no escaping in a reference, and that OpenAPI takes too. */
  private reserve(wanted: string): string {
    const stem = wanted.replace(/[^\w.-]|^$|^__proto__$/g, "_");
    let name = stem;
    for (let number = 2; this.definitions.has(name); number++) name = stem + number;
    this.definitions.set(name, {});
    return name;
  }

  private body(type: DeclaredStruct, typeName: string): JsonSchema {
    if (standsAsField(type)) return this.of(type.fields[0].shape);
    const schemas = type.fields.map((field, index) =>
      stepInto(stepOf(type, index), () =>
        omitsUndefined(type, field) ? this.of(field.shape) : this.present(field.shape),
      ),
    );
    if (type.form === "tuple") return this.tuple(schemas);
    const { typeKey } = this;
    const properties: [string, JsonSchema][] = [];
    const required = typeName ? [typeKey] : [];
    if (type.name !== undefined && !builtInNamed(type.name) && !hasKey(type.fields, typeKey))
      properties.push([typeKey, { const: type.name }]);
    type.fields.forEach((field, index) => {
      properties.push([field.name, schemas[index]]);
      if (!omitsUndefined(type, field) && !canBeAdded(type, field)) required.push(field.name);
      else
        for (const alias of field.aliases ?? [])
          if (alias !== field.name) properties.push([alias, { ...schemas[index], deprecated: true }]);
    });
    return {
      type: "object",
      properties: Object.fromEntries(properties),
      ...(required.length > 0 && { required }),
      ...(this.isClosed && { additionalProperties: false }),
    };
  }
}

export function jsonSchemaIn(draft: Draft, type: Type, options: FromJsonOptions | undefined): JsonSchema {
  const declared = tableFor(options).linker.link(type);
  const maker = new SchemaMaker(draft, typeKeyIn(options), refusesUnknownFields(options));
  try {
    // The copy is the caller's to change.
    return JSON.parse(JSON.stringify(maker.document(declared)));
  } catch (thrown) {
    const { reason, path, code } = explainEncode(thrown, rootName(declared));
    throw new SchemaError(reason, { path, code });
  }
}

/** The JSON Schema (draft 2020-12) of what `toJson` writes. With `unknownFields: "refuse"`, objects take no other keys. */
export function jsonSchemaOf(type: Type, options?: FromJsonOptions): JsonSchema {
  return jsonSchemaIn("draft-2020-12", type, options);
}
