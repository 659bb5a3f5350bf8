import { cached } from "../../base/support/collections";
import { withoutAnnotations } from "../codec/values/rules";
import { wireOf } from "../shape/children";
import type { Declared, DeclaredStruct, DeclaredUnion } from "../shape/declared";
import { describe } from "../shape/describe";
import { type Loss, noted, type Plan, type Shape } from "../shape/plan";
import { formsIn, type Stored, type StoredStruct } from "../shape/stored";
import { storedKey } from "../shape/stored-key";
import { isStoredConstant } from "../shape/struct";
import type { ConstantWire, UnionWire } from "../shape/wire";
import { matchFields } from "./fields";
import { fallbackLoss, mismatchReason, refusal } from "./losses";
import { eachForm, eachVariant, lazyPlan, type Planner, REMOVED } from "./union-plans";
import { VariantMatching } from "./variants";

function firstForm(stored: Stored): Stored {
  const [first] = formsIn(stored) ?? [];
  return first ? firstForm(first) : stored;
}

function tagOf(variant: Shape, tagKey: string | undefined): ConstantWire | undefined {
  const tag = variant.kind === "struct" ? variant.fields.find(({ name }) => name === tagKey)?.shape : undefined;
  return tag && isStoredConstant(tag) ? tag : undefined;
}

const tagTables = new WeakMap<DeclaredUnion, Map<unknown, Declared>>();
const variantsByTag = (union: DeclaredUnion): Map<unknown, Declared> =>
  cached(tagTables, union, () => new Map(union.variants.map((each) => [tagOf(each, union.tagKey)?.value, each])));

/** Makes the plans where today's type is a union without labels. */
class VariantPlans {
  constructor(private readonly planner: Planner) {}

  /** Reads a type that is no union as one variant of today's. */
  asVariant(stored: Stored, wanted: DeclaredUnion): Plan {
    return lazyPlan(stored, () => this.variant(this.matching([stored], wanted), 0, "mismatch"));
  }

  private matching(stored: readonly Stored[], wanted: DeclaredUnion): VariantMatching {
    return new VariantMatching(stored, wanted, (from, to) => this.planner.canRead(from, to));
  }

  private variant(matching: VariantMatching, index: number, cause: Loss["cause"]): Plan {
    const { union } = matching;
    const stored = matching.stored[index];
    const match = matching.match(index);
    if (typeof match === "number") return this.planner.resolve(stored, union.variants[match]);
    const tag = tagOf(stored, union.tagKey);
    if (match === REMOVED && union.fallback && tag) return this.asFallback(stored as StoredStruct, tag, union.fallback);
    return refusal(
      stored,
      () => mismatchReason(stored, union, match),
      match === REMOVED ? cause : "mismatch",
      describe(stored),
    );
  }

  /** Reads an unknown variant as the fallback, which keeps the fields that it has and can read. */
  private asFallback(stored: StoredStruct, tag: ConstantWire, fallback: DeclaredStruct): Plan {
    const tagPosition = stored.fields.findIndex(({ shape }) => shape === tag);
    const targets = matchFields(stored, fallback).map((target, position) =>
      target < 0 ||
      position === tagPosition ||
      this.planner.canRead(stored.fields[position].shape, fallback.fields[target].shape)
        ? target
        : -1,
    );
    const { value } = fallback.fields[targets[tagPosition]].shape as ConstantWire;
    const plan = this.planner.fields(stored, fallback, targets, new Map([[tagPosition, { ...tag, value }]]));
    return noted(plan, {
      rules: fallback.rules,
      losses: () => [fallbackLoss("variant", String(tag.value), String(value))],
    });
  }

  asUnion(stored: UnionWire<Stored>, wanted: DeclaredUnion): Plan {
    const matchings = new Map<readonly Stored[], VariantMatching>();
    const planVariant = (variant: Stored, index: number, all = stored.variants): Plan => {
      if (formsIn(variant)) {
        const { tagKey, fallback } = wanted;
        // The tag alone says which variant a form is, so hundreds of forms need not each be held against all variants.
        const byTag = (form: Stored): Plan | undefined => {
          const tag = tagOf(form, tagKey);
          const same = tag && variantsByTag(wanted).get(tag.value);
          return same
            ? this.planner.resolve(form, same)
            : tag && fallback && this.asFallback(form as StoredStruct, tag, fallback);
        };
        // Variants that are stored alike match by position, so they take each form together.
        const withForm = (form: Stored): Stored[] =>
          all.map((each) => (storedKey(each) === storedKey(variant) ? form : each));
        return eachForm(variant, (form) => byTag(form) ?? planVariant(form, index, withForm(form)));
      }
      const matching = cached(matchings, all, () => this.matching(all.map(firstForm), wanted));
      if (variant.kind === "polymorphic" && !matching.hasTwin(index))
        return this.planner.byClass(variant, withoutAnnotations(wanted));
      // A union inside a union may have been dissolved into it.
      if (variant.kind === "union" && !variant.labels && !wanted.variants.some((each) => wireOf(each).kind === "union"))
        return this.planner.resolve(variant, withoutAnnotations(wanted));
      return this.variant(matching, index, "unknown variant");
    };
    return eachVariant(stored, wanted, (variant, index) => planVariant(variant, index));
  }
}

/** The builder of a union brings this along, so that a program with no such union is smaller. */
export function planAsUnion(stored: Stored, wanted: DeclaredUnion, planner: Planner): Plan {
  const plans = new VariantPlans(planner);
  return stored.kind === "union" && !stored.labels ? plans.asUnion(stored, wanted) : plans.asVariant(stored, wanted);
}
