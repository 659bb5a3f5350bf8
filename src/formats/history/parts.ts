import { formatPath, type Step } from "../../base/errors/path";
import { cached } from "../../base/support/collections";
import { childrenOf, wireOf } from "../../engine/shape/children";
import type { Declared } from "../../engine/shape/declared";
import type { Stored } from "../../engine/shape/stored";

// A history notes facts that no descriptor holds under the path of the part that they are about.

function stepsTo(type: Stored): Step[] {
  if (type.kind === "struct") return type.fields.map(({ name }) => name);
  return type.kind === "union" || type.kind === "map" ? childrenOf(type).map((_, index) => index) : [null];
}

/** The first path to each part of a stored type. */
export function pathsIn(root: Stored): Map<Stored, string> {
  const paths = new Map([[root, "value"]]);
  for (const [type, path] of paths) {
    const steps = stepsTo(type);
    childrenOf(type).forEach((child, index) => paths.has(child) || paths.set(child, formatPath(path, [steps[index]])));
  }
  return paths;
}

/** The facts of a type that is stored as `stored`. A part that stands for several keeps the facts that all of them have. */
export function factsOf(
  stored: Stored,
  root: Declared,
  factsOfPart: (type: Declared, path: string) => string[],
): string[] {
  const paths = pathsIn(stored);
  const facts = new Map<Stored, string[]>();
  const met = new Map<Stored, Set<Declared>>();
  const pairs: [Stored, Declared][] = [[stored, wireOf(root)]];
  for (const [part, type] of pairs) {
    const partners = cached(met, part, () => new Set<Declared>());
    if (partners.size === partners.add(type).size) continue;
    const own = factsOfPart(type, paths.get(part) as string);
    facts.set(part, facts.get(part)?.filter((fact) => own.includes(fact)) ?? own);
    const theirs = childrenOf(type);
    childrenOf(part).forEach((child, index) => pairs.push([child, wireOf(theirs[index])]));
  }
  return [...facts.values()].flat().sort();
}
