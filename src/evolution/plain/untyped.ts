import { notAnInstance } from "../../classes/family";
import { declaredNames } from "../../classes/shared";
import { starter } from "../../codec/assembly";
import { misfitOf } from "../../codec/check";
import { entriesOf, itemsOf } from "../../codec/contents";
import { sameType } from "../../codec/graph/same-type";
import { agree, unclosableCycle } from "../../codec/graph/walk";
import { Fit, Matcher, outlines } from "../../codec/matching";
import { readBack } from "../../codec/read-back";
import { DecodeError, type ErrorDetails } from "../../errors/errors";
import { explainDecode, stepsOf, within } from "../../errors/path";
import { expected, show } from "../../errors/show";
import { DEFAULT_SETTINGS, type ReadSettings } from "../../shape/building";
import { builtInNamed } from "../../shape/built-ins";
import { typesWithin } from "../../shape/children";
import type { Declared, Migration } from "../../shape/declared";
import { describe, outline } from "../../shape/describe";
import { sameClass } from "../../shape/equal-values";
import { hasIdentity } from "../../shape/identity";
import type { Plan } from "../../shape/plan";
import { SAFE_INT } from "../../shape/scalars";
import { isNamed, ownerOf, structIn, unknownClass, whyNoRecord } from "../../shape/struct";
import type { ArrayWire, MapWire, ScalarWire } from "../../shape/wire";
import { cached, sameItems } from "../../support/collections";
import { classOf, isBuiltIn, isNative, isObject, isPlainObject, setProperty, TYPE_KEY } from "../../support/objects";
import { NO_COMMON_FIELD } from "../losses";
import { staysShared } from "../migration-rule";
import { type Pass, type PlainRead, readPlain } from "./pass";
import { type PlainLeaf, PlainReaders } from "./readers";
import type { PlainStruct } from "./struct";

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
function visitsOf(pass: Pass): Visits {
  return cached(visitsByPass, (pass.purpose === "build" && pass.settings.graph) || pass, () => new Visits());
}

/** An empty object of the type, if one can be made before its contents are known. */
function shellOf(type: Declared): unknown {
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
function keepingIdentity(type: Declared, read: PlainRead): PlainRead {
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

/** The value as a scalar of this type, if it is one, or an integer that loses nothing by becoming one. */
function asScalar(type: ScalarWire, value: unknown): unknown {
  if (outlines.matches(type, value)) return value;
  const widened =
    Math.abs(type.bits ?? 0) === 64 && Number.isSafeInteger(value)
      ? BigInt(value as number)
      : type.name === SAFE_INT.name && typeof value === "bigint"
        ? Number(value)
        : undefined;
  return type.fits(widened) ? widened : undefined;
}

/** Notes the error that writing the value would give. */
function unwritable(type: Declared, value: unknown, pass: Pass): undefined {
  return pass.misfit(
    () => misfitOf({ ...type, rules: undefined }, value)?.reason ?? expected(describe(type), value),
    undefined,
    "type-mismatch",
  );
}

class UntypedReaders extends PlainReaders {
  readonly typeKey = TYPE_KEY;
  readonly hasUndefined = true;

  mayTake(variant: Declared): (value: unknown) => boolean {
    if (variant.kind === "array" || variant.kind === "map" || variant.kind === "string")
      return (value) => outlines.matches(variant, value);
    return variant.kind === "struct" && !variant.split ? isObject : (): boolean => true;
  }

  override typeNameOf(value: unknown): unknown {
    const Actual = isPlainObject(value) ? undefined : classOf(value);
    return Actual && !isNative(Actual) ? declaredNames(Actual)[0] : super.typeNameOf(value);
  }

  override oldReader(migration: Migration, today: Declared): PlainRead {
    const read = super.oldReader(migration, today);
    return (value, pass, depth) => {
      const visits = visitsOf(pass);
      const { copying } = visits;
      visits.copying = { today, argument: value, byType: new Map() };
      const old = read(value, pass, depth);
      visits.copying = copying;
      return old;
    };
  }

  protected override byKind(type: Declared): PlainRead {
    const read = super.byKind(type);
    const Owner = ownerOf(type);
    if (type.kind === "mapped" || (type.kind === "struct" && type.converts && !Owner))
      return this.orConverted(type, read);
    const tracking =
      hasIdentity(type) && !["scalar", "typedArray"].includes(type.kind) ? keepingIdentity(type, read) : read;
    if (!Owner) return tracking;
    const struct = structIn(type);
    // The adapter of a class takes nothing but its instances.
    if (struct?.form === "wrapper" && struct.fields[0].shape.kind === "adapter")
      return (value, pass) => (struct.whyUnfit(value) === undefined ? value : unwritable(type, value, pass));
    return (value, pass, depth) => {
      // An instance has been built by its own class already.
      if (typeof value !== "object" || !value || Array.isArray(value) || (isPlainObject(value) as boolean))
        return tracking(value, pass, depth);
      const reason =
        type.kind === "struct"
          ? type.whyUnfit(value)
          : value instanceof Owner
            ? undefined
            : notAnInstance(Owner, value);
      if (reason === undefined) return value;
      return struct?.form === "wrapper" ? tracking(value, pass, depth) : pass.misfit(() => reason);
    };
  }

  /** The value was stored either as the base of a conversion, as it would be with a schema, or as its result. */
  private orConverted(type: Declared, asBase: PlainRead): PlainRead {
    const bare = { ...type, rules: undefined };
    const isResult = (value: unknown): boolean =>
      type.kind === "mapped" ? new Matcher(Fit.normalised).matches(bare, value) : !misfitOf(bare, value);
    const asResult = (value: unknown): unknown => (type.kind === "mapped" ? value : readBack(type, value));
    return (value, pass, depth) => {
      const prefersBase = type.kind === "mapped" && pass.attempt(asBase, value, depth).canRead;
      return !prefersBase && isResult(value) ? pass.build(pass.gaps, asResult, value) : asBase(value, pass, depth);
    };
  }

  protected leaf(type: PlainLeaf): PlainRead {
    switch (type.kind) {
      case "scalar":
        return (value, pass) => {
          const result = asScalar(type, value);
          if (!Object.is(result, value)) pass.adaptations++;
          return result ?? unwritable(type, value, pass);
        };
      case "string":
      case "typedArray":
      case "constant":
        return (value, pass) => (outlines.matches(type, value) ? value : unwritable(type, value, pass));
      case "enum":
        return (value, pass) =>
          type.values.includes(value) ? value : this.constantNamed(type, value, pass, type.values);
      case "adapter":
        return (value, pass) => (pass.adaptations++, pass.build(pass.gaps, (given) => readBack(type, given), value));
      case "untyped":
        return (value) => value;
    }
  }

  protected itemsOf(type: ArrayWire<Declared>, value: unknown, pass: Pass): readonly unknown[] | undefined {
    return outlines.matches(type, value) ? itemsOf(type, value) : unwritable(type, value, pass);
  }

  protected entriesOf(type: MapWire<Declared>, value: unknown, pass: Pass): [unknown, unknown][] | undefined {
    return outlines.matches(type, value) ? entriesOf(type, value) : unwritable(type, value, pass);
  }

  protected struct(struct: PlainStruct): PlainRead {
    const { type } = struct;
    // Only a plain object can become a class, and only one that has some of its fields.
    const isUnrelated = (value: object): boolean =>
      !type.fields.every(({ shape }) => shape.kind === "optional" && shape.absent === undefined) &&
      Object.keys(value).length > 0 &&
      !struct.sharesField(value);
    return (value, pass, depth) => {
      if (type.hasProtocol || builtInNamed(type.name)) return unwritable(type, value, pass);
      if (type.form === "tuple" ? !Array.isArray(value) : whyNoRecord(value))
        return pass.expected(type.form === "tuple" ? "an array" : "an object", value);
      const name = this.typeNameOf(value);
      if (name === undefined && isUnrelated(value as object))
        return pass.misfit(() => `${show(value)} is stored. ${NO_COMMON_FIELD}`);
      if (typeof name === "string" && type.name !== undefined && !type.polymorphic && !isNamed(type, name))
        return pass.misfit(() => unknownClass(name, type.name as string));
      const visits = visitsOf(pass);
      const [visit, { gaps }] = [visits.current, pass];
      const values = struct.values(value as object, pass, pass.descend(depth));
      const { afterRead } = type;
      if (pass.purpose !== "build" || !visits.metCycle || type.build.how === "call" || pass.gaps !== gaps)
        return struct.build(values, pass, gaps);
      const shell = visit?.shell ?? shellOf(type);
      if (!shell) return struct.build(values, pass, gaps);
      if (afterRead) visits.hooks.push(() => afterRead(shell));
      return pass.build(
        gaps,
        struct.builderFor(values, () => shell),
        values,
      );
    };
  }
}

let readers: UntypedReaders | undefined;

/** Reads a value that was stored without a schema as this type. What it throws still has to be explained. */
export function readUntypedAs(type: Declared, value: unknown, settings: ReadSettings): unknown {
  const { value: result, misfits } = readPlain((readers ??= new UntypedReaders()).readerOf(type), value, settings, 1);
  if (misfits.length === 0) return result;
  const [{ steps, error }] = misfits;
  const thrown = error?.();
  const { reason, code, cause } = explainDecode(thrown, "", 0);
  const details: ErrorDetails = { code, ...(cause !== undefined && { cause }) };
  throw [...stepsOf(thrown).reverse(), ...steps].reduce<unknown>(
    (inner, step) => within(inner, step),
    new DecodeError(`it cannot be read as ${outline(type)}: ${reason}`, details),
  );
}
