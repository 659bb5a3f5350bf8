import type { Step } from "../errors/path";
import type { Shape } from "./shape";
import { stepOf } from "./struct";

/** The shapes that stand directly inside this one. Open unions list none: their variants come with the values. */
export function childrenOf(shape: Shape): Shape[] {
  const children: Shape[] = [];
  mapChildren(shape, (child) => (children.push(child), child));
  return children;
}

/** A copy of the shape with each child replaced. `step` is the child's step in an error's path, if it adds one. */
export function mapChildren(shape: Shape, replace: (child: Shape, step?: Step) => Shape): Shape {
  switch (shape.kind) {
    case "scalar":
    case "string":
    case "typedArray":
    case "enum":
    case "opaque":
    case "typed":
    case "dynamic":
    case "lazy":
      return shape;
    case "array":
      return { ...shape, element: replace(shape.element, null) };
    case "map":
      return { ...shape, key: replace(shape.key, null), value: replace(shape.value, null) };
    case "optional":
      return { ...shape, inner: replace(shape.inner) };
    case "mapped":
      return { ...shape, base: replace(shape.base) };
    case "union":
      return { ...shape, variants: shape.variants.map((variant, index) => replace(variant, shape.labels?.[index])) };
    case "struct":
      return {
        ...shape,
        fields: shape.fields.map((field, index) => ({ ...field, shape: replace(field.shape, stepOf(shape, index)) })),
      };
  }
}
