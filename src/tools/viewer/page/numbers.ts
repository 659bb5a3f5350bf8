import type { Readout, Summary } from "../api";

export function clamp(value: number, low: number, high: number): number {
  return Math.min(Math.max(value, low), high);
}

/** Like `toFixed`, but what rounds to zero has no sign. */
export function fixed(value: number, decimals: number): string {
  return value.toFixed(decimals).replace(/^-(?=[0.]+$)/, "");
}

/** A time between two milliseconds gets more digits, so that it can be seen to come after the first of them. */
export function placeText({ axis }: Summary, at: number): string {
  if (axis === "message") return `#${Math.floor(at)}`;
  return `${fixed(at, 6).replace(/000$/, "")} s`;
}

const magnitudeOf = (value: number): number => Math.floor(Math.log10(Math.abs(value)));

/** Rounds to six digits, or to as many as the whole part needs, or a plot that is `span` high. */
export function readoutText(readout: Readout, span: number): string {
  if (typeof readout !== "number" || Number.isSafeInteger(readout)) return String(readout ?? "–");
  const lastDigit = Math.min(magnitudeOf(span) - 3, Number.isInteger(readout) ? Infinity : -1);
  const text = readout.toPrecision(clamp(magnitudeOf(readout) - lastDigit + 1, 6, 17));
  // Zeros at the end stay only where they show that the number is rounded.
  return Number(text) === readout ? String(readout) : text;
}

/** The label of a mark on an axis, with all the digits that tell it from the marks that are `step` away. */
export function markText(value: number, step: number): string {
  if (Math.abs(value) < step / 2) return "0";
  return String(Number(value.toPrecision(clamp(magnitudeOf(value) - magnitudeOf(step) + 2, 1, 17))));
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString()} ${noun}${count === 1 ? "" : "s"}`;
}
