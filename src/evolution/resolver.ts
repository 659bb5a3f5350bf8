import type { Linker } from "../classes/contracts";
import { structNamed } from "../classes/family";
import { misfitOf } from "../codec/check";
import { DecodeError } from "../errors/errors";
import { type Step, stepInto } from "../errors/path";
import { show } from "../errors/show";
import { mapChildren } from "../shape/children";
import { describe, rootName } from "../shape/describe";
import type { FieldShape, Shape, StructShape, TypedShape, UnionShape } from "../shape/shape";
import { stepOf } from "../shape/struct";
import { cached } from "../shape/values";
import { evolvedBuild, matchFields } from "./fields";
import { readAs, widen } from "./widening";

/** Stands for the wanted shape when the caller names none. */
const NO_TYPE = {};

/** With its fields, also where it is a typed class. */
const outline = (shape: Shape): string => describe((shape.kind === "typed" && shape.base) || shape, 1);

function mismatch(
  stored: Shape,
  wanted: Shape,
  remedy = "Only lossless changes are made. Read it as the stored type and convert it.",
): DecodeError {
  return new DecodeError(`it is stored as ${outline(stored)}, which cannot be read as ${outline(wanted)}. ${remedy}`);
}

function wasNamed(shape: Shape, name: string): boolean {
  const struct = shape.kind === "typed" ? shape.base : shape;
  return struct?.kind === "struct" && struct.aliases.includes(name);
}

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
    return known ?? this.remember(stored, wanted, wanted ? this.fit(stored, wanted) : this.withoutType(stored));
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
        return mapChildren(stored, child);
      case "typed":
        return this.selecting(stored, undefined);
      case "dynamic":
        return { ...stored, instances: this.selecting(stored.instances, undefined) };
      case "struct": {
        const known =
          stored.name === undefined ? undefined : structNamed(this.linker.table, stored.name, stored.supertypes);
        if (known) return this.struct(stored, known);
        const plan = this.remember(stored, undefined, { ...stored, fields: [] as FieldShape[] });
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
    if (wanted.kind === "mapped") return { ...wanted, base: this.resolve(stored, wanted.base) };
    if (wanted.kind === "optional") {
      return stored.kind === "optional"
        ? { ...wanted, inner: this.resolve(stored.inner, wanted.inner) }
        : this.resolve(stored, wanted.inner);
    }
    if (stored.kind === "typed" && (wanted.kind === "typed" || wanted.kind === "struct"))
      return this.selecting(stored, wanted);
    if (stored.kind === "struct" && wanted.kind === "typed") return this.struct(stored, this.variant(stored, wanted));
    if (stored.kind === "struct" && wanted.kind === "struct") {
      const named = stored.name !== undefined && wanted.name !== undefined;
      if (!named || stored.name === wanted.name || wanted.aliases.includes(stored.name))
        return this.struct(stored, wanted);
      throw mismatch(
        stored,
        wanted,
        `Read it as that class, or if it was renamed, add ${show(stored.name)} to its aliases.`,
      );
    }
    if (stored.kind === "struct" && unwrapped(stored)) return this.throughWrapper(stored, wanted);
    const inner = unwrapped(wanted);
    const plan = inner ? this.resolve(stored, inner) : this.sameKind(stored, wanted);
    if (plan) return plan;
    throw mismatch(stored, wanted);
  }

  private sameKind(stored: Shape, wanted: Shape): Shape | undefined {
    const child = (from: Shape, to: Shape): Shape => stepInto(null, () => this.resolve(from, to));
    if (stored.kind === "scalar" && wanted.kind === "scalar") return widen(stored, wanted);
    if (stored.kind === "string" && wanted.kind === "string") return stored;
    if (stored.kind === "opaque" && wanted.kind === "opaque") return wanted;
    if (stored.kind === "typedArray" && wanted.kind === "typedArray" && stored.name === wanted.name) return stored;
    if (stored.kind === "enum" && wanted.kind === "enum") {
      return { ...stored, values: stored.names.map((name) => wanted.values[wanted.names.indexOf(name)]) };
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
    return readAs(this.resolve(stored, undefined), (value) => {
      const error = misfitOf(wanted, value, "");
      if (!error) return value;
      throw new DecodeError(
        `it cannot be read as ${outline(wanted)}: ${error.path ? `at ${error.path}, ` : ""}${error.reason}`,
      );
    });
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
    return { ...stored, fields: [{ ...stored.fields[0], shape: this.resolve(stored.fields[0].shape, wanted) }] };
  }

  protected struct(stored: StructShape, current: StructShape): Shape {
    const wanted = this.readerFor(stored, current);
    const known = this.plans.get(stored)?.get(wanted);
    if (known) return known;
    const [storedInner, wantedInner] = [unwrapped(stored), unwrapped(wanted)];
    if (storedInner && !wantedInner) return this.throughWrapper(stored, wanted);
    if (wantedInner && !storedInner) return this.resolve(stored, wantedInner);

    const targets = matchFields(stored, wanted);
    // Where no name vouches for the data, it must share a field with the class, or defaults would pass for a value.
    const vouched = stored.name !== undefined && wanted.name !== undefined && stored.custom === wanted.custom;
    const related =
      vouched || targets.length === 0 || wanted.fields.length === 0 || targets.some((target) => target >= 0);
    if (stored.form !== wanted.form || !related) throw mismatch(stored, wanted, "They have no field in common.");

    const plan = this.remember(stored, wanted, {
      ...wanted,
      ...evolvedBuild(wanted, targets),
      fields: [] as FieldShape[],
    });
    stored.fields.forEach((field, position) => {
      const target: FieldShape | undefined = wanted.fields[targets[position]];
      const shape = target
        ? stepInto(stepOf(wanted, targets[position]), () => this.resolve(field.shape, target.shape))
        : field.shape;
      plan.fields.push({ name: field.name, key: target?.key, shape });
    });
    return plan;
  }

  /** Variants match by label, else by full description, else by alias or outermost fields, else by being the only new one that fits. */
  private union(stored: UnionShape, wanted: UnionShape): Shape {
    const identities = ({ labels, variants }: UnionShape): readonly string[] =>
      labels ?? variants.map((variant) => describe(variant, Infinity));
    const [before, now] = [identities(stored), identities(wanted)];
    const changed = wanted.variants.filter((_, index) => !before.includes(now[index]));
    const variants = stored.variants.map((variant, index) => {
      const same = now[index] === before[index] ? index : now.indexOf(before[index]);
      if (same >= 0) return stepInto(stored.labels?.[index], () => this.resolve(variant, wanted.variants[same]));
      const akin = changed.filter(
        (candidate) => wasNamed(candidate, rootName(variant)) || describe(candidate, 1) === describe(variant, 1),
      );
      const plans = stored.labels
        ? []
        : (akin.length > 0 ? akin : changed).flatMap((candidate) => this.tryPlan(variant, candidate) ?? []);
      if (plans.length === 1) return plans[0];
      // Only a value of this variant is an error.
      return readAs(variant, () => {
        throw mismatch(variant, wanted, "Add it back to the union to read this value.");
      });
    });
    return { ...stored, variants };
  }
}
