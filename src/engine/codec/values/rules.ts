import { DecodeError, EncodeError } from "../../../base/errors/errors";
import { within } from "../../../base/errors/path";
import { refusePromise } from "../../../base/errors/promises";
import { cached } from "../../../base/support/collections";
import type { Rule } from "../../shape/building";
import type { Declared } from "../../shape/declared";

/** The first rule of `refine` that the value breaks, if any. */
export function brokenRule(rules: readonly Rule[] | undefined, value: unknown): Rule | undefined {
  return rules?.find(({ check }) => !refusePromise(check(value), "The check of refine()"));
}

/** The error, placed at the part of the value that the rule blames. */
function atPathOf({ path = [] }: Rule, error: Error): unknown {
  return path.reduceRight<unknown>((thrown, step) => within(thrown, step), error);
}

export function checkWritten(rules: readonly Rule[] | undefined, value: unknown): void {
  const broken = brokenRule(rules, value);
  if (broken) throw atPathOf(broken, new EncodeError(broken.message));
}

/** Returns the value. */
export function checkRead(rules: readonly Rule[] | undefined, value: unknown): unknown {
  const broken = brokenRule(rules, value);
  if (broken) throw atPathOf(broken, new DecodeError(broken.message, { code: "invalid-value" }));
  return value;
}

export function withRules<T extends Declared>(type: T, rules: readonly Rule[] | undefined): T {
  return rules ? { ...type, rules: [...(type.rules ?? []), ...rules], unrefined: type.unrefined ?? type } : type;
}

const bareTypes = new WeakMap<Declared, Declared>();

/** The type without its migrations and rules, for a part of a value whose whole has been held against them. */
export function withoutAnnotations(type: Declared): Declared {
  return type.migrations || type.rules
    ? cached(bareTypes, type, () => ({ ...type, migrations: undefined, rules: undefined }))
    : type;
}
