import { messageOf } from "../../base/errors/show";
import { getProperty } from "../../base/support/objects";
import type { Rule } from "../../engine/shape/building";
import type { DeclaredField, DeclaredStruct } from "../../engine/shape/declared";

// A rule about a whole class or struct holds for a view of it wherever the value has all that the rule looks at.

/** A rule with the struct that it was written for. */
interface Origin {
  readonly rule: Rule;
  readonly source: DeclaredStruct;
  /** A `partial` lies between that struct and the view, so a field that is `undefined` was left out. */
  readonly isPartial: boolean;
}

/** Lets a view of a view start from the rule as it was written. */
const origins = /* @__PURE__ */ new WeakMap<Rule, Origin>();

/** An object with the view's values, and with the methods and getters of the class. */
function standIn({ source, isPartial }: Origin, fields: readonly DeclaredField[], value: unknown): object {
  const made: object = Object.create(source.owner?.prototype ?? Object.prototype);
  for (const { key, json } of fields) {
    const part = getProperty(value, key);
    // JSON does not supply a field that it never reads.
    const isLeftOut = part === undefined && (isPartial || json === "hidden" || json === "readOnly");
    if (!isLeftOut) Object.defineProperty(made, key, { value: part, enumerable: true, configurable: true });
  }
  return made;
}

/** Runs the rule, and lets the value pass if the rule has asked for something that the view lacks. */
function checkAsFarAsKnown({ rule, source }: Origin, known: object): unknown {
  const lacks = (key: string | symbol): boolean =>
    typeof key === "string" &&
    !Object.hasOwn(known, key) &&
    (!(key in known) || source.fields.some((field) => field.key === key));
  let isUndecided = false;
  const watched = new Proxy(known, {
    get: (_, key, receiver) => (lacks(key) ? void (isUndecided = true) : Reflect.get(known, key, receiver)),
    has: (_, key) => ((isUndecided ||= lacks(key)), key in known),
    ownKeys: () => ((isUndecided ||= source.fields.some(({ key }) => lacks(key))), Reflect.ownKeys(known)),
  });
  try {
    return rule.check(watched) || isUndecided;
  } catch (error) {
    // No proxy sees a `#private` member being read. Every engine and compiler calls it by that word in its error.
    if (isUndecided || (error instanceof TypeError && /\bprivate\b/.test(messageOf(error)))) return true;
    throw error;
  }
}

/** The rules of `source` as rules of a view with these fields. */
export function rulesForView(
  rules: readonly Rule[],
  source: DeclaredStruct,
  fields: readonly DeclaredField[],
  isPartial: boolean,
): Rule[] {
  return rules.map((rule) => {
    const earlier = origins.get(rule) ?? { rule, source, isPartial };
    const origin = { ...earlier, isPartial: isPartial || earlier.isPartial };
    const made: Rule = { ...rule, check: (value) => checkAsFarAsKnown(origin, standIn(origin, fields, value)) };
    origins.set(made, origin);
    return made;
  });
}
