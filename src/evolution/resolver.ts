import type { Linker } from "../classes/contracts";
import { structNamed } from "../classes/family";
import { Fit, Matcher } from "../codec/matching";
import { readUntypedAs } from "../codec/untyped/conform";
import { DecodeError } from "../errors/errors";
import { type Step, stepInto } from "../errors/path";
import { show } from "../errors/show";
import { builtInNamed } from "../shape/built-ins";
import { mapChildren } from "../shape/children";
import { hasIdentity } from "../shape/identity";
import type { FieldShape, LazyShape, Shape, StructShape, TypedShape, UnionShape } from "../shape/shape";
import { isNamed, isUnit, stepOf, storableConstant, structIn } from "../shape/struct";
import { cached } from "../shape/values";
import { evolvedParts, matchFields, refuseSwappedName } from "./fields";
import { chooseMigration, withoutMigrations } from "./migration";
import { mismatch, partial, readAs, refusing } from "./mismatch";
import { VariantMatching } from "./variants";
import { widen } from "./widening";

/** Stands for the wanted shape when the caller names none. */
const NO_TYPE = {};

/** What lies deeper is planned when a value reaches it, so that no schema can overflow the stack here. */
const MAX_DEPTH = 100;

const unwrapped = (shape: Shape): Shape | undefined =>
  shape.kind === "struct" && shape.form === "wrapper" ? shape.fields[0]?.shape : undefined;

/**
 * Fits stored shapes to today's. The result, a plan, has the stored shape's layout and today's way of building values,
 * and compiles like any other shape: reading old data costs no more than reading new.
 */
export class Resolver {
  private readonly plans = new WeakMap<Shape, WeakMap<object, Shape>>();
  private undo: (() => void)[] = [];
  private attempts = 0;
  private depth = 0;

  constructor(protected readonly linker: Linker) {}

  /** Without a wanted shape, known type names become instances and the rest plain records. */
  plan(stored: Shape, wanted?: Shape): Shape {
    return this.attempt(() => this.resolve(stored, wanted));
  }

  /** Forgets the plans that a failure leaves half made. */
  protected attempt(work: () => Shape): Shape {
    const mark = this.undo.length;
    this.attempts++;
    try {
      return work();
    } catch (error) {
      for (const forget of this.undo.splice(mark)) forget();
      throw error;
    } finally {
      if (--this.attempts === 0) this.undo = [];
    }
  }

  protected tryPlan(stored: Shape, wanted: Shape): Shape | undefined {
    try {
      return this.plan(stored, wanted);
    } catch {
      return undefined;
    }
  }

  protected resolve(stored: Shape, wanted: Shape | undefined): Shape {
    const known = this.plans.get(stored)?.get(wanted ?? NO_TYPE);
    if (known) return known;
    if (this.depth >= MAX_DEPTH)
      return this.lazy(stored, () => this.plans.get(stored)?.get(wanted ?? NO_TYPE) ?? this.makePlan(stored, wanted));
    this.depth++;
    try {
      return this.makePlan(stored, wanted);
    } finally {
      this.depth--;
    }
  }

  private makePlan(stored: Shape, wanted: Shape | undefined): Shape {
    if (!wanted) return this.remember(stored, wanted, this.withoutType(stored));
    // The values of an open union are migrated one class at a time, and untyped ones one by one.
    const migrates = wanted.migrations && stored.kind !== "dynamic" && stored.kind !== "typed";
    return migrates
      ? this.migrated(stored, wanted, (current) => this.resolve(stored, current))
      : this.remember(stored, wanted, this.fit(stored, wanted));
  }

  /** A plan that is made on first use. Only a value that needs it can fail. */
  private lazy(stored: Shape, make: () => Shape): LazyShape {
    let refusal: Shape | undefined;
    const plan = (): Shape => {
      if (refusal) return refusal;
      try {
        return this.plans.get(lazy)?.get(NO_TYPE) ?? this.attempt(() => this.remember(lazy, undefined, make()));
      } catch (error) {
        // An error collects its path as it is thrown, so each value needs one of its own.
        return (refusal = refusing(stored, () => {
          this.attempt(make);
          throw error;
        }));
      }
    };
    const lazy: LazyShape = { kind: "lazy", stored, plan };
    return lazy;
  }

  private migrated<S extends Shape>(stored: Shape, wanted: S, planCurrent: (current: S) => Shape): Shape {
    const current = withoutMigrations(wanted);
    const planOld = (old: Shape): Shape => {
      // A copy of the class as it was has another name in the code, but the data has the name of today's.
      const Old = !old.migrations && structIn(old);
      const isOurs = stored.kind === "struct" && isNamed(structIn(current), stored.name);
      return Old && isOurs ? this.attempt(() => this.struct(stored, Old)) : this.plan(stored, old);
    };
    const choose = (): Shape => {
      // A migration of a base class would turn the values of its subclasses into that base.
      if (isSubclassOf(stored, current)) return planCurrent(current);
      // A recursive type meets this choice again while it is being made.
      this.remember(stored, wanted, { ...this.lazy(stored, choose), migrations: [] });
      const plan = chooseMigration(wanted, () => this.attempt(() => planCurrent(current)), planOld);
      return this.remember(stored, wanted, plan);
    };
    return choose();
  }

  private remember<S extends Shape>(stored: Shape, wanted: Shape | undefined, plan: S): S {
    const plans = cached(this.plans, stored, () => new WeakMap());
    plans.set(wanted ?? NO_TYPE, plan);
    this.undo.push(() => plans.delete(wanted ?? NO_TYPE));
    return plan;
  }

  private withoutType(stored: Shape): Shape {
    const child = (shape: Shape, name?: Step): Shape => stepInto(name, () => this.resolve(shape, undefined));
    switch (stored.kind) {
      case "scalar":
      case "string":
      case "typedArray":
      case "enum":
      case "array":
      case "map":
      case "optional":
      case "union":
      case "mapped":
      case "opaque":
      case "lazy":
        return { ...mapChildren(stored, child), ...(hasIdentity(stored) && { origin: { stored } }) };
      case "typed":
        return this.selecting(stored, undefined);
      case "dynamic":
        return { ...stored, instances: this.selecting(stored.instances, undefined) };
      case "struct": {
        const builtIn = builtInNamed(stored.name);
        const known = builtIn
          ? this.linker.builtIn(builtIn)
          : stored.name !== undefined && structNamed(this.linker.table, stored.name, stored.supertypes);
        if (known) return this.struct(stored, known);
        const plan = this.remember(stored, undefined, { ...stored, origin: { stored }, fields: [] as FieldShape[] });
        stored.fields.forEach((field, index) =>
          plan.fields.push({ ...field, shape: child(field.shape, stepOf(stored, index)) }),
        );
        return plan;
      }
    }
  }

  private selecting(stored: TypedShape, wanted: Shape | undefined): TypedShape {
    return { ...stored, select: (declared) => this.plan(declared, wanted) };
  }

  protected fit(stored: Shape, wanted: Shape): Shape {
    if (wanted.kind === "dynamic") return this.resolve(stored, undefined);
    if (stored.kind === "dynamic") return this.checked(stored, wanted);
    if (stored.kind === "typed" && wanted.migrations) return this.selecting(stored, wanted);
    if (wanted.kind === "mapped") return { ...wanted, base: this.resolve(stored, wanted.base) };
    const constant = storableConstant(stored);
    if (wanted.kind === "optional") {
      if (constant && constant.value === wanted.absent) return stored;
      return stored.kind === "optional"
        ? { ...wanted, inner: this.resolve(stored.inner, wanted.inner) }
        : this.resolve(stored, wanted.inner);
    }
    const becomesVariant = wanted.kind === "union" && !wanted.labels && (stored.kind !== "union" || stored.labels);
    if (stored.kind === "typed" && (wanted.kind === "typed" || wanted.kind === "struct" || becomesVariant))
      return this.selecting(stored, wanted);
    if (becomesVariant) return this.resolve(stored, wanted.variants[this.matching([stored], wanted).match(0)]);
    if (constant && !unwrapped(wanted)) return this.constant(stored, constant.value, wanted);
    if (stored.kind === "struct" && wanted.kind === "typed") return this.struct(stored, this.variant(stored, wanted));
    if (stored.kind === "struct" && wanted.kind === "struct") {
      const named = stored.name !== undefined && wanted.name !== undefined;
      if (!named || isNamed(wanted, stored.name)) return this.struct(stored, wanted);
      throw mismatch(
        stored,
        wanted,
        `Read it as that class, or if it was renamed, add ${show(stored.name)} to its aliases.`,
      );
    }
    if (stored.kind === "struct" && unwrapped(stored)) return this.throughWrapper(stored, wanted);
    const inner = unwrapped(wanted);
    const plan = inner ? this.resolve(stored, inner) : this.sameKind(stored, wanted);
    if (plan) return inner || !hasIdentity(stored) ? plan : { ...plan, origin: { stored, wanted } };
    throw mismatch(stored, wanted);
  }

  private sameKind(stored: Shape, wanted: Shape): Shape | undefined {
    const child = (from: Shape, to: Shape): Shape => stepInto(null, () => this.resolve(from, to));
    if (stored.kind === "scalar" && wanted.kind === "scalar") return widen(stored, wanted);
    if (stored.kind === "string" && wanted.kind === "string") return stored;
    if (stored.kind === "opaque" && wanted.kind === "opaque") return wanted;
    if (stored.kind === "typedArray" && wanted.kind === "typedArray" && stored.name === wanted.name) return stored;
    if (stored.kind === "enum" && wanted.kind === "enum") {
      const values = new Map(wanted.names.map((name, ordinal) => [name, wanted.values[ordinal]]));
      return { ...stored, values: stored.names.map((name) => (values.has(name) ? values.get(name) : wanted.fallback)) };
    }
    const only = storableConstant(wanted)?.value;
    if (stored.kind === "enum" && stored.names.includes(only as string)) {
      return { ...stored, values: stored.names.map((name) => (name === only ? name : undefined)) };
    }
    if (stored.kind === "array" && wanted.kind === "array" && stored.form === wanted.form) {
      return { ...stored, element: child(stored.element, wanted.element) };
    }
    if (stored.kind === "map" && wanted.kind === "map" && stored.form === wanted.form) {
      return { ...stored, key: child(stored.key, wanted.key), value: child(stored.value, wanted.value) };
    }
    if (stored.kind === "union" && wanted.kind === "union" && !stored.labels === !wanted.labels)
      return this.union(stored, wanted);
    return undefined;
  }

  /** A value that was stored without a schema is read as it is, and then held against the wanted one. */
  private checked(stored: Shape, wanted: Shape): Shape {
    const plan = readAs(this.resolve(stored, undefined), (value) => readUntypedAs(wanted, value));
    return partial(plan, () => mismatch(stored, wanted, "Any value that is of another type would be refused."));
  }

  private constant(stored: Shape, value: unknown, wanted: Shape): Shape {
    if (isUnit(wanted) && !storableConstant(wanted)) throw mismatch(stored, wanted);
    const takesConstants =
      isUnit(wanted) || wanted.kind === "enum" || wanted.kind === "string" || wanted.kind === "scalar";
    // An enum stores the names of its constants, as a tag of the same name does.
    const named =
      wanted.kind === "enum" ? (wanted.values[wanted.names.indexOf(value as string)] ?? wanted.fallback) : undefined;
    if (named !== undefined) return readAs(stored, () => named);
    if (takesConstants && new Matcher(Fit.exact).matches(wanted, value)) return stored;
    throw mismatch(stored, wanted);
  }

  protected variant(stored: StructShape, wanted: TypedShape): StructShape {
    if (stored.name === undefined && wanted.base) return wanted.base;
    try {
      return wanted.variantNamed(stored.name ?? "", stored.supertypes) as StructShape;
    } catch (error) {
      throw error instanceof DecodeError ? mismatch(stored, wanted, error.reason.replace(/^t/, "T")) : error;
    }
  }

  /** Data from before an override was registered is read by the decorators that wrote it. */
  protected readerFor(stored: StructShape, wanted: StructShape): StructShape {
    return wanted.derived && stored.name !== undefined && !stored.custom ? wanted.derived() : wanted;
  }

  private throughWrapper(stored: StructShape, wanted: Shape): Shape {
    const fields = [{ ...stored.fields[0], shape: this.resolve(stored.fields[0].shape, wanted) }];
    return { ...stored, fields, origin: { stored, wanted: { ...stored, fields: [{ ...fields[0], shape: wanted }] } } };
  }

  protected struct(stored: StructShape, current: StructShape): Shape {
    if (current.migrations)
      return (
        this.plans.get(stored)?.get(current) ?? this.migrated(stored, current, (plain) => this.struct(stored, plain))
      );
    const wanted = this.readerFor(stored, current);
    const known = this.plans.get(stored)?.get(wanted);
    if (known) return known;
    const [storedInner, wantedInner] = [unwrapped(stored), unwrapped(wanted)];
    if (storedInner && !wantedInner) return this.throughWrapper(stored, wanted);
    if (wantedInner && !storedInner) return this.resolve(stored, wantedInner);

    if (wanted.lookalikes) refuseSwappedName(stored, wanted, wanted.lookalikes);
    const targets = matchFields(stored, wanted);
    // Where no name vouches for the data, it must share a field with the class, or defaults would pass for a value.
    const vouched = stored.name !== undefined && wanted.name !== undefined && stored.custom === wanted.custom;
    const related =
      vouched || targets.length === 0 || wanted.fields.length === 0 || targets.some((target) => target >= 0);
    if (stored.form !== wanted.form || !related)
      throw mismatch(stored, wanted, "They have no field in common. Convert it with .migrate(OldType, convert).");

    const { moreFields, ...building } = evolvedParts(wanted, targets);
    const plan = this.remember(stored, wanted, {
      ...wanted,
      ...building,
      origin: { stored, wanted },
      fields: [] as FieldShape[],
    });
    stored.fields.forEach((field, position) => {
      const target: FieldShape | undefined = wanted.fields[targets[position]];
      const shape = target
        ? stepInto(stepOf(wanted, targets[position]), () => this.resolve(field.shape, target.shape))
        : field.shape;
      plan.fields.push({ ...target, name: field.name, key: target?.key, shape });
    });
    plan.fields.push(...moreFields);
    return plan;
  }

  private matching(stored: readonly Shape[], wanted: UnionShape): VariantMatching {
    return new VariantMatching(stored, wanted, (from, to) => this.tryPlan(from, to) !== undefined);
  }

  /** Each variant is planned by itself, so that a union costs no more than the variants that its values have. */
  private union(stored: UnionShape, wanted: UnionShape): Shape {
    let matching: VariantMatching | undefined;
    const planVariant = (variant: Shape, index: number): Shape => {
      if (stored.labels) {
        const same: Shape | undefined = wanted.variants[wanted.labels?.indexOf(stored.labels[index]) ?? -1];
        if (!same) throw mismatch(variant, wanted, "Add it back to the union to read this value.");
        return this.resolve(variant, same);
      }
      matching ??= this.matching(stored.variants, wanted);
      if (variant.kind === "typed" && !matching.hasTwin(index)) return this.selecting(variant, wanted);
      // A union inside a union may have been dissolved into it.
      if (variant.kind === "union" && !variant.labels && !wanted.variants.some((each) => each.kind === "union"))
        return this.resolve(variant, wanted);
      return this.resolve(variant, wanted.variants[matching.match(index)]);
    };
    return {
      ...stored,
      variants: stored.variants.map((variant, index) => this.lazy(variant, () => planVariant(variant, index))),
    };
  }
}

function isSubclassOf(stored: Shape, wanted: Shape): boolean {
  return stored.kind === "struct" && wanted.kind === "typed" && stored.supertypes.includes(wanted.name);
}

const resolvers = new WeakMap<Linker, Resolver>();

/** The resolver of object streams. */
export function resolverFor(linker: Linker): Resolver {
  return cached(resolvers, linker, () => new Resolver(linker));
}
