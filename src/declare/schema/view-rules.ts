import { getProperty } from "../../base/support/objects";
import type { Rule } from "../../engine/shape/building";
import type { Declared, DeclaredField, DeclaredStruct } from "../../engine/shape/declared";
import { structIn } from "../../engine/shape/struct";
import { type KeyTree, keyTreeOf } from "./mask";
import type { WholeRule } from "./refinement";
import { coreOf, mapObjects } from "./view-layers";
import { lacksSome, needsSome } from "./view-needs";

// A rule about a whole class or struct holds for a view of it wherever the view has all that the rule looks at. A rule
// says what that is with `needs`. One that does not is watched while it runs.

/** How a view differs from the struct that it is made from. */
export interface Narrowing {
  readonly source: DeclaredStruct;
  /** Whether the view has this field of the source: all of it, or at least what the mask `inner` names. */
  readonly keeps: (key: string, inner?: KeyTree | true) => boolean;
  /** A field that is `undefined` was left out by the sender of a `partial`. */
  readonly isPartial?: boolean;
}

/** A rule as it was written, and all that the views have changed since. */
interface Origin extends Narrowing {
  readonly rule: WholeRule;
}

export interface ViewRule extends WholeRule {
  /** Lets a view of a view start from the rule as it was written. */
  readonly origin?: Origin;
  /** The same rule for a format that does not carry the fields with these keys. */
  readonly without?: (uncarried: ReadonlySet<string>) => Rule;
}

/** A view is written from any object, and only an instance has `#private` fields. */
export const isProperty = ({ key, access }: DeclaredField): boolean => !(access && key.startsWith("#"));

/** An object with the values of the fields that `isKnown`, and with the methods and getters of the class. */
function standIn({ owner, fields }: DeclaredStruct, value: object, isKnown: (field: DeclaredField) => boolean): object {
  const made: object = Object.create(owner?.prototype ?? Object.prototype);
  for (const { key } of fields.filter(isKnown)) {
    const part = getProperty(value, key);
    // An absent key stays absent in a plain object. In an instance it must not let an accessor of the class show.
    if (part !== undefined || Object.hasOwn(value, key) || (owner && key in made))
      Object.defineProperty(made, key, { value: part, enumerable: true, configurable: true });
  }
  return made;
}

function checkWithNeeds(origin: Origin, needs: KeyTree, type: Declared, value: unknown): unknown {
  const { rule, source, keeps, isPartial } = origin;
  let isExcused = false;
  const known = mapObjects(type, value, (object) => {
    isExcused ||= isPartial === true && [...needs.keys()].some((key) => getProperty(object, key) === undefined);
    return standIn(source, object, (field) => isProperty(field) && (needs.has(field.key) || keeps(field.key)));
  });
  return isExcused || rule.check(known);
}

/**
 * All that engines and compilers say when a `#private` member is read from an object that is no instance. No proxy sees
 * such a read. Each text is matched as a whole, because other errors may quote what a sender has written.
 */
const FOREIGN_PRIVATE_MEMBER =
  /^(Cannot read private member (#\S+ )?from an object whose class did not declare it|Receiver must be an instance of class \S+|Cannot (read from private field|access private method)|Private element is not present on this object|attempted to \w+ private field on non-instance|can't access private field or method: object is not the right class|Cannot access (invalid private field|private method or ac+essor).*)$/;

/** Runs a rule that has no `needs`, and lets the value pass if the rule has asked for something that the view lacks. */
function checkWatched(origin: Origin, type: Declared, value: unknown, uncarried?: ReadonlySet<string>): unknown {
  const { rule, source, keeps, isPartial } = origin;
  let isUndecided = false;
  const watched = mapObjects(type, value, (object) => {
    const mayBeLeftOut = ({ key, json }: DeclaredField): boolean | undefined =>
      isPartial || json === "hidden" || json === "readOnly" || uncarried?.has(key);
    const isKnown = (field: DeclaredField): boolean =>
      isProperty(field) && keeps(field.key) && !(mayBeLeftOut(field) && getProperty(object, field.key) === undefined);
    const known = standIn(source, object, isKnown);
    const notice = (key: string | symbol): boolean => {
      const field = source.fields.find((each) => each.key === key);
      // An instance may also have properties that are not stored. `JSON.stringify` asks every object for `toJSON`.
      const isUnstored = source.owner !== undefined && typeof key === "string" && key !== "toJSON" && !(key in known);
      const isLacking = field ? !isKnown(field) : isUnstored;
      isUndecided ||= isLacking;
      return isLacking;
    };
    return new Proxy(known, {
      get: (_, key, receiver) => (notice(key) ? undefined : Reflect.get(known, key, receiver)),
      has: (_, key) => (notice(key), key in known),
      getOwnPropertyDescriptor: (_, key) => (notice(key), Reflect.getOwnPropertyDescriptor(known, key)),
      ownKeys: () => ((isUndecided ||= !source.fields.every(isKnown)), Reflect.ownKeys(known)),
    });
  });
  try {
    return rule.check(watched) || isUndecided;
  } catch (error) {
    if (isUndecided || (source.owner && error instanceof TypeError && FOREIGN_PRIVATE_MEMBER.test(error.message)))
      return true;
    throw error;
  }
}

/** The rules of a struct, or of a layer around it, as rules of `type`: its view, or the same layer around its view. */
export function rulesForView(rules: readonly ViewRule[], narrowing: Narrowing, type: Declared): Rule[] | undefined {
  const carriedOver = rules.flatMap((rule): ViewRule | [] => {
    // A keyword of a layer counts its items, and does not look into them.
    if (rule.keyword) return rule;
    const earlier = rule.origin ?? { ...narrowing, rule };
    const origin: Origin = {
      ...earlier,
      keeps: (key, inner) => earlier.keeps(key, inner) && narrowing.keeps(key, inner),
      isPartial: earlier.isPartial || narrowing.isPartial,
    };
    if (rule.needs) {
      const needs = keyTreeOf(rule.needs, "needs");
      const isMet = [...needs].every(([key, inner]) => origin.keeps(key, inner) && !String(key).startsWith("#"));
      return isMet ? { ...rule, origin, check: (value) => checkWithNeeds(origin, needs, type, value) } : [];
    }
    const without = (uncarried?: ReadonlySet<string>): ViewRule => ({
      ...rule,
      origin,
      without,
      check: (value) => checkWatched(origin, type, value, uncarried),
    });
    return without();
  });
  return carriedOver.length > 0 ? carriedOver : undefined;
}

/** The rules of a type for a format that leaves some fields out, as JSON does. */
export function rulesWhereCarried(type: Declared, isCarried: (field: DeclaredField) => boolean): Declared["rules"] {
  const struct = type.rules && structIn(coreOf(type));
  if (!struct) return type.rules;
  const isLeftOut = (field: DeclaredField): boolean => !isCarried(field);
  const uncarried = new Set(struct.fields.filter(isLeftOut).map(({ key }) => key));
  return type.rules?.flatMap((rule: ViewRule) => {
    const needs = rule.needs && keyTreeOf(rule.needs, "needs");
    if (!needs || !needsSome(needs, type, isLeftOut)) return rule.without?.(uncarried) ?? rule;
    if (struct.isView) return [];
    // A class or a struct may give such a field a value of its own, and the rule holds for that.
    return { ...rule, check: (value) => lacksSome(needs, type, value, isLeftOut) || rule.check(value) };
  });
}
