import type { ClassTable } from "../../engine/classes/contracts";
import { supplierOf } from "../../engine/codec/values/absence";
import { classlessType } from "../../engine/shape/classless-type";
import { formatPath, type Step } from "../../base/errors/path";
import { canBeAdded } from "../../engine/evolution/fields";
import { childrenOf, wireOf } from "../../engine/shape/children";
import type { Declared, DeclaredStruct, Family } from "../../engine/shape/declared";
import type { Stored } from "../../engine/shape/stored";
import { cached } from "../../base/support/collections";

// What a program could make up or translate when it read a type: its defaults, fallbacks and aliases. They are not a
// part of the descriptor, so a history keeps them as short texts, such as `default value.note`.

function stepsTo(type: Stored): Step[] {
  if (type.kind === "struct") return type.fields.map(({ name }) => name);
  return type.kind === "union" || type.kind === "map" ? childrenOf(type).map((_, index) => index) : [null];
}

/** The first path to each part of a stored type. */
function pathsIn(root: Stored): Map<Stored, string> {
  const paths = new Map([[root, "value"]]);
  for (const [type, path] of paths) {
    const steps = stepsTo(type);
    childrenOf(type).forEach((child, index) => paths.has(child) || paths.set(child, formatPath(path, [steps[index]])));
  }
  return paths;
}

const aliasFacts = (path: string, aliases: readonly unknown[] = []): string[] =>
  aliases.map((alias) => `alias ${path} ${JSON.stringify(alias)}`);

function factsOfPart(type: Declared, path: string, table: ClassTable): string[] {
  if (type.kind === "enum")
    return [
      ...(type.fallback === undefined ? [] : [`fallback ${path}`]),
      ...aliasFacts(path, [...(type.aliases ?? [])]),
    ];
  if (type.kind === "union" && type.fallback)
    return [`fallback ${path} ${JSON.stringify([type.tagKey, type.variants.indexOf(type.fallback)])}`];
  if (type.kind !== "struct") return [];
  return [
    ...(type.owner && table.boundClassOf(type.owner)?.binding.fallback ? [`fallback ${path}`] : []),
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

/** The facts of a type that is stored as `stored`. A part that stands for several keeps the facts that all of them have. */
export function readerFactsOf(stored: Stored, root: Declared, table: ClassTable): string[] {
  const paths = pathsIn(stored);
  const facts = new Map<Stored, string[]>();
  const met = new Map<Stored, Set<Declared>>();
  const pairs: [Stored, Declared][] = [[stored, wireOf(root)]];
  for (const [part, type] of pairs) {
    const partners = cached(met, part, () => new Set<Declared>());
    if (partners.size === partners.add(type).size) continue;
    const own = factsOfPart(type, paths.get(part) as string, table);
    facts.set(part, facts.get(part)?.filter((fact) => own.includes(fact)) ?? own);
    const theirs = childrenOf(type);
    childrenOf(part).forEach((child, index) => pairs.push([child, wireOf(theirs[index])]));
  }
  return [...facts.values()].flat().sort();
}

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
      if (type.kind !== "union") return type;
      const [[tagKey, index] = []] = details<[string, number]>("fallback", path);
      return { ...type, tagKey, fallback: type.variants[index ?? -1] as DeclaredStruct | undefined };
    },
  });
}

export const isFallbackClass = (facts: readonly string[]): boolean => facts.includes("fallback value");
