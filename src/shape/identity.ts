import { ANY_DATE, SCALARS } from "./scalars";
import type { Shape } from "./shape";
import { isUnit } from "./struct";

/** Whether the values of this shape are objects, which a stream with references stores once each. */
export function hasIdentity(shape: Shape): boolean {
  switch (shape.kind) {
    case "array":
    case "map":
    case "typedArray":
      return true;
    case "struct":
      return !isUnit(shape);
    case "union":
      return shape.labels !== undefined;
    case "scalar":
      return shape.name === SCALARS.date.name || shape.name === ANY_DATE.name;
    case "string":
    case "enum":
    case "optional":
    case "typed":
    case "mapped":
    case "opaque":
    case "dynamic":
    case "lazy":
      return false;
  }
}
