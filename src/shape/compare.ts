import { childrenOf } from "./children";
import type { Shape, StructShape } from "./shape";
import { storableConstant } from "./struct";
import { cached } from "./values";

/** Judges two shapes of one kind, leaving their children aside. A verdict of `"whole"` covers the children too. */
type Judge = <S extends Shape>(a: S, b: S) => boolean | "whole";

/** Whether two graphs of shapes are equal. A pair that is met again is taken to be, which ends cycles. */
function equalGraphs(first: Shape, second: Shape, essence: (shape: Shape) => Shape, judge: Judge): boolean {
  const met = new Map<Shape, Set<Shape>>();
  const pairs = [[first, second]];
  for (const pair of pairs) {
    const [a, b] = pair.map(essence);
    const partners = cached(met, a, () => new Set<Shape>());
    if (a === b || partners.has(b)) continue;
    partners.add(b);
    const verdict = a.kind === b.kind && judge(a, b);
    if (verdict === "whole") continue;
    const [ours, theirs] = [childrenOf(a), childrenOf(b)];
    if (!verdict || ours.length !== theirs.length) return false;
    ours.forEach((child, index) => pairs.push([child, theirs[index]]));
  }
  return true;
}

export function sameItems(a: readonly unknown[] = [], b: readonly unknown[] = []): boolean {
  return a.length === b.length && a.every((item, index) => Object.is(item, b[index]));
}

/** What a stream stores of a shape itself, besides its children and its constant. */
function storedTraits(shape: Shape): readonly unknown[] {
  switch (shape.kind) {
    case "scalar":
      return [shape.tag];
    case "typedArray":
    case "typed":
      return [shape.name];
    case "enum":
      return shape.names;
    case "array":
    case "map":
      return [shape.form];
    case "optional":
      return [shape.absent];
    case "struct":
      return [shape.form, shape.name, ...shape.fields.map((field) => field.name)];
    case "union":
      return shape.labels ?? [];
    case "dynamic":
      return [shape.deferred];
    case "string":
    case "mapped":
    case "opaque":
    case "lazy":
      return [];
  }
}

/** What decides the values of a shape itself, beyond what is stored. */
function valueTraits(shape: Shape): readonly unknown[] {
  switch (shape.kind) {
    case "scalar":
      return [shape.name];
    case "enum":
      return shape.values;
    case "struct":
      return [shape.owner, shape.custom, shape.converts && shape.split, shape.constant?.value];
    case "mapped":
      return [shape.fromBase, shape.toBase];
    case "opaque":
      return [shape.read, shape.write];
    case "string":
    case "typedArray":
    case "array":
    case "map":
    case "optional":
    case "typed":
    case "union":
    case "dynamic":
    case "lazy":
      return [];
  }
}

/** The shape without the layers that leave no trace in a stream. */
export function asStored(shape: Shape): Shape {
  if (shape.origin) return shape.origin.stored;
  return shape.kind === "mapped" ? asStored(shape.base) : shape.kind === "lazy" ? shape.stored : shape;
}

/** Whether a stream stores the two alike. A constant that the first does not know matches any. */
export function storedAlike(first: Shape, second: Shape, { classesByName = false } = {}): boolean {
  return equalGraphs(first, second, asStored, (a, b) => {
    if (classesByName && a.kind === "struct" && a.name !== undefined)
      return a.name === (b as StructShape).name && "whole";
    const constant = storableConstant(a);
    if (constant && !Object.is(constant.value, storableConstant(b)?.value)) return false;
    return sameItems(storedTraits(a), storedTraits(b));
  });
}

/** What decides how a shape reads data that was stored otherwise. */
function evolutionTraits(shape: Shape): readonly unknown[] {
  const fields = shape.kind === "struct" ? shape.fields : [];
  return [
    ...(shape.migrations ?? []),
    shape.kind === "enum" && shape.fallback,
    ...fields.flatMap((field) => [field.default, ...(field.aliases ?? [])]),
  ];
}

const asWanted = (shape: Shape): Shape => shape.origin?.wanted ?? (shape.kind === "lazy" ? shape.stored : shape);

/** Whether the two are the same type, though they may have been spelled out separately. */
export function sameType(first: Shape, second: Shape, mayEvolve?: (shape: Shape) => boolean): boolean {
  return equalGraphs(first, second, asWanted, (a, b) => {
    if (!sameItems(storedTraits(a), storedTraits(b)) || !sameItems(valueTraits(a), valueTraits(b))) return false;
    if (mayEvolve?.(a) && !sameItems(evolutionTraits(a), evolutionTraits(b))) return false;
    return a.kind === "struct" && a.owner ? "whole" : true;
  });
}

/** Whether two plans make the same value of one stored object. For old data, their types must also evolve alike. */
export function readAlike(first: Shape, second: Shape): boolean {
  const isOld = [first, second].some((plan) => !storedAlike(asStored(plan), asWanted(plan)));
  // The classes in an open union are declared apart, so nothing here shows whether they have changed.
  return sameType(first, second, (shape) => isOld || shape.kind === "typed");
}

const SKETCHED_SHAPES = 64;

/** A short text that is equal for shapes which are stored alike, and seldom for others. A class is just its name. */
export function sketchOf(shape: Shape): string {
  const queue = [shape];
  const traits: unknown[] = [];
  for (let next = 0; next < queue.length; next++) {
    const each = asStored(queue[next]);
    if (each.kind === "struct" && each.name !== undefined) {
      traits.push(each.name);
      continue;
    }
    traits.push(each.kind, storedTraits(each).slice(0, SKETCHED_SHAPES), String(storableConstant(each)?.value));
    queue.push(...childrenOf(each).slice(0, SKETCHED_SHAPES - queue.length));
  }
  return traits.join();
}
