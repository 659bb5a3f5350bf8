import type { Shape, StructShape } from "./shape";

const known = [new WeakMap<StructShape, number>(), new WeakMap<StructShape, number>()];

/** No value of this shape takes fewer bytes. A count that needs more than the input holds is refused at once. */
export function minSize(shape: Shape, compact: boolean): number {
  switch (shape.kind) {
    case "scalar":
      return compact && shape.name === "int" ? 1 : shape.size;
    case "mapped":
      return minSize(shape.base, compact);
    case "opaque":
      return compact ? 1 : 0;
    case "struct": {
      const sizes = known[Number(compact)];
      if (!sizes.has(shape)) {
        // Stands in for a struct that holds itself.
        sizes.set(shape, 1);
        const sum = shape.fields.reduce((size, field) => size + minSize(field.shape, compact), 0);
        sizes.set(shape, Math.min(Math.max(sum, Number(compact)), 2 ** 31));
      }
      return sizes.get(shape) as number;
    }
    case "string":
    case "typedArray":
    case "enum":
    case "array":
    case "map":
    case "optional":
    case "typed":
    case "union":
    case "dynamic":
      return 1;
  }
}
