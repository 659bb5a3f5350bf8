import type { ByteReader } from "../../../base/bytes/reader";
import { DecodeError, type ErrorDetails } from "../../../base/errors/errors";
import { explainDecode, stepsOf, within } from "../../../base/errors/path";
import { expected, show } from "../../../base/errors/show";
import { KEPT_BYTES } from "../../../base/support/kept";
import { classOf, getProperty, isNative, isObject, isPlainObject, TYPE_KEY } from "../../../base/support/objects";
import { notAnInstance } from "../../classes/family";
import { declaredNames } from "../../classes/shared";
import { charge } from "../../codec/guards";
import { misfitOf } from "../../codec/values/check";
import { entriesOf, itemsOf } from "../../codec/values/contents";
import { readBack } from "../../codec/values/read-back";
import { Fit, Matcher, outlines } from "../../codec/variants/matching";
import type { ReadSettings, Rule } from "../../shape/building";
import { builtInNamed } from "../../shape/built-ins";
import type { Declared, DeclaredStruct, Family, Migration } from "../../shape/declared";
import { describe, outline } from "../../shape/describe";
import { hasIdentity } from "../../shape/identity";
import { SAFE_INT } from "../../shape/scalars";
import { isNamed, ownerOf, structIn, unknownClass, whyNoRecord } from "../../shape/struct";
import type { ArrayWire, MapWire, ScalarWire } from "../../shape/wire";
import { CANNOT_CARRY, cannotKeep } from "../keep/carrying";
import { NO_COMMON_FIELD } from "../losses";
import { isSharedArgument, rebuilt, taken } from "./copies";
import type { Keeper } from "./format";
import { keepingIdentity, placeholderFor, visitsOf } from "./identity";
import { type LooseRead, mustBe, type Pass, Reading, readLoose } from "./pass";
import { type LooseLeaf, LooseReaders } from "./readers";
import type { LooseStruct } from "./struct";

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
    mustBe(type.kind),
    undefined,
    "type-mismatch",
  );
}

/** The names of the classes that plain objects were stored as, where the registry has no such class. */
export const storedNames = new WeakMap<object, string>();

/** What the reader of an object stream does for the data that is kept of an untyped value. */
export interface UntypedKeeper {
  write(type: Declared, value: unknown): unknown;
  takeOver(pass: Pass): void;
  /** What a type is to read in place of the value, which may stand for an instance of an unknown class. */
  forTyping(value: unknown): unknown;
}

function keeperIn(settings: ReadSettings): UntypedKeeper {
  const keeper = (settings as ByteReader).message?.keeping as UntypedKeeper | undefined;
  if (keeper) return keeper;
  throw cannotKeep("it has data that this type does not know, in bytes that encode() wrote");
}

class UntypedReaders extends LooseReaders {
  readonly hasUndefined = true;
  override readonly keeper: Keeper = {
    key: KEPT_BYTES,
    read: (value) => value,
    write: (type, value, settings) => keeperIn(settings).write(type, value),
    refusal: () => cannotKeep(CANNOT_CARRY),
  };

  isRecord(value: unknown): value is object {
    return isPlainObject(value);
  }

  passesOver({ name }: DeclaredStruct, key: string): boolean {
    return name !== undefined && key === TYPE_KEY;
  }

  protected tagOf(): { key: string; isRequired: boolean } {
    return { key: TYPE_KEY, isRequired: false };
  }

  mayTake(variant: Declared): (value: unknown) => boolean {
    if (variant.kind === "array" || variant.kind === "map" || variant.kind === "string")
      return (value) => outlines.matches(variant, value);
    return variant.kind === "struct" && !variant.split ? isObject : (): boolean => true;
  }

  readonly keepingIdentity = keepingIdentity;

  typeNameOf(value: unknown): unknown {
    if (!isObject(value)) return undefined;
    const Actual = isPlainObject(value) ? undefined : classOf(value);
    if (Actual && !isNative(Actual)) return declaredNames(Actual)[0];
    return getProperty(value, TYPE_KEY) ?? storedNames.get(value);
  }

  override variantIn(family: Family, name: unknown): DeclaredStruct | undefined {
    // A custom struct with no class has no subclasses, so it takes a value of any name.
    return family.Base || family.name === "" ? super.variantIn(family, name) : family.base;
  }

  /** A rule on the inner place of a cycle would see an object that is not complete, so it waits for the cycle's end. */
  protected override check(type: Declared, rules: readonly Rule[], value: unknown, pass: Pass): void {
    const visits = pass.settings.graph && isObject(value) ? visitsOf(pass) : undefined;
    if (!visits?.unfinished.has(value)) super.check(type, rules, value, pass);
    else if (pass.builds) visits.waiting.push((last) => super.check(type, rules, value, last));
    else pass.postpone();
  }

  override oldReader(migration: Migration, today: Declared): LooseRead {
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

  protected override byKind(type: Declared): LooseRead {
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
      if (reason === undefined && isSharedArgument(value, pass))
        return rebuilt(type.kind === "polymorphic" ? type.variantOf(value) : (struct as DeclaredStruct), value, pass);
      if (reason === undefined) return value;
      return struct?.form === "wrapper" ? tracking(value, pass, depth) : pass.misfit(() => reason);
    };
  }

  /** The value was stored either as the base of a conversion, as it would be with a schema, or as its result. */
  private orConverted(type: Declared, asBase: LooseRead): LooseRead {
    const bare = { ...type, rules: undefined };
    const isResult = (value: unknown): boolean =>
      type.kind === "mapped" ? new Matcher(Fit.normalised).matches(bare, value) : !misfitOf(bare, value);
    const asResult = (value: unknown): unknown => (type.kind === "mapped" ? value : readBack(type, value));
    return (value, pass, depth) => {
      const prefersBase = type.kind === "mapped" && pass.attempt(asBase, value, depth).canRead;
      return !prefersBase && isResult(value) ? pass.build(asResult, value) : asBase(value, pass, depth);
    };
  }

  protected leaf(type: LooseLeaf): LooseRead {
    switch (type.kind) {
      case "scalar":
        return (value, pass) => {
          const result = asScalar(type, value);
          if (!Object.is(result, value)) pass.adaptations++;
          return taken(result, pass) ?? unwritable(type, value, pass);
        };
      case "string":
      case "typedArray":
      case "constant":
        return (value, pass) => (outlines.matches(type, value) ? taken(value, pass) : unwritable(type, value, pass));
      case "enum":
        return (value, pass) =>
          type.values.includes(value) ? value : this.constantNamed(type, value, pass, type.values);
      case "adapter":
        return (value, pass) => (pass.adaptations++, pass.build((given) => readBack(type, given), value));
      case "untyped":
        return (value, pass) =>
          isObject(value) && isSharedArgument(value, pass) && type.isRegistered(value)
            ? rebuilt(type.instances.variantOf(value), value, pass)
            : taken(value, pass);
    }
  }

  protected itemsOf(type: ArrayWire<Declared>, value: unknown, pass: Pass): readonly unknown[] | undefined {
    return outlines.matches(type, value) ? itemsOf(type, value) : unwritable(type, value, pass);
  }

  protected entriesOf(type: MapWire<Declared>, value: unknown, pass: Pass): [unknown, unknown][] | undefined {
    return outlines.matches(type, value) ? entriesOf(type, value) : unwritable(type, value, pass);
  }

  protected struct(struct: LooseStruct): LooseRead {
    const { type } = struct;
    // Only a plain object can become a class, and only one that has some of its fields.
    const isUnrelated = (value: object): boolean =>
      !type.fields.every(({ shape }) => shape.kind === "optional" && shape.absent === undefined) &&
      Object.keys(value).length > 0 &&
      !struct.sharesField(value);
    return (value, pass, depth) => {
      if (type.hasProtocol || builtInNamed(type.name)) return unwritable(type, value, pass);
      if (!struct.admits(value, !whyNoRecord.call({ fields: [] }, value), pass)) return undefined;
      const name = this.typeNameOf(value);
      if ((name === undefined || type.name === undefined) && isUnrelated(value as object))
        return pass.misfit(() => `${show(value)} is stored. ${NO_COMMON_FIELD}`);
      if (typeof name === "string" && type.name !== undefined && !type.polymorphic && !isNamed(type, name))
        return pass.misfit(() => unknownClass(name, type.name as string));
      const visits = pass.builds && type.build.how !== "call" ? visitsOf(pass) : undefined;
      const visit = visits?.current;
      return struct.read(value as object, pass, depth, (values) => {
        const placeholder = visits?.metCycle && (visit?.placeholder ?? placeholderFor(type));
        if (!placeholder) return struct.build(values, pass);
        const { afterRead } = type;
        if (afterRead) visits.waiting.push((last) => last.guard(() => afterRead(placeholder), undefined));
        const fill = struct.builderFor(values, () => placeholder);
        return pass.build(fill, values);
      });
    };
  }
}

/** Under `"keep"`, an instance of an unknown class arrives as a stand-in, which a type cannot read as it is. */
class KeepingReaders extends UntypedReaders {
  protected override byKind(type: Declared): LooseRead {
    const read = super.byKind(type);
    if (type.kind === "untyped" || type.kind === "optional") return read;
    return (value, pass, depth) => read(keeperIn(pass.settings).forTyping(value), pass, depth);
  }
}

let plainReaders: UntypedReaders | undefined;
let keepingReaders: UntypedReaders | undefined;

/** Reads a value that was stored without a schema as this type. What it throws still has to be explained. */
export function readUntypedAs(type: Declared, value: unknown, settings: ReadSettings): unknown {
  // While bytes are being read, the settings are the reader itself, which has the budget of `maxHeapBytes`.
  const reading = new Reading(
    settings,
    "message" in settings ? (bytes) => charge(settings as ByteReader, bytes) : undefined,
  );
  const readers = (settings as ByteReader).message?.keeping
    ? (keepingReaders ??= new KeepingReaders())
    : (plainReaders ??= new UntypedReaders());
  const { value: result, misfits, pass } = readLoose(readers.readerOf(type), value, reading, 1);
  if (misfits.length === 0 && pass.kept.length > 0) keeperIn(settings).takeOver(pass);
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
