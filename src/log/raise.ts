import { sameBytes } from "../bytes/bytes";
import type { Linker } from "../classes/contracts";
import { mismatch } from "../evolution/mismatch";
import { Resolver } from "../evolution/resolver";
import { unitsIn } from "../evolution/tags";
import { NO_CONSTANTS } from "../evolution/variants";
import { sameItems } from "../shape/compare";
import { fixedDescriptor } from "../shape/descriptor";
import { SAFE_INT } from "../shape/scalars";
import type { Shape, StructShape, TypedShape, UnionShape } from "../shape/shape";
import { neverWritten } from "../shape/stored";
import { cached, TYPE_KEY } from "../shape/values";
import { LONG_AS_DOUBLE, TIME_DOUBLE } from "./false-clock";
import { isLong, isTypedStruct } from "./format";
import { Lowering } from "./lower";
import { lowerStep, lowerUnion } from "./lower-step";
import { plainVariantNames, variantNames } from "./variant-names";

const namesOf = ({ fields }: StructShape): string[] =>
  fields.map((field) => field.name).filter((name) => name !== TYPE_KEY);

/** The evolution rules of streams, plus what logs need: lowered kinds are raised, and type names are in the values. */
class LogResolver extends Resolver {
  constructor(
    linker: Linker,
    private readonly hasMaps: boolean,
  ) {
    super(linker);
  }

  protected override fit(stored: Shape, wanted: Shape): Shape {
    if (stored.kind === "struct" && wanted.kind === "typed" && isTypedStruct(stored))
      return this.byTypeName(stored, wanted);
    if (stored === TIME_DOUBLE && isLong(wanted) && wanted.kind === "scalar" && wanted.name !== SAFE_INT.name)
      return LONG_AS_DOUBLE;
    if (stored.kind === "struct" && wanted.kind === "union" && this.hasPlainNames(stored, wanted)) {
      return this.resolve(stored, lowerUnion(wanted, plainVariantNames(wanted)));
    }
    const lowered = lowerStep(wanted, this.hasMaps && !(wanted.kind === "map" && stored.kind === "array"));
    if (!lowered) return super.fit(stored, wanted);
    // An optional may also be a widening of what is stored, and a scalar's mismatch should name the scalar.
    const hasOtherReading = wanted.kind === "optional" || wanted.kind === "scalar";
    return hasOtherReading
      ? (this.tryPlan(stored, lowered) ?? super.fit(stored, wanted))
      : this.resolve(stored, lowered);
  }

  /** Without their constants, the variants of a union can be told only by position, and so only while unchanged. */
  private hasPlainNames(stored: StructShape, wanted: UnionShape): boolean {
    const plain = plainVariantNames(wanted);
    if (sameItems(plain, variantNames(wanted))) return false;
    const current = new Set(variantNames(wanted));
    // Such names are positions, or types that are spelled without their constants.
    const isPlain = (name: string): boolean =>
      !current.has(name) && (plain.includes(name) || /^(\d+|unit|\{ .* })$/s.test(name));
    if (
      !stored.fields.some(({ name }) => isPlain(name)) ||
      stored.fields.some(({ name }) => current.has(name) && !plain.includes(name))
    )
      return false;
    // One variant with constants cannot be taken for another.
    if (wanted.variants.filter((variant) => unitsIn(variant).length > 0).length === 1 && !/^\d+$/.test(plain[0]))
      return true;
    if (
      sameBytes(fixedDescriptor(new Lowering(this.hasMaps).lower(lowerUnion(wanted, plain))), fixedDescriptor(stored))
    )
      return true;
    throw mismatch(stored, wanted, NO_CONSTANTS);
  }

  /** A log does not say whether an override wrote it, so the field names decide. */
  protected override readerFor(stored: StructShape, wanted: StructShape): StructShape {
    const names = namesOf(stored);
    const matches = (struct: StructShape): boolean => JSON.stringify(namesOf(struct)) === JSON.stringify(names);
    if (wanted.form === "wrapper" && matches(wanted)) return { ...wanted, form: "record" };
    const derived = wanted.derived?.();
    if (!derived) return wanted;
    // An override that is typed always writes its type name.
    const mayBeOverride = !wanted.typed || stored.name !== undefined;
    if (matches(wanted) && (mayBeOverride || !matches(derived))) return wanted;
    const shared = (struct: StructShape): number => namesOf(struct).filter((name) => names.includes(name)).length;
    return matches(derived) || (wanted.form !== "wrapper" && shared(derived) > shared(wanted)) ? derived : wanted;
  }

  private byTypeName(stored: StructShape, wanted: TypedShape): TypedShape {
    const variantNamed = (name: string): Shape => {
      const body = { ...stored, name, supertypes: [wanted.name], fields: stored.fields.slice(1) };
      return this.attempt(() => this.struct(body, this.variant(body, wanted)));
    };
    let base: Shape | undefined;
    try {
      base = variantNamed(wanted.name);
    } catch {
      // The values may all be of a subclass. If one is not, reading it gives this error again.
    }
    const direct = base?.kind === "struct" && base.name === wanted.name ? base : undefined;
    return { kind: "typed", name: wanted.name, base: direct, variantOf: neverWritten, variantNamed };
  }
}

const resolvers = [new WeakMap<Linker, Resolver>(), new WeakMap<Linker, Resolver>()];

export function logResolver(linker: Linker, hasMaps: boolean): Resolver {
  return cached(resolvers[Number(hasMaps)], linker, () => new LogResolver(linker, hasMaps));
}
