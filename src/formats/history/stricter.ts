import { show } from "../../base/errors/show";
import { isMultiple, nearestFloat } from "../../declare/schema/keyword-checks";
import { losing } from "../../engine/evolution/losses";
import { Resolver } from "../../engine/evolution/resolver";
import type { Rule } from "../../engine/shape/building";
import type { Declared } from "../../engine/shape/declared";
import { type Loss, noted, type Plan } from "../../engine/shape/plan";
import type { Stored } from "../../engine/shape/stored";
import type { ScalarWire } from "../../engine/shape/wire";
import { type Keyword, limitOf, namesWithOtherValue, type NotedPart } from "./keyword-notes";

type Numeric = number | bigint;

/** What a keyword says: that values lie above a limit (1) or below it (-1), and whether they may be equal to it. */
interface Bound {
  readonly side: 1 | -1;
  readonly limit: Numeric;
  readonly isExclusive: boolean;
}

/** The keywords that every value of a stored type meets by itself. */
export function keywordsOfType(stored: Stored): Keyword[] {
  const { bits, name } = stored.kind === "scalar" ? stored : ({} as Partial<ScalarWire>);
  if (name === "float" || name === "double") return [];
  if (bits === undefined) return [{ name: "minLength", value: 0 }];
  const end = 2n ** BigInt(bits < 0 ? -bits - 1 : bits);
  return [
    { name: "minimum", value: String(bits < 0 ? -end : 0) },
    { name: "maximum", value: String(end - 1n) },
    { name: "multipleOf", value: 1 },
  ];
}

/** A part is a number, a string or an array, so its bounds are all about one thing. */
function boundOf(keyword: Keyword, type: Stored | Declared): Bound | undefined {
  const side = /min/i.test(keyword.name) ? 1 : /max/i.test(keyword.name) ? -1 : undefined;
  if (!side) return undefined;
  const [limit, isExclusive] = [limitOf(keyword) as Numeric, keyword.name.startsWith("exclusive")];
  if (type.kind === "scalar" && type.name === "float") return { side, limit: nearestFloat(Number(limit)), isExclusive };
  if (type.kind !== "scalar" || type.bits === undefined) return { side, limit, isExclusive };
  // For integers, `exclusiveMinimum: 0` and `minimum: 0.5` both mean `minimum: 1`.
  const whole = typeof limit === "bigint" ? limit : BigInt(side > 0 ? Math.ceil(limit) : Math.floor(limit));
  const isWhole = typeof limit === "bigint" || Number.isInteger(limit);
  return { side, limit: isExclusive && isWhole ? whole + BigInt(side) : whole, isExclusive: false };
}

/** Whether every value of the stored type that meets the keyword `known` meets the one that is `asked` for. */
export function implies(known: Keyword, stored: Stored, asked: Keyword, wanted: Declared): boolean {
  const [inner, outer] = [boundOf(known, stored), boundOf(asked, wanted)];
  if (inner && outer) {
    const [low, high] = inner.side > 0 ? [outer.limit, inner.limit] : [inner.limit, outer.limit];
    return inner.side === outer.side && (outer.isExclusive && !inner.isExclusive ? low < high : low <= high);
  }
  if (known.name !== asked.name) return false;
  if (known.name !== "multipleOf") return known.value === asked.value;
  return isMultiple(limitOf(known) as Numeric, limitOf(asked) as Numeric);
}

function isAlwaysMet(stored: NotedPart, { keyword, check }: Rule, wanted: Declared): boolean {
  if (!keyword) return true;
  if (stored.kind === "enum") return stored.names.every((name) => check(name));
  if (stored.kind === "constant") return Boolean(check(stored.value));
  return (stored.keywords ?? [[]]).every((program) =>
    [...program, ...keywordsOfType(stored)].some((known) => implies(known, stored, keyword, wanted)),
  );
}

export const isAboutKeyword = (subject: string | undefined): boolean => subject?.startsWith("keyword ") === true;

function stricter({ name, value }: Keyword): Loss {
  return {
    cause: "out of range",
    subject: `keyword ${name} ${value}`,
    reason: `a value may break the rule ${name}: ${show(value)}, which is stricter than what it was written under. Loosen the rule, or make sure that no such value is stored.`,
  };
}

const VALUES = "values of constants";

export const isAboutValues = (subject: string | undefined): boolean => subject === VALUES;

/** It is a `fallback` because the name stands in for the value, and nothing is refused. */
const readAsName = (name: string): Loss => ({
  cause: "fallback",
  subject: VALUES,
  reason: `the stored constant ${name} would be read as its name ${show(name)}, and not as the value that it had. Keep the enum, or convert it with .migrate(OldEnum, (value) => String(value)).`,
});

/**
 * Plans as a reader does. It also notes the losses that only a history can know of: a keyword that a stored value may
 * break, and a constant that is read as its name.
 */
export class KeywordResolver extends Resolver {
  protected override fit(stored: Stored, wanted: Declared): Plan {
    const plan = super.fit(stored, wanted);
    const givesNames = plan.kind === "enum" && /^(string|constant|untyped)$/.test(wanted.kind);
    const name = givesNames ? namesWithOtherValue(stored).find((each) => plan.values.includes(each)) : undefined;
    return name === undefined ? plan : losing(plan, () => readAsName(name));
  }

  override resolve(stored: Stored, wanted: Declared): Plan {
    const plan = super.resolve(stored, wanted);
    if (!wanted.rules?.some(({ keyword }) => keyword)) return plan;
    const inner = stored.kind === "struct" && stored.form === "wrapper" ? stored.fields[0].shape : stored;
    const losses = (): Loss[] => {
      const own = plan.losses?.() ?? [];
      // A refusal and an untyped value are reported already, and nothing says what a migration gives.
      const made = plan.kind === "lazy" ? plan.plan([]) : plan;
      if (made.kind === "refusal" || inner.kind === "untyped" || (made.kind === "converted" && made.migration))
        return [...own];
      const broken = (wanted.rules ?? []).filter((rule) => !isAlwaysMet(inner, rule, wanted));
      return [...own, ...broken.map(({ keyword }) => stricter(keyword as Keyword))];
    };
    return noted(plan, { losses });
  }
}
