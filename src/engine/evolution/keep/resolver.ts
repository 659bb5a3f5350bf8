import { show } from "../../../base/errors/show";
import { cached } from "../../../base/support/collections";
import type { Linker } from "../../classes/contracts";
import { ClosureCompiler } from "../../codec/closures/compiler";
import { mayRefer } from "../../codec/graph/bodies";
import type { Build } from "../../shape/building";
import { reachedFrom } from "../../shape/children";
import { classlessLayer, classlessPlan } from "../../shape/classless-plan";
import type { Declared, DeclaredStruct, DeclaredUntyped } from "../../shape/declared";
import { hasIdentity } from "../../shape/identity";
import { type Plan, type StructPlan, withLazyList } from "../../shape/plan";
import { SCALARS } from "../../shape/scalars";
import type { Stored, StoredStruct } from "../../shape/stored";
import { storedAlike } from "../../shape/stored-key";
import { standsInFor } from "../../shape/struct";
import type { FieldWire, Read } from "../../shape/wire";
import { audit } from "../audit";
import { Resolver, resolverFor } from "../resolver";
import { attaching, type KeptSource } from "./attaching";
import { carrying } from "./carrying";
import {
  attach,
  boxed,
  cannotKeep,
  keeping,
  type KeepingRead,
  Kept,
  type KeptField,
  keptFieldType,
  keptType,
  wholeLayout,
} from "./kept";
import { blankFor, showKept, shownCopy } from "./shown";

/** The name of a field in a plan that takes no bytes, and looks ahead at the stored value of the next one. */
const PEEK = "\0peek";

/** Only types without objects are looked ahead at, and those are stored alike in every dialect. */
const peeker = /* @__PURE__ */ new ClosureCompiler(2);

function peekAt(plan: Plan): Stored {
  const readPlan = peeker.readerOf(plan);
  const read: Read = (r, depth) => {
    const { at } = r;
    const value = readPlan(r, depth);
    r.at = at;
    return value;
  };
  return { ...SCALARS.boolean, name: PEEK, size: 0, read };
}

const isFlat = (stored: Stored): boolean =>
  reachedFrom(stored).every((part) => !hasIdentity(part) && !["polymorphic", "untyped", "adapter"].includes(part.kind));

const constantsLostBy = (plan: Plan): unknown[] =>
  audit(plan, []).flatMap(({ cause, subject }) => (cause === "fallback" ? [subject] : []));

/** Makes plans that attach what they do not know to the objects that they build, in place of skipping it. */
class KeepingResolver extends Resolver {
  protected override readonly mixesAges = true;
  private readonly keptPlans = new WeakMap<Stored, Plan>();

  protected override fit(stored: Stored, wanted: Declared): Plan {
    const plan = super.fit(stored, wanted);
    if (wanted.kind === "mapped" && plan.kind === "mapped") return { ...plan, fromBase: carrying(wanted).fromBase };
    const lost =
      wanted.kind === "enum" && (stored.kind === "enum" || stored.kind === "constant") ? constantsLostBy(plan) : [];
    if (lost.length === 0) return plan;
    // `fields` reads the constants that have an object to belong to, so this one has none.
    const convert = (name: unknown): unknown => {
      if (plan.kind === "enum" && !lost.includes(name)) return plan.values[plan.names.indexOf(name as string)];
      throw cannotKeep(`the unknown constant ${show(name)} is not in a field of an object`);
    };
    return { kind: "converted", base: classlessPlan(stored), convert, losses: plan.losses };
  }

  protected override isLostIfSkipped(name: string): boolean {
    return name !== PEEK;
  }

  protected override skipping(stored: Stored): Plan {
    return mayRefer(stored as Plan) ? boxed(this.keptPlan(stored)) : this.keptPlan(stored);
  }

  /** Reads the values that `keptType` writes. */
  private keptPlan(stored: Stored): Plan {
    return cached(this.keptPlans, stored, (): Plan => {
      if (stored.kind === "struct") return this.wholePlan(stored, false);
      if (stored.kind !== "union" || stored.labels) return classlessLayer(stored, (child) => this.keptPlan(child));
      const variants = (): Plan[] => stored.variants.map((variant, index) => boxed(this.keptPlan(variant), index));
      return withLazyList({ ...stored, origin: { stored } }, "variants", variants) as Plan;
    });
  }

  /** Reads a struct of which nothing is known as an object with all its fields kept. */
  private wholePlan(stored: StoredStruct, isShown: boolean): Plan {
    const layout = wholeLayout(stored, this.linker.any);
    const finish = (built: unknown, values: readonly unknown[]): void => {
      const kept = new Kept(layout, [...values], [], isShown);
      attach(built, kept);
      if (!isShown) return;
      const { kept: all, later } = keeping.current as KeepingRead;
      all.add(kept);
      if (later) later.shows.push(() => showKept(built as object, kept));
      else showKept(built as object, kept);
    };
    const build: Build = { how: "start", needs: [], start: () => (isShown ? blankFor(stored) : {}) };
    return withLazyList({ ...stored, origin: { stored }, build, finish, keeps: true }, "fields", () =>
      stored.fields.map(({ name, shape }) => ({ name, key: undefined, shape: this.skipping(shape) })),
    ) as Plan;
  }

  protected override unknownClass(stored: StoredStruct): Plan {
    return this.wholePlan(stored, true);
  }

  override fields(
    stored: StoredStruct,
    wanted: DeclaredStruct,
    targets: readonly number[],
    tagPlan?: Map<number, Plan>,
  ): Plan {
    const { any } = this.linker;
    // A struct with no name stands in for any class of a family, since the newer program needs that name back.
    const isOtherClass = wanted.name === undefined ? stored.polymorphic === true : standsInFor(wanted, stored);
    const reads: FieldRead[] = [];
    const sources: KeptSource[] = [];
    let tag: KeptField | undefined;
    stored.fields.forEach((field, place) => {
      const position = reads.length;
      if (targets[place] < 0) {
        sources.push(unknownSource(field, wanted, position, any));
        return void reads.push({ field, target: -1 });
      }
      const [{ shape }, index] = [field, targets[place]];
      const target = wanted.fields[index];
      // A field without objects is read as usual, after a look at its stored value. That is how a constant is kept.
      const plan = isFlat(shape)
        ? (tagPlan?.get(place) ?? resolverFor(this.linker).resolve(shape, target.shape))
        : undefined;
      const lost = plan ? constantsLostBy(plan) : [];
      const isShared = (isOtherClass || tagPlan !== undefined) && !storedAlike(shape, target.shape);
      if (isShared || lost.length > 0) {
        const role = isShared && !tagPlan?.has(place) ? "shared" : "replaced";
        const kept: KeptField = { name: target.name, stored: shape, type: keptType(shape, any), role };
        const isKept = (value: unknown): boolean =>
          plan !== undefined && (isShared || lost.includes(String(shownCopy(value))));
        sources.push({ field: kept, position, declared: { index, isKept } });
        if (tagPlan?.has(place)) tag = kept;
        if (plan) reads.push({ field: { name: PEEK, shape: peekAt(this.keptPlan(shape)) }, target: -1 });
      }
      reads.push({ field, target: index, plan });
    });

    const plan = super.fields(
      { ...stored, fields: reads.map(({ field }) => field) },
      wanted,
      reads.map(({ target }) => target),
      new Map(reads.flatMap((read, position) => (read.plan ? [[position, read.plan]] : []))),
    ) as StructPlan;
    const standIn = isOtherClass ? { name: wanted.name } : undefined;
    const layout = { stored, fields: sources.map(({ field }) => field), readAs: wanted, standIn, tag, any };
    const keeps = (sources.length > 0 || isOtherClass) && !wanted.isView;
    const finish = keeps ? attaching(layout, sources, wanted, plan.finish) : plan.finish;
    return Object.assign(plan, { origin: { stored, wanted }, refuseUnknown: undefined, finish, keeps });
  }
}

interface FieldRead {
  readonly field: FieldWire<Stored>;
  /** The index of today's field, or -1. */
  readonly target: number;
  readonly plan?: Plan;
}

function unknownSource(
  { name, shape }: FieldWire<Stored>,
  wanted: DeclaredStruct,
  position: number,
  any: DeclaredUntyped,
): KeptSource {
  // A fallback variant may declare a field that it cannot read.
  const index = wanted.fields.findIndex((field) => field.name === name);
  const field: KeptField = {
    name,
    stored: shape,
    type: keptFieldType(shape, any),
    role: index < 0 ? "unknown" : "replaced",
  };
  return { field, position, declared: index < 0 ? undefined : { index, isKept: () => true } };
}

const resolvers = new WeakMap<Linker, Resolver>();

export function keepingResolver(linker: Linker): Resolver {
  return cached(resolvers, linker, () => new KeepingResolver(linker));
}
