import { cached } from "../../../base/support/collections";
import { isObject, type Properties } from "../../../base/support/objects";
import { anyOf, type JsonSchema } from "./targets";

/** Finds the schema that a reference points to. */
export type Resolver = (reference: string) => JsonSchema | undefined;

export const resolverOf =
  (prefix: string, schemas: ReadonlyMap<string, unknown>): Resolver =>
  (reference) =>
    schemas.get(reference.slice(prefix.length)) as JsonSchema | undefined;

/** The schema with what it refers to in the place of its reference. */
export function spelledOut(schema: JsonSchema, resolve: Resolver): JsonSchema {
  const { $ref, ...rest } = schema;
  const target = typeof $ref === "string" && resolve($ref);
  return target ? { ...spelledOut(target, resolve), ...rest } : schema;
}

/** Spells a schema out, and also those of its choices that refer to further choices. */
function flattened(schema: JsonSchema, resolve: Resolver): JsonSchema {
  const whole = spelledOut(schema, resolve);
  if (!Array.isArray(whole.anyOf)) return whole;
  const open = (choice: JsonSchema): JsonSchema => [spelledOut(choice, resolve)].find((each) => each.anyOf) ?? choice;
  return { ...whole, ...anyOf(whole.anyOf.map(open)) };
}

/** A `discriminator` only repeats the tags and the names of its variants, and `required` has no order. */
const comparable = (key: string, part: unknown): unknown =>
  key === "required" && Array.isArray(part)
    ? [...part].sort()
    : key === "discriminator" && isObject(part) && "propertyName" in part
      ? part.propertyName
      : part;

/** Makes the test of whether schemas from two documents say the same, whatever names their references have. */
export function schemaComparer(inFirst: Resolver, inSecond: Resolver): (first: unknown, second: unknown) => boolean {
  // A pair that is met again inside itself is taken to be equal. That holds for later tests if this one succeeds.
  let assumed = new Map<object, Set<object>>();
  const isSame = (first: unknown, second: unknown): boolean => {
    if (!isObject(first) || !isObject(second)) return first === second;
    const partners = cached(assumed, first, () => new Set());
    if (partners.has(second)) return true;
    partners.add(second);
    const [ours, theirs]: Properties[] = [flattened(first, inFirst), flattened(second, inSecond)];
    const keys = Object.keys(ours);
    return (
      keys.length === Object.keys(theirs).length &&
      keys.every(
        (key) => Object.hasOwn(theirs, key) && isSame(comparable(key, ours[key]), comparable(key, theirs[key])),
      )
    );
  };
  return (first, second) => {
    if (isSame(first, second)) return true;
    assumed = new Map();
    return false;
  };
}
