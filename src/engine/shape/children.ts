import type { Step } from "../../base/errors/path";
import type { Declared } from "./declared";
import type { Plan, Shape } from "./plan";
import type { Stored } from "./stored";
import { stepOf, variantsOf } from "./struct";

/** The role that a shape's children have: a declared type has declared children, and so on. */
export type Role<S> = [S] extends [Declared]
  ? Declared
  : [S] extends [Plan]
    ? Plan
    : [S] extends [Stored]
      ? Stored
      : Shape;

/** The shapes that stand directly inside this one. A polymorphic one lists none: its classes come with the values. */
export function childrenOf<S extends Shape>(shape: S): Role<S>[] {
  const children: Role<S>[] = [];
  mapChildren(shape, (child) => (children.push(child), child));
  return children;
}

/** A copy of the shape with each child replaced. `step` is the child's step in an error's path, if it adds one. */
export function mapChildren<S extends Shape>(shape: S, replace: (child: Role<S>, step?: Step) => Role<S>): S {
  return { ...shape, ...replacedMembers(shape, replace as (child: Shape, step?: Step) => Shape) };
}

function replacedMembers(shape: Shape, replace: (child: Shape, step?: Step) => Shape): object | undefined {
  switch (shape.kind) {
    case "scalar":
    case "string":
    case "typedArray":
    case "constant":
    case "enum":
    case "adapter":
    case "polymorphic":
    case "untyped":
    case "lazy":
    case "refusal":
      return undefined;
    case "array":
      return { element: replace(shape.element, null) };
    case "map":
      return { key: replace(shape.key, null), value: replace(shape.value, null) };
    case "optional":
      return { inner: replace(shape.inner) };
    case "mapped":
    case "converted":
      return { base: replace(shape.base) };
    case "union":
      return { variants: shape.variants.map((variant, index) => replace(variant, shape.labels?.[index])) };
    case "struct":
      return {
        fields: shape.fields.map((field, index) => ({ ...field, shape: replace(field.shape, stepOf(shape, index)) })),
      };
  }
}

/** The root and all that `next` leads to from it, nearest first. */
export function reachedFrom<S extends Shape>(
  root: S,
  next: (shape: Role<S>) => readonly Role<S>[] = childrenOf as never,
): Role<S>[] {
  const shapes = new Set([root as Shape as Role<S>]);
  for (const shape of shapes) for (const child of next(shape)) shapes.add(child);
  return [...shapes];
}

/** Whether the root leads to a shape that passes the test. `barren` remembers the shapes that lead to none. */
export function isReached<S extends Shape>(
  root: S,
  test: (shape: S) => boolean,
  next: (shape: S) => readonly S[] = childrenOf as never,
  barren = new WeakSet<S>(),
): boolean {
  if (barren.has(root)) return false;
  const shapes = new Set([root]);
  for (const shape of shapes) {
    if (test(shape)) return true;
    for (const child of next(shape)) if (!barren.has(child)) shapes.add(child);
  }
  for (const shape of shapes) barren.add(shape);
  return false;
}

/** All types that a value of this one may hold, those of known subclasses included. */
export function typesWithin(root: Declared): Declared[] {
  return reachedFrom(root, (type) => (type.kind === "polymorphic" ? variantsOf(type) : childrenOf(type)));
}

/**
 * The types that a value of this one can be, behind optionals, conversions, wrappers, unions and families. A union with
 * labels is looked into only with `opensLabels`, because a stored path has a step for its variant.
 */
export function typesBehind(root: Declared, { opensLabels = false } = {}): Declared[] {
  return reachedFrom(root, (type) => {
    if (type.kind === "polymorphic") return variantsOf(type);
    const isLayer =
      type.kind === "optional" ||
      type.kind === "mapped" ||
      (type.kind === "union" && (opensLabels || !type.labels)) ||
      (type.kind === "struct" && type.form === "wrapper");
    return isLayer ? childrenOf(type) : [];
  });
}

/** A shape that leaves a trace in a descriptor. */
export type Visible<S = Shape> = Exclude<S, { kind: "mapped" | "converted" | "lazy" | "refusal" }>;

/** The shape without the layers that leave no trace in the bytes. */
export function wireOf(shape: Declared): Visible<Declared>;
export function wireOf(shape: Shape): Visible;
export function wireOf(shape: Shape): Visible {
  if ("origin" in shape && shape.origin) return shape.origin.stored;
  if (shape.kind === "mapped" || shape.kind === "converted") return wireOf(shape.base);
  return shape.kind === "lazy" || shape.kind === "refusal" ? shape.stored : shape;
}
