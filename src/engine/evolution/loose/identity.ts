import type { Step } from "../../../base/errors/path";
import { cached, sameItems } from "../../../base/support/collections";
import { isBuiltIn, isObject, isPlainObject, setProperty } from "../../../base/support/objects";
import { sameType } from "../../codec/graph/same-type";
import { agree, unclosableCycle } from "../../codec/graph/walk";
import { starter } from "../../codec/values/assembly";
import { DEFAULT_SETTINGS } from "../../shape/building";
import { agreeThroughout, childPairs } from "../../shape/compare";
import type { Declared } from "../../shape/declared";
import { sameClass } from "../../shape/equal-values";
import type { Plan } from "../../shape/plan";
import { staysShared } from "../migration-rule";
import type { LooseRead, Pass } from "./pass";

// An untyped value may hold one object in several places, or hold itself. Giving it a type keeps that so.

/** What is known of one object under one type. */
interface Visit {
  result: unknown;
  isOpen: boolean;
  isUnbuilt: boolean;
  /** If the value holds itself: an empty object that the inner places get, and that is filled in to be the result. */
  placeholder?: unknown;
}

/** The objects that one pass has met. They keep shared objects shared, and end cycles. */
class Visits {
  readonly byType = new Map<Declared, Map<unknown, Visit>>();
  current: Visit | undefined;
  /** Inside the old value of a migration, which gets objects of its own. */
  copying: { today: Declared; argument: unknown; byType: Visits["byType"] } | undefined;
  open = 0;
  metCycle = false;
  /** The objects that were handed to an inner place while they were still being read. */
  readonly unfinished = new Set<unknown>();
  /** The `@AfterRead` methods and the rules that wait until a cycle is closed. */
  readonly waiting: ((pass: Pass) => void)[] = [];
}

const visitsByPass = new WeakMap<object, Visits>();

/** The objects that a value with references has built are shared by all its untyped fields. */
export function visitsOf(pass: Pass): Visits {
  return cached(visitsByPass, (pass.builds && pass.settings.graph) || pass, () => new Visits());
}

/** An empty object of the type, if one can be made before its contents are known. */
export function placeholderFor(type: Declared): unknown {
  if (type.kind === "array") return type.form === "set" ? new Set() : [];
  if (type.kind === "map") return type.form === "map" ? new Map() : {};
  if (
    type.kind !== "struct" ||
    type.build.how === "call" ||
    (type.build.how === "start" && type.build.needs.length > 0)
  )
    return undefined;
  return starter(type)([], DEFAULT_SETTINGS);
}

function fillPlaceholder(placeholder: unknown, result: unknown): unknown {
  if (placeholder instanceof Map)
    for (const [key, value] of result as Map<unknown, unknown>) placeholder.set(key, value);
  else if (placeholder instanceof Set) for (const item of result as Set<unknown>) placeholder.add(item);
  else if (placeholder !== result)
    for (const [key, value] of Object.entries(result as object)) setProperty(placeholder, key, value);
  return placeholder;
}

/** Whether reading has changed nothing in a collection or a plain object. */
export function isUnchanged(value: object, result: unknown): boolean {
  if (Array.isArray(value)) return Array.isArray(result) && sameItems(result, value);
  if (isBuiltIn(value, "Set") || isBuiltIn(value, "Map")) {
    const contents = (each: unknown): unknown[] => [...(each as Map<unknown, unknown>).entries()].flat();
    return isObject(result) && sameClass(value, result) && sameItems(contents(result), contents(value));
  }
  if (!isPlainObject(value) || !isPlainObject(result)) return false;
  const keys = Object.keys(value);
  return (
    keys.length === Object.keys(result).length &&
    keys.every((key) => Object.hasOwn(result, key) && Object.is(result[key], value[key]))
  );
}

/** Whether two types of the same form have the same rules at the same places inside them. */
function sameInnerRules(first: Declared, second: Declared): boolean {
  return agreeThroughout<[Declared, Declared, Step?]>([first, second], ([a, b]) => {
    const pairs = a === b ? [] : childPairs(a, b);
    return pairs.every(([ours, theirs]) => theirs && sameItems(ours.rules, theirs.rules)) && pairs;
  });
}

const readsAlike = (first: Plan, second: Plan): boolean =>
  sameType(first, second, () => true) && sameInnerRules(first as Declared, second as Declared);

/** A type that is written out in two places is two objects, which must still share the objects that they read. */
function visitsOfEqualType(byType: Visits["byType"], type: Declared): Map<unknown, Visit> | undefined {
  for (const [other, byValue] of byType) if (other.kind === type.kind && agree(readsAlike, other, type)) return byValue;
  return undefined;
}

/** The estimated memory of one visit, in bytes. */
const VISIT_HEAP = 96;

/** A reader may work on a copy of a stored object. The original is tracked already, so the copy must not be too. */
export const workingCopies = new WeakSet<object>();

/** Reads each object once. One that needs no change is given back as it is. */
export function keepingIdentity(type: Declared, read: LooseRead): LooseRead {
  return (value, pass, depth) => {
    if (!isObject(value)) return read(value, pass, depth);
    // Bytes that were stored without references hold no object twice, so there is nothing to remember.
    if (pass.reading.charge && !pass.settings.graph) {
      const result = read(value, pass, depth);
      return isUnchanged(value, result) ? value : charged(type, result, pass);
    }
    if (workingCopies.has(value)) return read(value, pass, depth);
    const visits = visitsOf(pass);
    const { copying, current } = visits;
    const own =
      copying && !(type.kind === "struct" && staysShared(copying.today, type, value === copying.argument))
        ? copying
        : undefined;
    const { byType } = own ?? visits;
    const byValue = cached(
      byType,
      type,
      () => (pass.settings.graph && visitsOfEqualType(byType, type)) || new Map<unknown, Visit>(),
    );
    const known = byValue.get(value);
    if (known?.isOpen) {
      visits.metCycle = true;
      const inner = pass.builds ? (known.placeholder ??= placeholderFor(type)) : value;
      visits.unfinished.add(inner);
      return inner ?? pass.misfit(() => unclosableCycle(type), undefined, undefined, "circular-value");
    }
    if (known) return known.isUnbuilt ? pass.postpone() : known.result;

    const visit: Visit = { result: undefined, isOpen: true, isUnbuilt: false };
    const start = pass.mark();
    if (!pass.isTrial) pass.reading.charge?.(VISIT_HEAP);
    byValue.set(value, visit);
    Object.assign(visits, { current: visit, copying: own, open: visits.open + 1 });
    const result = read(value, pass, depth);
    Object.assign(visits, { current, copying, open: visits.open - 1 });
    const { placeholder } = visit;
    const isSame = !own && !placeholder && isUnchanged(value, result);
    // Before the build, the inner places of a cycle get the stored object itself. That is wrong if reading changes the
    // object, so then the build has to do it again, with a placeholder. Only the build also knows the objects that other
    // untyped fields have made.
    if (!isSame && (visits.metCycle || pass.settings.graph) && !pass.builds) pass.postpone();
    visit.isOpen = false;
    visit.isUnbuilt = !pass.hasBuiltAll(start);
    if (!visit.isUnbuilt)
      visit.result = isSame ? value : charged(type, placeholder ? fillPlaceholder(placeholder, result) : result, pass);
    else if (pass.builds) byValue.delete(value);
    if (visits.open === 0) {
      visits.unfinished.clear();
      for (const work of visits.waiting.splice(0)) work(pass);
    }
    return visit.result;
  };
}

/** Charges the budget for an object that reading has made, and returns it. What a trial makes is thrown away. */
function charged(type: Declared, made: unknown, pass: Pass): unknown {
  if (isObject(made) && !pass.isTrial) {
    const slots = type.kind === "struct" ? type.fields.length : Number(made.length ?? made.size) || 0;
    const isRecord = type.kind === "map" && type.form !== "map";
    pass.reading.charge?.(24 + (isRecord ? 64 * Object.keys(made).length : (type.kind === "map" ? 32 : 8) * slots));
  }
  return made;
}
