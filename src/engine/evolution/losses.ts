import { DecodeError, type ErrorDetails } from "../../base/errors/errors";
import { show } from "../../base/errors/show";
import type { Declared, DeclaredField } from "../shape/declared";
import { outline } from "../shape/describe";
import { type Loss, noted, type Plan, type Shape } from "../shape/plan";
import type { Stored } from "../shape/stored";

export function mismatchReason(
  stored: Shape,
  wanted: Shape,
  remedy = "Only lossless changes are made. Convert it with .migrate(OldType, convert).",
): string {
  return `it is stored as ${outline(stored)}, which cannot be read as ${outline(wanted)}. ${remedy}`;
}

/** A plan for a stored type whose values are all refused. */
export function refusal(
  stored: Stored,
  reason: () => string,
  cause: Loss["cause"] = "mismatch",
  subject?: string,
): Plan {
  const code = cause === "mismatch" ? "type-mismatch" : "unknown-type";
  return {
    kind: "refusal",
    stored,
    error: () => new DecodeError(reason(), { code }),
    losses: () => [{ cause, subject, reason: reason() }],
  };
}

export function mismatch(stored: Stored, wanted: Declared, remedy?: string): Plan {
  return refusal(stored, () => mismatchReason(stored, wanted, remedy));
}

/** The plan, which also has this loss. */
export function losing(plan: Plan, loss: () => Loss): Plan {
  return noted(plan, { losses: () => [...(plan.losses?.() ?? []), loss()] });
}

export function fallbackLoss(what: "constant" | "variant" | "subclass", subject: string, fallback: string): Loss {
  const remedy =
    what === "variant"
      ? "Add it back to the union."
      : `If it was renamed, list ${show(subject)} in the aliases of its new name.`;
  return {
    cause: "fallback",
    subject,
    reason: `the stored ${what} ${show(subject)} would be read as the fallback ${show(fallback)}. ${remedy}`,
  };
}

export function skippedField(name: string): Loss {
  const reason = `the stored field ${show(name)} would be skipped. If it was renamed, list ${show(name)} in the aliases of its new name.`;
  return { cause: "skipped field", field: name, reason };
}

export function missingField({ name }: DeclaredField, details?: ErrorDetails): DecodeError {
  const reason = `the stored data has no field ${show(name)}. Give it a default, make it nullable, or list its earlier name in aliases.`;
  return new DecodeError(reason, { ...details, code: "type-mismatch" });
}

export const NO_COMMON_FIELD = "They have no field in common. Convert it with .migrate(OldType, convert).";

/** Whether the loss makes some stored value an error, or reads it with a part missing. */
export function kindOfLoss({ cause }: Loss): "unreadable" | "dropped" {
  return cause === "skipped field" || cause === "fallback" ? "dropped" : "unreadable";
}
