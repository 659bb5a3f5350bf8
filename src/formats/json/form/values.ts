import { type Entry, hasKeys, tagOf, valuesOf } from "./entries";
import { CHOSEN_FILE, NOT_ONE_VALUE } from "./issues";
import { isAlways, isBoolean, type Layout } from "./layout";

// The value of one input.

/** A blank is `""`, or `null` where a form library says that an input has no value at all. */
function tidied(value: unknown): unknown {
  if (typeof value === "string") return value.replaceAll("\r\n", "\n");
  if (value === undefined) return null;
  if (!/^(File|Blob)$/.test(tagOf(value))) return value;
  // For a file input that was left empty, a browser sends a file with no name and no bytes.
  const { name, size } = value as { name?: string; size: number };
  return !name && size === 0 ? "" : CHOSEN_FILE;
}

export const isBlank = (value: unknown): value is "" | null => value === "" || value === null;

/** The one value that the entries stand for. A hidden input before a checkbox gives a boolean two, and the last counts. */
export function singleValue(sent: readonly Entry[], layout?: Layout): unknown {
  const values = valuesOf(sent);
  const isCheckbox = (): boolean =>
    layout !== undefined &&
    isAlways(layout, (type) => isBoolean(type) || (type.kind === "constant" && typeof type.value === "boolean"));
  return values.some(hasKeys) || (values.length > 1 && !isCheckbox()) ? NOT_ONE_VALUE : tidied(values.at(-1));
}

/** The value of a key that the type has no field for. The reader skips, refuses or keeps it. */
export function valueAsSent(sent: readonly Entry[]): unknown {
  return sent.length === 1 ? tidied(sent[0].value) : valuesOf(sent).map(tidied);
}
