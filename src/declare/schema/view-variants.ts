import { ancestorsOf, type Class, classOf } from "../../base/support/objects";
import { nameOf } from "../../engine/classes/shared";
import type { Declared, DeclaredStruct } from "../../engine/shape/declared";

/** A struct that may be a view. */
export interface View extends DeclaredStruct {
  /** The class that the view was made from, directly or through other views. */
  readonly madeFrom?: Class;
}

const isView = (type: Declared): type is View => type.kind === "struct" && type.isView === true;

/**
 * A view takes any object, so in a union another class's view could write what an instance's own view leaves out. This
 * reserves each instance for the views of its nearest class, if the union has any.
 */
export function withViewsByClass(variants: Declared[]): Declared[] {
  const classes = new Set(variants.filter(isView).map(({ madeFrom }) => madeFrom));
  if (classes.size < 2) return variants;
  return variants.map((variant) => {
    if (!isView(variant)) return variant;
    const whyUnfit = (value: unknown): string | undefined => {
      const Actual = classOf(value);
      const Nearest = Actual && [Actual, ...ancestorsOf(Actual)].find((Each) => classes.has(Each));
      if (!Nearest || Nearest === variant.madeFrom) return variant.whyUnfit(value);
      return `an instance of ${nameOf(Nearest)} is written by the view of its own class.`;
    };
    return { ...variant, whyUnfit, unrefined: variant.unrefined ?? variant };
  });
}
