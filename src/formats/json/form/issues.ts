import { getProperty, isObject } from "../../../base/support/objects";
import { type Complaint, MISSING, mustBe, type Note } from "../../../engine/evolution/loose/pass";

// Where a form has no value to give, its data holds one of these symbols. No type takes a symbol, so the reader notes a
// misfit there, in its turn among all others. That misfit then gets the complaint that belongs to the symbol.

export const LEFT_BLANK: unique symbol = Symbol("left blank");
export const NOT_ONE_VALUE: unique symbol = Symbol("not one value");
export const VALUE_BESIDE_PARTS: unique symbol = Symbol("a value beside parts");
export const UNCLEAR_ITEMS: unique symbol = Symbol("unclear items");
export const CHOSEN_FILE: unique symbol = Symbol("a chosen file");

const COMPLAINTS = /* @__PURE__ */ new Map<unknown, Complaint>([
  [LEFT_BLANK, MISSING],
  [NOT_ONE_VALUE, mustBe("a single value")],
  [VALUE_BESIDE_PARTS, mustBe("an object, with no value under its own name")],
  [UNCLEAR_ITEMS, mustBe("sent with an index for each item")],
  [CHOSEN_FILE, { code: "type", message: "is a file. Take it from the FormData, and omit its field from the type" }],
]);

/** For each array of the data, the indexes that its items had in the sender's keys. */
export type SenderIndexes = Map<unknown, readonly (number | string)[]>;

/** Turns a misfit of the data into one of the form that the data was made from. */
export function inSendersTerms(misfit: Note, data: unknown, indexes: SenderIndexes): Note {
  const path: Note["steps"] = [];
  let part = data;
  for (const step of [...misfit.steps].reverse()) {
    if (COMPLAINTS.has(part)) break;
    path.push(indexes.get(part)?.[step as number] ?? step);
    part = isObject(part) ? getProperty(part, String(step)) : undefined;
  }
  const own = misfit.complaint?.code === "unknown-field" ? undefined : COMPLAINTS.get(part);
  return { ...misfit, steps: path.reverse(), complaint: own ?? misfit.complaint };
}
