import type { Linker } from "../classes/contracts";
import { Resolver } from "../evolution/resolver";
import type { Shape, StructShape, TypedShape } from "../shape/shape";
import { neverWritten } from "../shape/stored";
import { cached, TYPE_KEY } from "../shape/values";
import { isTypedStruct } from "./format";
import { lowerStep } from "./lower-step";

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
    const lowered = lowerStep(wanted, this.hasMaps && !(wanted.kind === "map" && stored.kind === "array"));
    if (!lowered) return super.fit(stored, wanted);
    // An optional may also be a widening of what is stored, and a scalar's mismatch should name the scalar.
    const hasOtherReading = wanted.kind === "optional" || wanted.kind === "scalar";
    return hasOtherReading
      ? (this.tryPlan(stored, lowered) ?? super.fit(stored, wanted))
      : this.resolve(stored, lowered);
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
