import { EncodeError } from "../../../base/errors/errors";
import { show } from "../../../base/errors/show";
import type { MetaWithId } from "../../../declare/schema/annotations";
import { FAILED, tried } from "../../../engine/codec/values/read-back";
import type { Declared } from "../../../engine/shape/declared";
import type { Definitions, Identified } from "./definitions";
import { type Resolver, resolverOf, schemaComparer } from "./equality";
import type { JsonSchema } from "./targets";

// `.meta({ id })` gives a type a definition whose name does not depend on what else a document holds.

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

/** Throws if the name for an `id` stands for two schemas, among the definitions or beside the `existing` components. */
export function checkIds(
  definitions: Definitions,
  converted: ReadonlyMap<string, JsonSchema>,
  existing: JsonSchema = {},
): void {
  const [own, resolve] = [definitions.all(), resolverIn(definitions)];
  const isSame = schemaComparer(resolve, resolve);
  const isAsBefore = schemaComparer(
    resolverOf(definitions.prefix, converted),
    resolverOf(definitions.prefix, new Map(Object.entries(existing))),
  );
  for (const { id, name, schema } of definitions.identified) {
    if (!isSame(schema, own.get(name)))
      refuse(`two different types are named ${show(name)} by meta({ id }). Give one of them another id.`);
    if (Object.hasOwn(existing, name) && !isAsBefore(converted.get(name), existing[name]))
      refuse(
        `the components have another schema named ${show(name)}, from another type or from a codec with other options. ` +
          `Give one of them an id other than ${show(id)}.`,
      );
  }
}
