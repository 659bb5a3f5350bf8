// The walks from object to object. None is recursive, so a chain of objects may have any length.
import { type Step, within } from "../../base/errors/path";
import { cached } from "../../base/support/collections";
import { stepFor } from "../../engine/codec/values/contents";
import { stepOf } from "../../engine/shape/struct";
import type { ObjectType } from "./model/parts";
import { Chosen, Items, type State, Tracked } from "./state";

type Steps = (Step | undefined)[];

/** Calls `visit` for each object that the latest fields of this one hold. If given `steps`, it passes on the path too. */
function forEachHeld(
  { type, fields, next }: Tracked,
  visit: (held: Tracked, steps?: Steps) => void,
  steps?: Steps,
): void {
  (next ?? fields).forEach((state, index) => {
    if (type.parts[index].holdsObjects) forEachIn(state, visit, steps && [stepOf(type.struct, index)]);
  });
}

function forEachIn(state: State, visit: (held: Tracked, steps?: Steps) => void, steps?: Steps): void {
  if (state instanceof Tracked) visit(state, steps);
  else if (state instanceof Chosen) forEachIn(state.inner, visit, steps);
  else if (state instanceof Items)
    for (const list of state.keys ? [state.keys, state.items] : [state.items])
      list.forEach((each, at) => forEachIn(each, visit, steps && [...steps, stepFor(state.keys?.[at], at)]));
}

/** The objects that the root no longer leads to. `walk` is a number that no other walk has had. */
export function unreached(objects: Map<number, Tracked>, root: Tracked, walk: number): Tracked[] {
  const reached: Tracked[] = [];
  const reach = (object: Tracked): unknown =>
    object.reachedIn !== walk && ((object.reachedIn = walk), reached.push(object));
  reach(root);
  for (const object of reached) forEachHeld(object, reach);
  return reached.length === objects.size ? [] : [...objects.values()].filter(({ reachedIn }) => reachedIn !== walk);
}

/** All other objects that lead to one of `held`. */
export function holdersOf(held: readonly Tracked[], all: Iterable<Tracked>): Tracked[] {
  const [holders, found] = [new Map<Tracked, Tracked[]>(), new Set(held)];
  for (const holder of all) forEachHeld(holder, (object) => cached(holders, object, () => []).push(holder));
  for (const object of found) for (const holder of holders.get(object) ?? []) found.add(holder);
  return [...found].slice(held.length);
}

/** The objects in an order in which each comes after those among them that it holds, as far as cycles allow. */
export function innermostFirst(objects: readonly Tracked[]): Tracked[] {
  const [unopened, finished, stack] = [new Set(objects), new Set<Tracked>(), [...objects].reverse()];
  for (let object = stack.at(-1); object; object = stack.at(-1)) {
    if (unopened.delete(object)) forEachHeld(object, (held) => unopened.has(held) && stack.push(held));
    else finished.add(stack.pop() as Tracked);
  }
  return [...finished];
}

/** Adds the shortest path from the root to an object to a failure. Objects are handled from a queue, so no stack has it. */
export function withinObject(thrown: unknown, target: Tracked, root: Tracked): unknown {
  const ways = new Map<Tracked, { holder: Tracked; steps: Steps } | undefined>([[root, undefined]]);
  for (const holder of ways.keys())
    if (!ways.has(target))
      forEachHeld(holder, (held, steps = []) => ways.has(held) || ways.set(held, { holder, steps }), []);
  for (let way = ways.get(target); way; way = ways.get(way.holder)) thrown = way.steps.reduceRight(withinStep, thrown);
  return thrown;
}

const withinStep = (thrown: unknown, step?: Step): unknown => (step === undefined ? thrown : within(thrown, step));

export const withinField = (thrown: unknown, { struct }: ObjectType, index: number): unknown =>
  withinStep(thrown, stepOf(struct, index));
