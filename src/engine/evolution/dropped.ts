import type { Step } from "../../base/errors/path";
import { cached } from "../../base/support/collections";
import type { StoredPath } from "./audit";

/**
 * The parts of some data that a reading leaves out, as a tree of the steps that lead to them. Two readings of one value
 * often share a branch, and comparing them then does not go into it.
 */
export type Dropped = ReadonlyMap<Step, Dropped | "all">;

/** What is dropped at the end of a path, which has at least one step. */
export type Drop = readonly [path: StoredPath, what: Dropped | "all"];

export function droppedFrom(drops: readonly Drop[]): Dropped {
  type Branch = Map<Step, Dropped | "all">;
  const root: Branch = new Map();
  for (const [path, what] of drops) {
    let branch: Dropped | "all" = root;
    for (const step of path.slice(0, -1))
      if (branch !== "all") branch = cached(branch as Branch, step, () => new Map());
    if (branch !== "all") (branch as Branch).set(path[path.length - 1], what);
  }
  return root;
}

/** Whether the first reading drops a part that the second keeps. `counts` says which parts matter. */
export function dropsMore(
  first: Dropped,
  second: Dropped,
  counts: (path: StoredPath) => boolean = () => true,
): boolean {
  const path: Step[] = [];
  const search = (ours: Dropped | "all", theirs: Dropped | "all" | undefined): boolean => {
    if (ours === theirs || theirs === "all") return false;
    if (ours === "all") return counts(path);
    for (const [step, below] of ours) {
      path.push(step);
      if (search(below, theirs?.get(step))) return true;
      path.pop();
    }
    return false;
  };
  return search(first, second);
}
