import { cached, sameItems } from "../../base/support/collections";
import { TYPE_KEY } from "../../base/support/objects";
import type { Linker } from "../../engine/classes/contracts";
import { makerOf } from "../../engine/codec/values/absence";
import { mismatch } from "../../engine/evolution/losses";
import { Resolver } from "../../engine/evolution/resolver";
import { constantsIn } from "../../engine/evolution/tags";
import { NO_CONSTANTS } from "../../engine/evolution/variants";
import { wireOf } from "../../engine/shape/children";
import type { Declared, DeclaredStruct, DeclaredUnion, Family } from "../../engine/shape/declared";
import type { Plan, PolymorphicPlan } from "../../engine/shape/plan";
import { SAFE_INT } from "../../engine/shape/scalars";
import type { Stored, StoredStruct } from "../../engine/shape/stored";
import type { StructWire } from "../../engine/shape/wire";
import { LONG_AS_DOUBLE, TIME_DOUBLE } from "./false-clock";
import { isLong, isTypedStruct } from "./format";
import { Lowering, schemaKey } from "./lower";
import { loweredUnions, lowerStep, lowerUnion } from "./lower-step";
import { shortVariantNames, variantNames } from "./variant-names";

const namesOf = ({ fields }: StructWire<{ name: string }>): string[] =>
  fields.map((field) => field.name).filter((name) => name !== TYPE_KEY);

/** The evolution rules of streams, plus two for logs: `lowerStep` is undone, and a value holds its type name. */
class LogResolver extends Resolver {
  constructor(
    linker: Linker,
    private readonly hasMaps: boolean,
  ) {
    super(linker);
  }

  protected override readonly written = (type: Declared): Declared => {
    const simpler = lowerStep(wireOf(type), this.hasMaps);
    return simpler ? this.written(simpler) : type;
  };

  protected override fit(stored: Stored, wanted: Declared): Plan {
    if (stored.kind === "struct" && wanted.kind === "polymorphic" && isTypedStruct(stored))
      return this.byTypeName(stored, wanted);
    if (stored === TIME_DOUBLE && isLong(wanted) && wanted.kind === "scalar" && wanted.name !== SAFE_INT.name)
      return LONG_AS_DOUBLE;
    if (stored.kind === "struct" && wanted.kind === "union") {
      const hasShortNames = this.hasShortNames(stored, wanted);
      if (hasShortNames === undefined) return mismatch(stored, wanted, NO_CONSTANTS);
      if (hasShortNames) return this.resolve(stored, lowerUnion(wanted, shortVariantNames(wanted)));
    }
    // A log does not say which absent value an optional has. Where both types have two levels, they match in turn.
    const hasBoth =
      stored.kind === "optional" &&
      wanted.kind === "optional" &&
      (makerOf(wanted.inner, null) ?? makerOf(wanted.inner, undefined));
    if (hasBoth && wireOf(this.written(wanted.inner)).kind === stored.inner.kind)
      return { ...stored, absent: wanted.absent, inner: this.resolve(stored.inner, wanted.inner) };
    const lowered = lowerStep(wanted, this.hasMaps && !(wanted.kind === "map" && stored.kind === "array"));
    if (!lowered) return super.fit(stored, wanted);
    // An optional may also be a widening of what is stored, and a scalar's mismatch should name the scalar.
    const hasOtherReading = wanted.kind === "optional" || wanted.kind === "scalar";
    return hasOtherReading && !this.canRead(stored, lowered)
      ? super.fit(stored, wanted)
      : this.resolve(stored, lowered);
  }

  protected override isLostIfSkipped(name: string, wanted: DeclaredStruct): boolean {
    return name !== TYPE_KEY && !loweredUnions.has(wanted);
  }

  /**
   * Whether the stored union names its variants as release 1.0 did, without their constants. Those names may be mere
   * positions, which are right only while the union is unchanged. The result is `undefined` if it has changed.
   */
  private hasShortNames(stored: StoredStruct, wanted: DeclaredUnion): boolean | undefined {
    const short = shortVariantNames(wanted);
    if (sameItems(short, variantNames(wanted))) return false;
    const current = new Set(variantNames(wanted));
    // Such names are positions, or types that are spelled without their constants.
    const isShort = (name: string): boolean =>
      !current.has(name) && (short.includes(name) || /^(\d+|unit|\{ .* })$/s.test(name));
    if (
      !stored.fields.some(({ name }) => isShort(name)) ||
      stored.fields.some(({ name }) => current.has(name) && !short.includes(name))
    )
      return false;
    // One variant with constants cannot be taken for another.
    if (wanted.variants.filter((variant) => constantsIn(variant).length > 0).length === 1 && !/^\d+$/.test(short[0]))
      return true;
    const asWritten = new Lowering(this.hasMaps).lower(lowerUnion(wanted, short));
    return schemaKey(asWritten) === schemaKey(stored) ? true : undefined;
  }

  /** A log does not say whether an override wrote it, so the field names decide. */
  protected override readerFor(stored: StoredStruct, wanted: DeclaredStruct): DeclaredStruct {
    const names = namesOf(stored);
    const matches = (struct: DeclaredStruct): boolean => sameItems(namesOf(struct), names);
    if (wanted.form === "wrapper" && matches(wanted)) return { ...wanted, form: "record" };
    const derived = wanted.derived?.();
    if (!derived) return wanted;
    // An override that is typed always writes its type name.
    const mayBeOverride = !wanted.polymorphic || stored.name !== undefined;
    if (matches(wanted) && (mayBeOverride || !matches(derived))) return wanted;
    const shared = (struct: DeclaredStruct): number => namesOf(struct).filter((name) => names.includes(name)).length;
    return matches(derived) || (wanted.form !== "wrapper" && shared(derived) > shared(wanted)) ? derived : wanted;
  }

  private byTypeName(stored: StoredStruct, wanted: Family): PolymorphicPlan {
    const variantNamed = (name: string): Plan =>
      this.inFamily({ ...stored, name, supertypes: [wanted.name], fields: stored.fields.slice(1) }, wanted);
    // The values may all be of a subclass, so a base that cannot be read is no error yet.
    const base = variantNamed(wanted.name);
    return {
      kind: "polymorphic",
      name: wanted.name,
      base: base.kind === "struct" && base.name === wanted.name ? base : undefined,
      variantNamed,
    };
  }
}

const resolvers = [new WeakMap<Linker, Resolver>(), new WeakMap<Linker, Resolver>()];

export function logResolver(linker: Linker, hasMaps: boolean): Resolver {
  return cached(resolvers[Number(hasMaps)], linker, () => new LogResolver(linker, hasMaps));
}
