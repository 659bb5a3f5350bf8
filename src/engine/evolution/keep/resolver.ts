import { show } from "../../../base/errors/show";
import { cached } from "../../../base/support/collections";
import { isObject } from "../../../base/support/objects";
import type { Linker } from "../../classes/contracts";
import { ClosureCompiler } from "../../codec/closures/compiler";
import { mayRefer } from "../../codec/graph/bodies";
import type { Build } from "../../shape/building";
import { reachedFrom } from "../../shape/children";
import { classlessLayer, classlessPlan } from "../../shape/classless-plan";
import type { Declared, DeclaredStruct } from "../../shape/declared";
import { hasIdentity } from "../../shape/identity";
import { type Plan, type StructPlan, withLazyList } from "../../shape/plan";
import { SCALARS } from "../../shape/scalars";
import type { Stored, StoredStruct } from "../../shape/stored";
import { storedAlike } from "../../shape/stored-key";
import { fieldValues } from "../../shape/struct";
import type { FieldWire, Read } from "../../shape/wire";
import { audit } from "../audit";
import { Resolver, resolverFor, standsInFor } from "../resolver";
import { carrying } from "./forms";
import {
  attach,
  boxed,
  cannotKeep,
  keeping,
  type KeepingRead,
  Kept,
  type KeptField,
  keptFieldType,
  type KeptLayout,
  keptType,
  NOT_HELD,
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

/** Where the value of a kept field is among those that a struct's plan reads. */
interface Source {
  readonly position: number;
  /** For a field that the struct declares: its index, and whether the stored value is one to keep. */
  readonly declared?: { readonly index: number; readonly isKept: (stored: unknown) => boolean };
}

/** Makes plans that attach what they do not know to the objects that they build, in place of skipping it. */
class KeepingResolver extends Resolver {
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

  protected override fields(
    stored: StoredStruct,
    wanted: DeclaredStruct,
    targets: readonly number[],
    tagPlan?: Map<number, Plan>,
  ): Plan {
    const { any } = this.linker;
    const isOtherClass =
      stored.name !== undefined &&
      (wanted.name === undefined ? stored.polymorphic === true : standsInFor(wanted, stored));
    const read = { fields: [] as FieldWire<Stored>[], targets: [] as number[], plans: new Map<number, Plan>() };
    const [fields, sources] = [[] as KeptField[], [] as Source[]];
    let tag: KeptField | undefined;
    const readField = (field: FieldWire<Stored>, target: number): number => {
      read.targets.push(target);
      return read.fields.push(field) - 1;
    };

    stored.fields.forEach((field, place) => {
      const { name, shape } = field;
      const index = targets[place];
      if (index < 0) {
        // A fallback variant may declare a field that it cannot read.
        const namesake = wanted.fields.findIndex((each) => each.name === name);
        fields.push({ name, type: keptFieldType(shape, any), role: namesake < 0 ? "unknown" : "replaced" });
        const declared = namesake < 0 ? undefined : { index: namesake, isKept: () => true };
        return void sources.push({ position: readField(field, -1), declared });
      }
      const target = wanted.fields[index];
      const isTag = tagPlan?.has(place) === true;
      const isShared = (isOtherClass || tagPlan !== undefined) && !storedAlike(shape, target.shape);
      const flatPlan = isFlat(shape)
        ? (tagPlan?.get(place) ?? resolverFor(this.linker).resolve(shape, target.shape))
        : undefined;
      const lost = flatPlan ? constantsLostBy(flatPlan) : [];
      if (isShared || lost.length > 0) {
        fields.push({
          name: target.name,
          type: keptType(shape, any),
          role: isTag || !isShared ? "replaced" : "shared",
        });
        if (isTag) tag = fields.at(-1);
        const position = flatPlan ? readField({ name: PEEK, shape: peekAt(this.keptPlan(shape)) }, -1) : -1;
        const isKept = (value: unknown): boolean =>
          position >= 0 && (isShared || lost.includes(String(shownCopy(value))));
        sources.push({ position, declared: { index, isKept } });
      }
      const position = readField(field, index);
      if (flatPlan) read.plans.set(position, flatPlan);
    });

    const plan = super.fields({ ...stored, fields: read.fields }, wanted, read.targets, read.plans) as StructPlan;
    const layout = { stored, fields, standIn: isOtherClass ? { name: wanted.name } : undefined, tag, any };
    const keeps = (fields.length > 0 || isOtherClass) && !wanted.isView;
    const finish = keeps ? keeper(layout, sources, wanted, plan.finish) : plan.finish;
    return Object.assign(plan, { origin: { stored, wanted }, refuseUnknown: undefined, finish, keeps });
  }
}

/** The last step in building an object, which attaches what its struct did not know. */
function keeper(
  layout: KeptLayout,
  sources: readonly Source[],
  wanted: DeclaredStruct,
  finish: StructPlan["finish"],
): StructPlan["finish"] {
  const hasDeclared = sources.some(({ declared }) => declared);
  const isNeeded = layout.standIn !== undefined || sources.some(({ declared }) => !declared);
  return (built, read) => {
    finish?.(built, read);
    const values = sources.map(({ position }) => read[position]);
    const own = hasDeclared ? fieldValues(wanted, built) : undefined;
    const held =
      own &&
      sources.map(({ declared }, index) => {
        if (!declared?.isKept(values[index])) return NOT_HELD;
        const value = own[declared.index];
        if (!isObject(value) || Object.isFrozen(value)) return value;
        if (layout.fields[index].role === "shared") return NOT_HELD;
        throw cannotKeep(
          `the stored ${show(layout.fields[index].name)} is replaced by an object, whose changes cannot be noticed`,
        );
      });
    if (!isNeeded && held?.every((value) => value === NOT_HELD)) return;
    const kept = new Kept(layout, values, held);
    attach(built, kept);
    keeping.current?.kept.add(kept);
  };
}

const resolvers = new WeakMap<Linker, Resolver>();

export function keepingResolver(linker: Linker): Resolver {
  return cached(resolvers, linker, () => new KeepingResolver(linker));
}
