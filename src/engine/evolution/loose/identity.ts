import { starter } from "../../codec/values/assembly";
import { sameType } from "../../codec/graph/same-type";
import { agree, unclosableCycle } from "../../codec/graph/walk";
import { DEFAULT_SETTINGS } from "../../shape/building";
import { typesWithin } from "../../shape/children";
import type { Declared } from "../../shape/declared";
import { sameClass } from "../../shape/equal-values";
import type { Plan } from "../../shape/plan";
import { cached, sameItems } from "../../../base/support/collections";
import { isBuiltIn, isObject, isPlainObject, setProperty } from "../../../base/support/objects";
import { staysShared } from "../migration-rule";
import type { Pass, LooseRead } from "./pass";

// An untyped value may hold one object in several places, or hold itself. Giving it a type keeps that so.

/** What is known of one object under one type. */
interface Visit {
  result: unknown;
  isOpen: boolean;
  hasGap: boolean;
  /** The object that stands for the result while that is being read. It exists only if the value holds itself. */
  shell?: unknown;
}

/** The objects that one pass has met. They keep shared objects shared, and end cycles. */
class Visits {
  readonly byType = new Map<Declared, Map<unknown, Visit>>();
  current: Visit | undefined;
  /** Inside the old value of a migration, which gets objects of its own. */
  copying: { today: Declared; argument: unknown; byType: Visits["byType"] } | undefined;
  open = 0;
  metCycle = false;
  /** The `@AfterRead` methods that wait until a cycle is closed. */
  readonly hooks: (() => void)[] = [];
}

const visitsByPass = new WeakMap<object, Visits>();

/** The objects that a value with references has built are shared by all its untyped fields. */
export function visitsOf(pass: Pass): Visits {
  return cached(visitsByPass, (pass.purpose === "build" && pass.settings.graph) || pass, () => new Visits());
}

/** An empty object of the type, if one can be made before its contents are known. */
export function shellOf(type: Declared): unknown {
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

function fillShell(shell: unknown, result: unknown): unknown {
  if (shell instanceof Map) for (const [key, value] of result as Map<unknown, unknown>) shell.set(key, value);
  else if (shell instanceof Set) for (const item of result as Set<unknown>) shell.add(item);
  else if (shell !== result)
    for (const [key, value] of Object.entries(result as object)) setProperty(shell, key, value);
  return shell;
}

/** Whether reading has changed nothing in a collection or a plain object. */
function isUnchanged(value: object, result: unknown): boolean {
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

function readsAlike(first: Plan, second: Plan): boolean {
  const rulesIn = (type: Plan): unknown[] => typesWithin(type as Declared).flatMap(({ rules = [] }) => rules);
  return sameType(first, second, () => true) && sameItems(rulesIn(first), rulesIn(second));
}

/** A type that is written out in two places is two objects, which must still share the objects that they read. */
function visitsOfTwin(byType: Visits["byType"], type: Declared): Map<unknown, Visit> | undefined {
  for (const [other, byValue] of byType) if (other.kind === type.kind && agree(readsAlike, other, type)) return byValue;
  return undefined;
}

/** Reads each object once. One that needs no change is given back as it is. */
export function keepingIdentity(type: Declared, read: LooseRead): LooseRead {
  return (value, pass, depth) => {
    if (!isObject(value)) return read(value, pass, depth);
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
      () => (pass.settings.graph && visitsOfTwin(byType, type)) || new Map<unknown, Visit>(),
    );
    const known = byValue.get(value);
    if (known?.isOpen) {
      visits.metCycle = true;
      if (pass.purpose !== "build") return value;
      return (known.shell ??= shellOf(type)) ?? pass.misfit(() => unclosableCycle(type), undefined, "circular-value");
    }
    if (known) return ((pass.gaps += Number(known.hasGap)), known.result);

    const visit: Visit = { result: undefined, isOpen: true, hasGap: false };
    const { gaps } = pass;
    byValue.set(value, visit);
    Object.assign(visits, { current: visit, copying: own, open: visits.open + 1 });
    const result = read(value, pass, depth);
    Object.assign(visits, { current, copying, open: visits.open - 1 });
    const isSame = !own && !visit.shell && isUnchanged(value, result);
    // A check has no shells, so an object that it has changed on a cycle is left for the build.
    if (!isSame && visits.metCycle && pass.purpose !== "build") pass.gaps++;
    visit.isOpen = false;
    visit.hasGap = pass.gaps !== gaps;
    visit.result = visit.hasGap ? undefined : isSame ? value : visit.shell ? fillShell(visit.shell, result) : result;
    if (visit.hasGap && pass.purpose === "build") byValue.delete(value);
    if (visits.open === 0) for (const hook of visits.hooks.splice(0)) pass.guard(hook, undefined);
    return visit.result;
  };
}
