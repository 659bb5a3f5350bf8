import { EncodeError } from "../../../base/errors/errors";
import { show } from "../../../base/errors/show";
import type { MetaWithId } from "../../../declare/schema/annotations";
import { FAILED, tried } from "../../../engine/codec/values/read-back";
import type { Declared } from "../../../engine/shape/declared";
import { equalValues } from "../../../engine/shape/equal-values";
import type { Definitions, Identified } from "./definitions";
import { type Resolver, resolverOf, schemaComparer } from "./equality";
import type { JsonSchema } from "./targets";

// `.meta({ id })` gives a type a definition whose name does not depend on what else a document holds.

const OTHER_ID = "Another type needs another id, and so does a variant of a taggedUnion, which has its tag added.";

function refuse(reason: string): never {
  throw new EncodeError(reason, { code: "invalid-schema" });
}

export function idOf(type: Declared): string | undefined {
  // An abstract class has no object of its own, so its `id` goes to the choice among its subclasses.
  const id = type.meta?.id ?? (type.kind === "polymorphic" && type.base?.abstract ? type.base.meta?.id : undefined);
  if (id === undefined || (typeof id === "string" && /^[\w.-]+$/.test(id) && id !== "__proto__")) return id;
  return refuse(`an id of meta() is a name made of letters, digits, "_", "." and "-", not ${show(id)}.`);
}

/** The type as it was when it got its `id`, and the same type with only the annotations that were added since. */
export function splitAtId(type: Declared): [defined: Declared, added: Declared] {
  const { atId, ...words }: MetaWithId = type.meta ?? {};
  const [meta, rules] = (words.id === undefined ? undefined : atId) ?? [];
  const later = Object.entries(words).filter(([key, word]) => word !== meta?.[key as keyof typeof meta]);
  return [
    { ...type, meta, rules },
    { ...type, meta: Object.fromEntries(later), rules: type.rules?.slice(rules?.length) },
  ];
}

const resolverIn = (definitions: Definitions): Resolver => resolverOf(definitions.prefix, definitions.all());

/** Describes the output of types, and collects the definitions that this takes. */
export type Describer = [describe: (identified: Identified) => JsonSchema, definitions: Definitions];

/** The ids in the definitions of an input whose output is another schema, or cannot be described at all. */
export function idsThatDiffer(input: Definitions, startOutput: () => Describer): Set<string> {
  const differing = new Set<string>();
  for (;;) {
    const [describe, output] = startOutput();
    const rest = input.identified.filter(({ id }) => !differing.has(id));
    const failed = rest.find((identified) => tried(() => describe(identified)) === FAILED);
    // A failure leaves definitions that are only half there, so the others are described anew.
    if (failed) differing.add(failed.id);
    else {
      const [inOutput, outputs] = [resolverIn(output), output.all()];
      const isSame = schemaComparer(resolverIn(input), inOutput);
      for (const { id, schema } of rest) if (!isSame(schema, outputs.get(id))) differing.add(id);
      return differing;
    }
  }
}

/** Throws if two different types among the definitions have one name. */
export function checkIds(definitions: Definitions): void {
  const [own, resolve] = [definitions.all(), resolverIn(definitions)];
  const isSame = schemaComparer(resolve, resolve);
  const stray = definitions.identified.find(({ name, schema }) => !isSame(schema, own.get(name)));
  if (stray) refuse(`two different types are named ${show(stray.name)} by meta({ id }). ${OTHER_ID}`);
}

/**
 * For each component that was made here, its schema before it was converted for a target. A target writes a nullable
 * reference otherwise than a nullable object, and which part of a cycle is a reference depends on where it is entered.
 */
const unconverted = new WeakMap<object, JsonSchema>();

/** Adds the definitions that the components lack. It throws, and adds none, if they have another schema for an `id`. */
export function addComponents(
  components: Record<string, unknown>,
  definitions: Definitions,
  convert: (schema: JsonSchema) => JsonSchema,
): void {
  const existing = new Map(
    Object.entries(components).map(([name, each]) => [name, unconverted.get(each as object) ?? each]),
  );
  const isSame = schemaComparer(resolverIn(definitions), resolverOf(definitions.prefix, existing));
  for (const { name, schema } of definitions.identified)
    if (existing.has(name) && !isSame(schema, existing.get(name)) && !equalValues(convert(schema), components[name]))
      refuse(
        `the components have another schema named ${show(name)}. If it is of the same type, give both codecs the same ` +
          `options, such as checkRules and naming. ${OTHER_ID}`,
      );
  for (const [name, schema] of definitions.all())
    if (!existing.has(name)) unconverted.set((components[name] = convert(schema)), schema);
}
