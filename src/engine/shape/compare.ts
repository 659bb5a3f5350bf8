import type { Step } from "../../base/errors/path";
import { cached } from "../../base/support/collections";
import { childrenOf, mapChildren, type Role } from "./children";
import type { Shape } from "./plan";

/** Two types, or two values, that stand in the same place, and whatever a comparison wants to carry along. */
type Pair = readonly [first: unknown, second: unknown, ...carried: unknown[]];

/** For each first part, the second ones that it has been compared with. */
export type MetPairs = Map<unknown, Set<unknown>>;

/**
 * Walks two graphs side by side, and says whether they agree everywhere. `compare` judges one pair: it gives `false`, or
 * the pairs inside that must agree too. To try one of several ways, it can call `agrees`. A pair that is met again is
 * taken to agree, which ends cycles. `identify` says what counts as the same pair, or gives nothing to judge it anew.
 */
export function agreeThroughout<P extends Pair>(
  root: P,
  compare: (pair: P, agrees: (other: P) => boolean) => readonly P[] | false,
  identify: (pair: P) => Pair | undefined = (pair) => pair,
  met: MetPairs = new Map(),
): boolean {
  const assumed: Pair[] = [];
  const pairs = [root];
  for (const pair of pairs) {
    const key = identify(pair);
    const partners = key && cached(met, key[0], () => new Set());
    if (partners && partners.size === partners.add(key[1]).size) continue;
    if (key) assumed.push(key);
    const inner = compare(pair, (other) => agreeThroughout(other, compare, identify, met));
    if (!inner) return (assumed.forEach(([first, second]) => met.get(first)?.delete(second)), false);
    for (const each of inner) pairs.push(each);
  }
  return true;
}

/** The children of two types side by side, each pair with its step in an error's path, if it adds one. */
export function childPairs<A extends Shape, B extends Shape>(first: A, second: B): [Role<A>, Role<B>, Step?][] {
  const [theirs, pairs] = [childrenOf(second), [] as [Role<A>, Role<B>, Step?][]];
  mapChildren(first, (child, step) => (pairs.push([child, theirs[pairs.length], step]), child));
  return pairs;
}
