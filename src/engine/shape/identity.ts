import type { Shape } from "./plan";
import { ANY_DATE, SCALARS } from "./scalars";

/** Whether the values of this shape are objects, which a stream with references stores once each. */
export function hasIdentity(shape: Shape): boolean {
  switch (shape.kind) {
    case "array":
    case "map":
    case "typedArray":
    case "struct":
      return true;
    case "union":
      return shape.labels !== undefined;
    case "scalar":
      return shape.name === SCALARS.date.name || shape.name === ANY_DATE.name;
    case "string":
    case "constant":
    case "enum":
    case "optional":
    case "polymorphic":
    case "mapped":
    case "converted":
    case "adapter":
    case "untyped":
    case "lazy":
    case "refusal":
      return false;
  }
}
