import { DecodeError } from "../../base/errors/errors";
import { show } from "../../base/errors/show";
import { cached, sameItems } from "../../base/support/collections";
import type { Linker } from "../classes/contracts";
import { whyNotBuilt } from "../classes/family";
import { refuseUnknownField } from "../codec/closures/struct";
import { withoutAnnotations } from "../codec/values/rules";
import { pickerOf } from "../codec/variants/choice";
import { builtInNamed } from "../shape/built-ins";
import { childrenOf, typesWithin, wireOf } from "../shape/children";
import { classlessLayer, classlessPlan } from "../shape/classless-plan";
import type { Declared, DeclaredField, DeclaredStruct, DeclaredUntyped, Family } from "../shape/declared";
import { type FieldPlan, type Loss, noted, type Plan, type StructPlan, withLazyList } from "../shape/plan";
import { firstRefusal, refuseMisfit } from "../shape/refusals";
import { formsIn, type Stored, type StoredStruct } from "../shape/stored";
import { storedTraits } from "../shape/stored-key";
import { declaredStruct, isNamed, namedField, standsInFor, structIn, unknownClass, WRAPPER } from "../shape/struct";
import type { FieldWire, PolymorphicWire, StructWire } from "../shape/wire";
import { absencePlan } from "./absence-plans";
import { buildingWithAdded } from "./added-fields";
import { collisions, constantPlan, enumPlan } from "./constants";
import { addedFields, canBeAdded, matchFields, swappedName } from "./fields";
import { readUntypedAs, storedNames } from "./loose/untyped";
import {
  fallbackLoss,
  losing,
  mismatch,
  mismatchReason,
  missingField,
  NO_COMMON_FIELD,
  refusal,
  skippedField,
} from "./losses";
import { migratingPlan } from "./migration";
import { variantFor } from "./migration-rule";
import type { StoredAsOptions } from "./stored-as";
import { asOneStruct, byLabels, eachForm, mayBeOneStruct, type Planner, type PlanningPicker } from "./union-plans";
import { widen } from "./widening";

type PlanCache = WeakMap<Stored, WeakMap<Declared, Plan>>;

const innerOf = <Child>(shape: { kind: string } | StructWire<FieldWire<Child>>): Child | undefined =>
  "form" in shape && shape.form === "wrapper" ? shape.fields[0].shape : undefined;

/** Whether the type takes every value that `AnySchema` does. */
function takesAnything(type: Declared): boolean {
  if (type.kind === "optional" || type.kind === "mapped") return takesAnything(childrenOf(type)[0]);
  return type.kind === "untyped";
}

/**
 * Fits stored types to declared ones. It never throws for a misfit: the plan then has a refusal in that place, so that
 * reading and `fatewire lock` go by the same facts.
 */
export class Resolver implements Planner {
  private readonly plans: PlanCache = new WeakMap();
  private readonly classPlans: PlanCache = new WeakMap();
  /** The form in which this format holds a declared type. */
  protected readonly written: StoredAsOptions["written"] = undefined;
  protected readonly mixesAges: boolean = false;

  constructor(protected readonly linker: Linker) {}

  /** The plan for a whole value. It throws if the types do not fit. */
  plan(stored: Stored, wanted: Declared): Plan {
    return refuseMisfit(this.resolve(stored, wanted));
  }

  /** Most types skip `annotated`, because its extra calls would overflow the stack on deeply nested collections. */
  resolve(stored: Stored, wanted: Declared): Plan {
    const plans = cached(this.plans, stored, () => new WeakMap());
    let plan = plans.get(wanted);
    if (plan) return plan;
    const isBare = !wanted.migrations && !wanted.rules && stored.kind !== "untyped";
    if (formsIn(stored)) plan = eachForm(stored, (form) => this.resolve(form, wanted));
    else plan = isBare ? this.fit(stored, wanted) : this.annotated(stored, wanted, () => this.fit(stored, wanted));
    plans.set(wanted, plan);
    return plan;
  }

  /** Reads a stored struct as this very class, whatever their names are. */
  protected asClass(stored: Stored, wanted: DeclaredStruct): Plan {
    const today = (): Plan => (stored.kind === "struct" ? this.struct(stored, wanted) : this.fit(stored, wanted));
    const plans = cached(this.classPlans, stored, () => new WeakMap());
    return cached(plans, wanted, () => this.annotated(stored, wanted, today));
  }

  /** Adds the migrations and the rules of the wanted type to the plan that `today` makes. */
  private annotated(stored: Stored, wanted: Declared, today: () => Plan): Plan {
    // Untyped values are migrated one by one, and polymorphic ones a class at a time. Both check the rules there.
    if (stored.kind === "untyped" && (wanted.migrations || !takesAnything(wanted)))
      return this.untypedAs(stored, wanted);
    if (stored.kind === "polymorphic" && wanted.migrations) return this.byClass(stored, wanted);
    const old = (type: Declared): Plan => {
      // A copy of the class as it was has another name in the code, but the data has the name of today's.
      const struct = stored.kind === "struct" && isNamed(wanted, stored.name) && structIn(type);
      return struct && !type.migrations ? this.asClass(stored, struct) : this.resolve(stored, type);
    };
    const plan: Plan = wanted.migrations
      ? migratingPlan(stored, wanted, { today, old, written: this.written, mixesAges: this.mixesAges })
      : today();
    return wanted.rules ? noted(plan, { rules: [...(plan.rules ?? []), ...wanted.rules] }) : plan;
  }

  /** The table of rules, for a wanted type whose migrations and rules are dealt with. */
  protected fit(stored: Stored, wanted: Declared): Plan {
    if (wanted.kind === "untyped") return this.withoutType(stored, wanted);
    if (wanted.kind === "mapped")
      return { kind: "mapped", base: this.resolve(stored, wanted.base), fromBase: wanted.fromBase };
    const absence = absencePlan(stored, withoutAnnotations(wanted), (from, to) => this.resolve(from, to));
    if (absence) return absence;
    if (wanted.kind === "optional") return this.resolve(stored, wanted.inner);

    const isUnlabelledUnion = wanted.kind === "union" && !wanted.labels;
    if (
      stored.kind === "polymorphic" &&
      (wanted.kind === "polymorphic" || wanted.kind === "struct" || isUnlabelledUnion)
    )
      return this.byClass(stored, wanted);
    if (isUnlabelledUnion) return (pickerOf(wanted) as PlanningPicker).plan(stored, wanted, this);
    if (stored.kind === "union" && stored.labels && wanted.kind === "union") return byLabels(stored, wanted, this);
    if (stored.kind === "union" && mayBeOneStruct(stored, wanted)) return asOneStruct(stored, wanted, this);
    if (wanted.kind === "polymorphic") return this.inFamily(stored, wanted);
    if (stored.kind === "struct" && wanted.kind === "struct") {
      if (stored.name === undefined || wanted.name === undefined || isNamed(wanted, stored.name))
        return this.struct(stored, wanted);
      return mismatch(
        stored,
        wanted,
        `Read it as that class, or if it was renamed, add ${show(stored.name)} to its aliases.`,
      );
    }
    if (stored.kind === "struct" && stored.form === "wrapper") return this.throughWrapper(stored, wanted);
    const inner = innerOf<Declared>(wanted);
    return inner ? this.resolve(stored, inner) : (this.sameKind(stored, wanted) ?? mismatch(stored, wanted));
  }

  private sameKind(stored: Stored, wanted: Declared): Plan | undefined {
    const origin = { stored, wanted };
    switch (stored.kind) {
      case "constant":
        return constantPlan(stored, wanted);
      case "enum":
        return enumPlan(stored, wanted);
      case "scalar":
        return wanted.kind === "scalar" ? widen(stored, wanted) : undefined;
      case "string":
      case "typedArray":
        return sameItems(storedTraits(stored), storedTraits(wireOf(wanted))) ? stored : undefined;
      case "adapter":
        return wanted.kind === "adapter" ? { ...stored, table: wanted.table, read: wanted.read } : undefined;
      case "array":
      case "map": {
        if (wanted.kind !== stored.kind || wanted.form !== stored.form) return undefined;
        const [[first, second], types] = [childrenOf(stored), childrenOf(wanted)];
        const plans = [this.resolve(first, types[0]), second && this.resolve(second, types[1])];
        const losses = (): Loss[] => (stored.form === "array" ? [] : collisions(plans[0], types[0]));
        return stored.kind === "array"
          ? { ...stored, origin, losses, element: plans[0] }
          : { ...stored, origin, losses, key: plans[0], value: plans[1] };
      }
      // `fit` has dealt with all that these can be read as.
      case "optional":
      case "struct":
      case "polymorphic":
      case "union":
      case "untyped":
        return undefined;
    }
  }

  /** With no type to go by, the classes that the registry knows become instances, and the rest plain values. */
  private withoutType(stored: Stored, any: DeclaredUntyped): Plan {
    const planOf = (child: Stored): Plan => this.resolve(child, withoutAnnotations(any));
    if (stored.kind !== "struct" || stored.name === undefined) return classlessLayer(stored, planOf);
    const { name } = stored;
    const builtIn = builtInNamed(name);
    const known = builtIn ? this.linker.builtIn(builtIn) : any.instances.variantNamed(name, stored.supertypes);
    if (known) return this.asClass(stored, known);
    const plan = classlessLayer(stored, planOf);
    // The object may still be read as a class, and must not pass for one of another name then.
    if (stored.form === "record" && !stored.polymorphic)
      Object.assign(plan, { finish: (built: object) => storedNames.set(built, name) });
    return this.unknownClass(stored, plan as StructPlan, any);
  }

  /** The plan for an instance of a class that the registry lacks, given the one that reads it as plain data. */
  protected unknownClass({ name }: StoredStruct, asData: StructPlan, any: DeclaredUntyped): Plan {
    if (any.getsTyped) return asData;
    const refuseUnknown = (): never => {
      const reason = `the registry has no class ${show(name)}, and unknownFields is "refuse". Import that class.`;
      throw new DecodeError(reason, { code: "unknown-type" });
    };
    return Object.assign(asData, { refuseUnknown });
  }

  /** A value that was stored without a schema is read as it is, and then as the wanted type. */
  private untypedAs(stored: Stored, wanted: Declared): Plan {
    const { any } = this.linker;
    const staysUntyped = typesWithin(wanted).some(({ kind }) => kind === "untyped");
    const plan: Plan = {
      kind: "converted",
      base: this.resolve(stored, staysUntyped ? any : beforeTyping(any)),
      convert: (value, settings) => readUntypedAs(wanted, value, settings),
    };
    if ([wanted, ...(wanted.migrations ?? []).map(({ from }) => from())].some(takesAnything)) return plan;
    return losing(plan, () => ({
      cause: "out of range",
      reason: mismatchReason(stored, wanted, "Any value that is of another type would be refused."),
    }));
  }

  byClass(stored: PolymorphicWire, wanted: Declared): Plan {
    return { ...stored, select: (declared) => this.resolve(declared, wanted) };
  }

  protected inFamily(stored: Stored, family: Family): Plan {
    const { base } = family;
    if (stored.kind !== "struct" || stored.name === undefined)
      return base ? this.asClass(stored, base) : mismatch(stored, family);
    const { name, supertypes } = stored;
    const variant = variantFor(family, name, supertypes);
    if (variant) return this.asClass(stored, variant);
    return refusal(
      stored,
      () => mismatchReason(stored, family, unknownClass(name, family.name).reason.replace(/^t/, "T")),
      "unknown class",
      name,
    );
  }

  /** Data from before an override was registered is read by the decorators that wrote it. */
  protected readerFor(stored: StoredStruct, wanted: DeclaredStruct): DeclaredStruct {
    return wanted.derived && stored.name !== undefined && !stored.overridden ? wanted.derived() : wanted;
  }

  /** Whether leaving a stored field out loses something of the user's. */
  protected isLostIfSkipped(_name: string, _wanted: DeclaredStruct): boolean {
    return true;
  }

  private throughWrapper(stored: StoredStruct, wanted: Declared): Plan {
    const [field] = stored.fields;
    const origin = { stored, wanted: declaredStruct({ ...WRAPPER, fields: [namedField(field.name, wanted)] }) };
    return withLazyList({ ...stored, origin, build: WRAPPER.build }, "fields", () => [
      namedField(field.name, this.resolve(field.shape, withoutAnnotations(wanted))),
    ]) as Plan;
  }

  private struct(stored: StoredStruct, current: DeclaredStruct): Plan {
    if (current.abstract)
      return refusal(stored, () => whyNotBuilt(current.name as string), "unknown class", stored.name);
    const wanted = this.readerFor(stored, current);
    const wantedInner = innerOf<Declared>(wanted);
    if (stored.form === "wrapper" && !wantedInner) return this.throughWrapper(stored, wanted);
    if (stored.form !== "wrapper" && wantedInner) return this.resolve(stored, wantedInner);
    const swapped = wanted.lookalikes && swappedName(stored, wanted, wanted.lookalikes);
    if (swapped) return mismatch(stored, wanted, swapped);

    const targets = matchFields(stored, wanted);
    // Where no name vouches for the data, it must share a field with the class, or defaults would pass for a value.
    const vouched = stored.name !== undefined && wanted.name !== undefined && !stored.overridden === !wanted.overridden;
    const related =
      vouched || targets.length === 0 || wanted.fields.length === 0 || targets.some((target) => target >= 0);
    if (stored.form !== wanted.form || !related) return mismatch(stored, wanted, NO_COMMON_FIELD);

    const plan = this.fields(stored, wanted, targets);
    if (!standsInFor(current, stored)) return plan;
    return losing(plan, () => fallbackLoss("subclass", stored.name as string, current.name as string));
  }

  /** The plan for a stored field that today's type lacks. */
  protected skipping(stored: Stored): Plan {
    return classlessPlan(stored);
  }

  fields(stored: StoredStruct, wanted: DeclaredStruct, targets: readonly number[], given?: Map<number, Plan>): Plan {
    const skipped = stored.fields.filter(
      ({ name }, position) => targets[position] < 0 && this.isLostIfSkipped(name, wanted),
    );
    const losses = (): Loss[] => [
      ...skipped.map(({ name }) => skippedField(name)),
      ...addedFields(wanted, targets)
        .filter((field) => !canBeAdded(wanted, field))
        .map((field): Loss => ({ cause: "missing field", field: field.key, reason: missingField(field).reason })),
    ];
    const plan = {
      ...stored,
      name: wanted.name,
      ...buildingWithAdded(wanted, targets),
      origin: { stored, wanted },
      refuseUnknown: skipped.length > 0 ? () => refuseUnknownField(skipped[0].name) : undefined,
      losses,
    };
    return withLazyList(plan, "fields", () =>
      stored.fields.map(({ name, shape }, position): FieldPlan => {
        const target: DeclaredField | undefined = wanted.fields[targets[position]];
        return target
          ? { ...target, name, shape: given?.get(position) ?? this.resolve(shape, target.shape) }
          : { name, key: undefined, shape: this.skipping(shape) };
      }),
    ) as Plan;
  }

  canRead(stored: Stored, wanted: Declared): boolean {
    return !firstRefusal(this.resolve(stored, wanted), true);
  }
}

const copiesOfAny = new WeakMap<Declared, Declared>();
const beforeTyping = (any: DeclaredUntyped): Declared => cached(copiesOfAny, any, () => ({ ...any, getsTyped: true }));

const resolvers = new WeakMap<Linker, Resolver>();

/** The resolver of object streams. */
export function resolverFor(linker: Linker): Resolver {
  return cached(resolvers, linker, () => new Resolver(linker));
}
