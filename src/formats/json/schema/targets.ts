import type { Properties } from "../../../base/support/objects";

// Schemas are made in draft 2020-12, and then rewritten for the other targets.

/** A JSON Schema, as plain data. */
export type JsonSchema = Record<string, unknown>;

export type Target = "draft-2020-12" | "draft-07" | "openapi-3.0";

/** What each target has under `$schema`, and the key of its definitions. */
export const TARGETS: Record<Target, { readonly uri?: string; readonly section: string }> = {
  "draft-2020-12": { uri: "https://json-schema.org/draft/2020-12/schema", section: "$defs" },
  "draft-07": { uri: "http://json-schema.org/draft-07/schema#", section: "definitions" },
  "openapi-3.0": { section: "definitions" },
};

/** What comes before the name of a schema in an OpenAPI document. */
export const COMPONENTS = "#/components/schemas/";

/** The two keywords for each end of a range, and the sign of the direction in which a limit gets stricter. */
export const BOUNDS = [
  ["minimum", "exclusiveMinimum", 1],
  ["maximum", "exclusiveMaximum", -1],
] as const;

export const NULL_SCHEMA: JsonSchema = { type: "null" };

export function anyOf(schemas: readonly JsonSchema[]): JsonSchema {
  const flat = schemas.flatMap((schema) =>
    Object.keys(schema).join() === "anyOf" ? (schema.anyOf as JsonSchema[]) : [schema],
  );
  const distinct = [...new Map(flat.map((schema) => [JSON.stringify(schema), schema])).values()];
  return distinct.length === 0 ? { not: {} } : distinct.length === 1 ? distinct[0] : { anyOf: distinct };
}

/** A copy of the schema with each schema directly inside it replaced. */
export function mapParts(schema: JsonSchema, replace: (part: JsonSchema) => JsonSchema): JsonSchema {
  const entries = Object.entries(schema).map(([keyword, value]) => {
    if (/^(anyOf|oneOf|allOf|prefixItems)$/.test(keyword)) return [keyword, (value as JsonSchema[]).map(replace)];
    if (/^(items|additionalProperties|propertyNames)$/.test(keyword) && typeof value === "object")
      return [keyword, replace(value as JsonSchema)];
    if (keyword !== "properties") return [keyword, value];
    const properties = Object.entries(value as Properties).map(([key, part]) => [key, replace(part as JsonSchema)]);
    return [keyword, Object.fromEntries(properties)];
  });
  return Object.fromEntries(entries);
}

/** Before draft 2019-09, the keywords beside a reference were ignored. */
function withLoneReference({ $ref, ...rest }: JsonSchema): JsonSchema {
  if ($ref === undefined) return rest;
  return Object.keys(rest).length === 0 ? { $ref } : { allOf: [{ $ref }], ...rest };
}

function toDraft07(given: JsonSchema): JsonSchema {
  const { prefixItems, ...schema } = withLoneReference(mapParts(given, toDraft07));
  return prefixItems ? { ...schema, items: prefixItems } : schema;
}

/** OpenAPI 3.0 has no type `null`. `nullable` adds it to the `type` beside it, and an `enum` must list it too. */
function withNullable(schema: JsonSchema): JsonSchema {
  if (schema.type === "null") return { ...schema, type: "string", nullable: true, enum: [null] };
  const { anyOf: choices, ...rest } = schema as JsonSchema & { anyOf?: JsonSchema[] };
  const others = choices?.filter(({ type }) => type !== "null") ?? [];
  const typed = others.find(({ type }) => type !== undefined);
  if (!typed || others.length === choices?.length) return schema;
  const values = "const" in typed ? [typed.const] : (typed.enum as unknown[] | undefined);
  const nullable = { ...typed, nullable: true, const: undefined, enum: values && [...values, null] };
  return { ...anyOf(others.map((each) => (each === typed ? nullable : each))), ...rest };
}

function toOpenApi30(given: JsonSchema): JsonSchema {
  const converted = withLoneReference(mapParts(withNullable(given), toOpenApi30));
  const { const: only, examples, prefixItems, contentEncoding, ...schema } = converted;
  delete schema.propertyNames;
  // A variant with a description is no longer a reference, as a discriminator needs it to be.
  if (schema.discriminator && !(schema.oneOf as JsonSchema[]).every(({ $ref }) => $ref)) delete schema.discriminator;
  if (only !== undefined) schema.enum = [only];
  if (examples) schema.example = (examples as unknown[])[0];
  if (contentEncoding) schema.format = "byte";
  if (schema.type === "array") schema.items ??= prefixItems ? anyOf(prefixItems as JsonSchema[]) : {};
  for (const [bound, exclusive] of BOUNDS)
    if (exclusive in schema) Object.assign(schema, { [bound]: schema[exclusive], [exclusive]: true });
  return schema;
}

/** The schema for a target, as a copy that is the caller's to change. */
export function forTarget(schema: JsonSchema, target: Target): JsonSchema {
  const converted = target === "draft-07" ? toDraft07(schema) : target === "openapi-3.0" ? toOpenApi30(schema) : schema;
  return JSON.parse(JSON.stringify(converted));
}
