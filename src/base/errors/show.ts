import { EncodeError } from "./errors";

/** A short description of a value, for error messages. */
export function show(value: unknown): string {
  switch (typeof value) {
    case "string":
      return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
    case "bigint":
      return `${value}n`;
    case "function":
      return "a function";
    case "symbol":
      return "a symbol";
    case "object":
      return value === null ? "null" : showObject(value);
    default:
      return String(value);
  }
}

function showObject(value: object): string {
  const name: unknown = Object.getPrototypeOf(value)?.constructor?.name ?? "Object";
  if (name === "Array") return "an array";
  const inherits = Object.keys(Object.getPrototypeOf(value) ?? {}).length > 0;
  if (name === "Object" && inherits) return "an object that inherits properties from another";
  return name === "Object" ? "a plain object" : `an instance of ${String(name) || "an anonymous class"}`;
}

/** Says that a value is not what its schema takes. */
export function expected(wanted: string, value: unknown, remedy?: string): string {
  const absence = value == null && `Use .${value === null ? "nullable" : "optional"}() if it may be absent.`;
  const advice =
    absence || (Object.prototype.toString.call(value) === "[object Promise]" ? "Is an await missing?" : remedy);
  return `expected ${wanted}, got ${show(value)}.${advice ? ` ${advice}` : ""}`;
}

export function misfit(wanted: string, value: unknown, remedy?: string): EncodeError {
  return new EncodeError(expected(wanted, value, remedy));
}

/** The message of anything that was thrown. */
export function messageOf(thrown: unknown): string {
  const message = (thrown as { message?: unknown } | null | undefined)?.message;
  return typeof message === "string" ? message : show(thrown);
}
