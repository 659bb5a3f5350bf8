import { show } from "../../../base/errors/show";
import { cached } from "../../../base/support/collections";
import type { Linker } from "../../../engine/classes/contracts";
import { audit } from "../../../engine/evolution/audit";
import { constantIndex } from "../../../engine/evolution/constants";
import { CANNOT_CARRY, cannotKeep, carrying } from "../../../engine/evolution/keep/carrying";
import { collectedEnum } from "../../../engine/evolution/keep/collections";
import { Resolver, resolverFor } from "../../../engine/evolution/resolver";
import { isReached } from "../../../engine/shape/children";
import { classlessLayer, classlessPlan } from "../../../engine/shape/classless-plan";
import type { Declared, DeclaredStruct, DeclaredUntyped } from "../../../engine/shape/declared";
import { hasIdentity } from "../../../engine/shape/identity";
import { type Plan, type StructPlan, withLazyList } from "../../../engine/shape/plan";
import type { Stored, StoredStruct } from "../../../engine/shape/stored";
import { storedAlike } from "../../../engine/shape/stored-key";
import { fieldValues, standsInFor } from "../../../engine/shape/struct";
import { type KeepingPlan, plansInside } from "./forms";
import { attach, Kept, type KeptField, type Layout } from "./kept";
import { type FieldReading, fromStoredValues, narrowed, type OwnField, ownField } from "./own-fields";
import { keepingOf } from "./reading";
import { blankFor, shownLayout, showKept } from "./shown";
import { boxed, boxedIfObject, keptFields, keptType } from "./stored-values";

const isFlat = (part: Stored): boolean =>
  !hasIdentity(part) && !["polymorphic", "untyped", "adapter"].includes(part.kind);
const isCollected = ({ kind }: Stored): boolean => ["optional", "array", "enum", "constant"].includes(kind);

const constantsLostBy = (plan: Plan): unknown[] =>
  audit(plan, []).flatMap(({ cause, subject }) => (cause === "fallback" ? [subject] : []));

const keepNothing = new WeakSet<Plan>();

/** Makes plans that attach what they do not know to the objects that they build, in place of skipping it. */
class KeepingResolver extends Resolver {
  protected override readonly mixesAges = true;
  private readonly storedPlans = new WeakMap<Stored, Plan>();

  protected override fit(stored: Stored, wanted: Declared): Plan {
    const plan = super.fit(stored, wanted);
    if (wanted.kind === "mapped" && plan.kind === "mapped") return { ...plan, fromBase: carrying(wanted).fromBase };
    const lost =
      wanted.kind === "enum" && (stored.kind === "enum" || stored.kind === "constant") ? constantsLostBy(plan) : [];
    if (lost.length === 0) return plan;
    // The method `fields` has plans of its own for the constants that an object can keep. Nothing can keep this one.
    const convert = (name: unknown): unknown => {
      if (plan.kind === "enum" && !lost.includes(name)) return plan.values[plan.names.indexOf(name as string)];
      throw cannotKeep(
        `the unknown constant ${show(name)} is not in a field of an object, or in an array or a set there`,
      );
    };
    return { kind: "converted", base: classlessPlan(stored), convert, losses: plan.losses };
  }

  protected override skipping(stored: Stored): Plan {
    return boxedIfObject(this.storedPlan(stored), stored);
  }

  /** Reads the stored values that `keptType` writes. */
  private storedPlan(stored: Stored): Plan {
    return cached(this.storedPlans, stored, (): Plan => {
      if (stored.kind === "struct") return this.wholePlan(stored);
      if (stored.kind !== "union" || stored.labels) return classlessLayer(stored, (child) => this.storedPlan(child));
      const variants = (): Plan[] => stored.variants.map((variant, index) => boxed(this.storedPlan(variant), index));
      return withLazyList({ ...stored, origin: { stored } }, "variants", variants) as Plan;
    });
  }

  protected override unknownClass(stored: StoredStruct, asData: StructPlan, any: DeclaredUntyped): Plan {
    return this.wholePlan(stored, any, asData.finish);
  }

  /** Reads a struct of which nothing is known. In `AnySchema`, which is then given, it shows its fields as plain data. */
  private wholePlan(stored: StoredStruct, shownIn?: DeclaredUntyped, before?: StructPlan["finish"]): Plan {
    let layout: Layout | undefined;
    const finish: StructPlan["finish"] = (built, values, settings) => {
      before?.(built, values, settings);
      const keeping = keepingOf(settings);
      layout ??= { stored, fields: keptFields(stored, this.linker.any), standsIn: true };
      const kept = new Kept(shownIn ? shownLayout(layout) : layout, [...values], keeping.origin);
      attach(built, kept);
      if (shownIn && !shownIn.getsTyped) keeping.toFind.push(kept);
      if (shownIn) keeping.whenComplete(() => showKept(built as object, kept));
    };
    const build = { how: "start", needs: [], start: () => (shownIn ? blankFor(stored) : {}) };
    return withLazyList({ ...stored, origin: { stored }, build, finish, keeps: true }, "fields", () =>
      stored.fields.map(({ name, shape }) => ({ name, key: undefined, shape: this.skipping(shape) })),
    ) as Plan;
  }

  /** For a field with no struct or map in it: the plan that reads it as usual, and a test if that may lose a constant. */
  private withFallbacks(stored: Stored, wanted: Declared, tagPlan?: Plan): Pick<FieldReading, "plan" | "isLost"> {
    if (tagPlan) return { plan: tagPlan, isLost: () => true };
    const { linker } = this;
    const inner = wanted.kind === "optional" ? wanted.inner : wanted;
    // Release 1.3 stored the unknown constant of an untyped value in an untyped field.
    if (stored.kind === "untyped" && inner.kind === "enum" && inner.fallback !== undefined) {
      const isLost = (name: unknown): boolean =>
        !inner.values.includes(name) && constantIndex(inner, name as string) < 0;
      return { plan: resolverFor(linker).resolve(stored, wanted), isLost };
    }
    const isAllowed = collectedEnum(wanted) ? isCollected : isFlat;
    if (isReached(stored, (part) => !isAllowed(part))) return {};
    const plan = resolverFor(linker).resolve(stored, wanted);
    const lost = constantsLostBy(plan);
    return { plan, isLost: lost.length > 0 ? (name) => lost.includes(String(name)) : undefined };
  }

  override fields(
    stored: StoredStruct,
    wanted: DeclaredStruct,
    targets: readonly number[],
    tagPlan?: Map<number, Plan>,
  ): Plan {
    const { any } = this.linker;
    // A struct with no name stands in for any class of a family, since the newer program needs that name back.
    const standsIn = wanted.name === undefined ? stored.polymorphic === true : standsInFor(wanted, stored);
    const fields: (KeptField | OwnField)[] = [];
    /** For each kept field: its place among the values that are read, and the index of today's field or -1. */
    const sources: [position: number, own: number][] = [];
    const given = new Map<number, Plan>();
    const plansByKey = new Map<unknown, Plan>();
    const narrowedTypes = new Map<string, Declared>();
    stored.fields.forEach(({ name, shape }, position) => {
      const [index, type, target] = [fields.length, keptType(shape, any), wanted.fields[targets[position]]];
      if (!target) {
        // A fallback variant may declare a field that it cannot read.
        const own = wanted.fields.findIndex((field) => field.name === name);
        const field = { name, index, type: boxedIfObject(type, shape) };
        fields.push(
          own < 0 ? field : ownField(field, { stored: shape, declared: wanted.fields[own].shape, isLost: () => true }),
        );
        return void sources.push([position, own]);
      }
      const { plan, isLost } = this.withFallbacks(shape, target.shape, tagPlan?.get(position));
      const narrower = !isLost && (standsIn || tagPlan) ? narrowed(target.shape, type) : undefined;
      if (narrower) narrowedTypes.set(target.name, narrower);
      const differs = narrower && isFlat(shape) && !storedAlike(shape, narrower) && this.canRead(shape, target.shape);
      if (!plan || !(isLost || differs)) return;
      given.set(position, wanted.isView ? plan : this.storedPlan(shape));
      plansByKey.set(target.key, plan);
      fields.push(
        ownField({ name: target.name, index, type }, { stored: shape, declared: target.shape, plan, isLost }),
      );
      sources.push([position, targets[position]]);
    });

    const plan = Object.assign(super.fields(stored, wanted, targets, given) as StructPlan, {
      refuseUnknown: undefined,
    });
    if (wanted.isView) return plan;
    const tag = tagPlan && wanted.fields[targets[[...tagPlan.keys()][0]]].name;
    const layout: Layout = { stored, fields, readAs: wanted, plan, standsIn, tag, narrowed: narrowedTypes };
    const keys = targets.map((target) => wanted.fields[target]?.key);
    const build = plansByKey.size > 0 ? fromStoredValues(plan, keys, plansByKey) : plan.build;
    return Object.assign(plan, { build }, fields.length > 0 || standsIn ? attaching(layout, sources) : marking(layout));
  }
}

type Additions = Pick<KeepingPlan, "finish" | "keeps" | "layout">;

/** Makes a plan attach what its struct does not know, as the last step in building an object. */
function attaching(layout: Layout, sources: readonly (readonly [position: number, own: number])[]): Additions {
  const {
    readAs,
    plan: { finish },
  } = layout as Required<Layout>;
  const hasOwnFields = sources.some(([, own]) => own >= 0);
  return {
    keeps: true,
    layout: () => layout,
    finish(built, read, settings) {
      finish?.(built, read, settings);
      const [keeping, held] = [keepingOf(settings), hasOwnFields ? fieldValues(readAs, built) : read];
      const values = new Array<unknown>(sources.length);
      for (let index = 0; index < values.length; index++) {
        const [position, own] = sources[index];
        values[index] = own < 0 ? read[position] : (layout.fields[index] as OwnField).keep(read[position], held[own]);
      }
      const kept = new Kept(layout, values, keeping.origin);
      if (hasOwnFields && !kept.hasData) return void (keeping.hasKept = attach(built, kept) || keeping.hasKept);
      // No copy of an array takes a symbol key along, not even that of Immer.
      if (Array.isArray(built))
        throw cannotKeep("it has an element or a constant that this type does not know, and is a tuple");
      if (!attach(built, kept)) throw cannotKeep(CANNOT_CARRY);
      keeping.toFind.push(kept);
    },
  };
}

/**
 * For a struct that knows all its own fields. If the objects inside it can keep something, it is marked with its layout,
 * so that it is written as one type whether or not it holds any of those.
 */
function marking(layout: Layout): Additions {
  const { plan, stored } = layout as Required<Layout>;
  const { finish } = plan;
  let isMarked: boolean | undefined;
  const layoutIfMarked = (): Layout | undefined => {
    const keeps = (each: Plan): boolean => each.kind === "struct" && each.keeps === true;
    isMarked ??= stored.form !== "wrapper" && isReached<Plan>(plan, keeps, plansInside, keepNothing);
    return isMarked ? layout : undefined;
  };
  return {
    layout: layoutIfMarked,
    finish(built, read, settings) {
      finish?.(built, read, settings);
      if (isMarked !== false && layoutIfMarked()) cached(keepingOf(settings).toMark, layout, () => []).push(built);
    },
  };
}

const resolvers = new WeakMap<Linker, Resolver>();

export function keepingResolver(linker: Linker): Resolver {
  return cached(resolvers, linker, () => new KeepingResolver(linker));
}
