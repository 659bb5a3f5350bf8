import { DecodeError, isStackOverflow, SchemaError } from "../../../base/errors/errors";
import { brokenRule } from "../../codec/values/rules";
import type { Rule } from "../../shape/building";
import { typesBehind } from "../../shape/children";
import type { Declared } from "../../shape/declared";
import type { Pass } from "./pass";

/** The path of a rule, which is in property names, in the keys that the data has. */
function keysAlong(type: Declared, [step, ...rest]: NonNullable<Rule["path"]>): (string | number)[] {
  if (step === undefined) return [];
  for (const form of typesBehind(type, { opensLabels: true })) {
    if (form.kind === "array") return [step, ...keysAlong(form.element, rest)];
    if (form.kind === "map") return [step, ...keysAlong(form.value, rest)];
    const field = form.kind === "struct" && form.fields.find(({ key }) => key === String(step));
    if (field) return [typeof step === "number" ? step : field.name, ...keysAlong(field.shape, rest)];
  }
  return [step, ...rest];
}

/** Notes each rule that the value breaks. What a rule throws is a misfit too, unless the format `throwsFromRules`. */
export function checkRules(
  type: Declared,
  rules: readonly Rule[],
  value: unknown,
  pass: Pass,
  throwsFromRules: boolean,
): void {
  const { misfits } = pass;
  for (const rule of rules) {
    if (pass.isFull) return;
    try {
      if (!brokenRule([rule], value)) continue;
    } catch (thrown) {
      if (isStackOverflow(thrown) || thrown instanceof SchemaError) throw thrown;
      // A rule may rely on those before it, as it can in bytes, where the first broken one ends the check.
      if (pass.misfits !== misfits) return;
      if (throwsFromRules) throw thrown;
      return pass.misfit(() => thrown);
    }
    const { message, code = "invalid", path = [] } = rule;
    pass.note({
      steps: keysAlong(type, path).reverse(),
      error: () => new DecodeError(message, { code: "invalid-value" }),
      complaint: { code, message },
    });
  }
}
