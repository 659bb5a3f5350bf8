import { type Resolver, spelledOut } from "./equality";
import { anyOf, type JsonSchema, mapParts, NULL_SCHEMA, type Target } from "./targets";

// A validator may change what it checks, as Ajv does in Fastify. It converts a value to the type of the first choice of
// an `anyOf` that can take it, so `null` becomes 0 and "007" becomes 7. It leaves alone a value whose type is in a list.

const typesOf = ({ type = [] }: JsonSchema): string[] => [type as string | string[]].flat();

const hasOwnType = (schema: JsonSchema): boolean => schema.type !== undefined && schema.$ref === undefined;

/** A type that a validator may convert other values to for this schema, if there is one. */
function convertedType(schema: JsonSchema, resolve: Resolver): string | undefined {
  const whole = spelledOut(schema, resolve);
  const ofChoices = (whole.anyOf as JsonSchema[] | undefined)?.map((choice) => convertedType(choice, resolve));
  return (ofChoices ?? typesOf(whole)).find((type) => type !== undefined && type !== "object" && type !== "null");
}

function withNull(schema: JsonSchema): JsonSchema {
  if (typesOf(schema).includes("null")) return schema;
  const { const: only, ...rest } = schema;
  const values = only === undefined ? (schema.enum as unknown[] | undefined) : [only];
  return {
    ...rest,
    type: [...typesOf(schema), "null"],
    ...(values && { enum: [...values, null] }),
    ...(Array.isArray(schema.allOf) && { allOf: schema.allOf.map(withNull) }),
  };
}

/**
 * These keywords would apply to the other types of a list too. A `pattern` would not, but text of a fixed form is not
 * mistaken for another choice.
 */
const KEEPS_CHOICE_APART = /^(enum|const|allOf|title|description|deprecated|examples|pattern)$/;

/** Makes one schema of choices that each have a type of their own, if a validator could confuse them. */
function joined(choices: readonly JsonSchema[]): readonly JsonSchema[] {
  const types = choices.flatMap(typesOf);
  const isOneEach = new Set(types.map((type) => type.replace("integer", "number"))).size === types.length;
  const canJoin = choices.every(
    (each) => hasOwnType(each) && !Object.keys(each).some((key) => KEEPS_CHOICE_APART.test(key)),
  );
  const mayConfuse = types.filter((type) => type !== "object").length > 1;
  return isOneEach && canJoin && mayConfuse ? [Object.assign({}, ...choices, { type: types })] : choices;
}

/** Lets the choices take `null` before any of them could convert it. */
function orNull(choices: readonly JsonSchema[], resolve: Resolver): readonly JsonSchema[] {
  if (choices.length === 1 && hasOwnType(choices[0])) return [withNull(choices[0])];
  const first = choices.find((choice) => convertedType(choice, resolve));
  if (!first) return [...choices, NULL_SCHEMA];
  if (hasOwnType(first)) return choices.map((choice) => (choice === first ? withNull(choice) : choice));
  return [{ type: [convertedType(first, resolve), "null"], enum: [null] }, ...choices];
}

/** Uses a list of types in the place of each `anyOf` where one will do. */
export function withTypeLists(given: JsonSchema, target: Target, resolve: Resolver = () => undefined): JsonSchema {
  const schema = mapParts(given, (part) => withTypeLists(part, target, resolve));
  const { anyOf: choices, ...rest } = schema as JsonSchema & { anyOf?: JsonSchema[] };
  if (!choices) return schema;
  const others = choices.filter(({ type }) => type !== "null");
  // Ajv's strict mode refuses a list of two types other than `null`, so only the draft of Fastify has such lists.
  const listed = target === "draft-07" ? joined(others) : others;
  return { ...anyOf(others.length < choices.length ? orNull(listed, resolve) : listed), ...rest };
}

/**
 * Ajv refuses to fill in a `default` inside a choice, and Fastify then does not start. This gives the root and its
 * definitions without those defaults.
 */
export function withoutDefaultsInChoices(
  root: JsonSchema,
  definitions: ReadonlyMap<string, JsonSchema>,
  prefix: string,
): [root: JsonSchema, definitions: Map<string, JsonSchema>] {
  const referredInChoices = new Set<string>();
  const strip = (schema: JsonSchema, isInChoice: boolean): JsonSchema => {
    const copy = mapParts(schema, (part) => strip(part, isInChoice || "anyOf" in schema || "oneOf" in schema));
    if (isInChoice) delete copy.default;
    if (isInChoice && typeof copy.$ref === "string") referredInChoices.add(copy.$ref.slice(prefix.length));
    return copy;
  };
  const stripped = new Map([...definitions].map(([name, schema]) => [name, strip(schema, false)]));
  const strippedRoot = strip(root, false);
  // The loop reaches the names that it adds.
  for (const name of referredInChoices) stripped.set(name, strip(definitions.get(name) as JsonSchema, true));
  return [strippedRoot, stripped];
}
