import { supplierOf } from "../../engine/codec/values/absence";
import { withRules } from "../../engine/codec/values/rules";
import { byValueAndByKeys } from "../../engine/evolution/loose/unions";
import { classlessType } from "../../engine/shape/classless-type";
import { formatPath } from "../../base/errors/path";
import { canBeAdded } from "../../engine/evolution/fields";
import type { Declared, DeclaredStruct, Family } from "../../engine/shape/declared";
import type { Stored } from "../../engine/shape/stored";
import { notedRules } from "./keyword-notes";
import { factsOf, pathsIn } from "./parts";

// What a program could make up or translate when it read a type: its defaults, fallbacks and aliases. They are not a
// part of the descriptor, so a history keeps them as short texts, such as `default value.note`.

const aliasFacts = (path: string, aliases: readonly unknown[] = []): string[] =>
  aliases.map((alias) => `alias ${path} ${JSON.stringify(alias)}`);

function factsOfPart(type: Declared, path: string): string[] {
  if (type.kind === "enum")
    return [
      ...(type.fallback === undefined ? [] : [`fallback ${path}`]),
      ...aliasFacts(path, [...(type.aliases ?? [])]),
    ];
  if (type.kind === "union" && type.fallback)
    return [`fallback ${path} ${JSON.stringify([type.tagKey, type.variants.indexOf(type.fallback)])}`];
  if (type.kind !== "struct") return [];
  return [
    ...(type.isFallback ? [`fallback ${path}`] : []),
    ...type.aliases.map((alias) => `name ${path} ${JSON.stringify(alias)}`),
    ...type.fields.flatMap((field) => {
      const own = formatPath(path, [field.name]);
      const hasDefault = !supplierOf({ ...field, default: undefined }) && canBeAdded(type, field);
      return [
        ...(hasDefault ? [`default ${own}`] : []),
        ...(field.aliases ?? []).map((alias) => `field ${own} ${JSON.stringify(alias)}`),
      ];
    }),
  ];
}

export const readerFactsOf = (stored: Stored, root: Declared): string[] => factsOf(stored, root, factsOfPart);

/** The type as a program with these facts had declared it. `familyNamed` gives its polymorphic classes. */
export function readerType(stored: Stored, facts: readonly string[], familyNamed: (name: string) => Family): Declared {
  const paths = pathsIn(stored);
  const details = <T>(what: string, path: string | undefined): T[] => {
    const start = `${what} ${path} `;
    return facts.filter((fact) => fact.startsWith(start)).map((fact) => JSON.parse(fact.slice(start.length)) as T);
  };
  return classlessType(stored, {
    field(struct, field) {
      const path = formatPath(paths.get(struct) as string, [field.name]);
      return {
        ...field,
        aliases: details("field", path),
        default: facts.includes(`default ${path}`) ? () => undefined : undefined,
      };
    },
    type(part, type) {
      const path = paths.get(part);
      if (type.kind === "polymorphic") return familyNamed(type.name);
      if (type.kind === "struct") return Object.assign(type, { aliases: details("name", path) });
      if (type.kind === "enum")
        return {
          ...type,
          aliases: new Map(details<[string, number]>("alias", path)),
          fallback: facts.includes(`fallback ${path}`) ? type.names[0] : undefined,
        };
      if (type.kind !== "union") return withRules(type, notedRules(part));
      const [[tagKey, index] = []] = details<[string, number]>("fallback", path);
      return {
        ...type,
        tagKey,
        pickerFor: type.labels ? undefined : byValueAndByKeys,
        fallback: type.variants[index ?? -1] as DeclaredStruct | undefined,
      };
    },
  });
}

export const isFallbackClass = (facts: readonly string[]): boolean => facts.includes("fallback value");
