import { inspect } from "node:util";
import { EncodeError } from "../errors/errors";
import { show } from "../errors/show";

const SPECIFIER = /%(?:(\d+)\$)?([-+0 ,#]*)(\d+)?(?:\.(\d+))?([a-zA-Z%]?)/g;

export function asText(value: unknown): string {
  if (typeof value !== "object" || value === null) return String(value);
  const hasOwnWords =
    typeof value.toString === "function" && !Array.isArray(value) && !/^\[object \w+]$/.test(value.toString());
  return hasOwnWords ? value.toString() : inspect(value, { breakLength: Infinity, compact: true, depth: 4 });
}

function exponential(magnitude: number, precision: number): string {
  return magnitude.toExponential(precision).replace(/e([+-])(\d)$/, "e$10$2");
}

function digitsOf(conversion: string, magnitude: number | bigint, precision: number): string {
  const float = Number(magnitude);
  if (!Number.isFinite(float)) return String(float);
  const whole = typeof magnitude === "bigint" ? magnitude : BigInt(Math.trunc(float));
  switch (conversion) {
    case "f":
      // toFixed turns to exponents from here on.
      return float < 1e21 ? float.toFixed(precision) : `${whole}${(0).toFixed(precision).slice(1)}`;
    case "e":
      return exponential(float, precision);
    case "g": {
      const significant = precision || 1;
      const rounded = Number(float.toPrecision(significant));
      const plain = rounded === 0 || (rounded >= 1e-4 && rounded < 10 ** significant);
      return plain ? float.toPrecision(significant) : exponential(float, significant - 1);
    }
    default:
      return whole.toString({ x: 16, o: 8 }[conversion] ?? 10);
  }
}

function formatNumber(conversion: string, value: number | bigint, flags: string, width: number, precision = 6): string {
  let digits = digitsOf(conversion, value < 0 ? -value : value, precision);
  if (flags.includes(",")) digits = digits.replace(/^\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));
  const sign = value < 0 && digits !== "0" ? "-" : flags.includes("+") ? "+" : flags.includes(" ") ? " " : "";
  const prefix = sign + ((flags.includes("#") && { x: "0x", o: "0" }[conversion]) || "");
  const zeroPadded = flags.includes("0") && !flags.includes("-") && Number.isFinite(Number(value));
  return prefix + (zeroPadded ? digits.padStart(width - prefix.length, "0") : digits);
}

/** Formats as Java's `String.format` does, for the conversions `d i f e g x o s b c n %` and their capitals. */
export function printf(format: string, args: readonly unknown[]): string {
  let next = 0;
  return format.replace(
    SPECIFIER,
    (specifier, position?: string, flags = "", width = "0", digits?: string, letter = "") => {
      const refuse = (reason: string): never => {
        throw new EncodeError(`In the format ${show(format)}, ${specifier} ${reason}`);
      };
      const conversion: string = letter.toLowerCase();
      if (conversion === "%") return "%";
      if (conversion === "n") return "\n";
      if (!/^[difegxosbc]$/.test(conversion)) refuse("is not a conversion. Write %% for a percent sign.");
      const index = position === undefined ? next++ : Number(position) - 1;
      if (!(index in args)) refuse("has no value.");
      const value = args[index];
      const precision = digits === undefined ? undefined : Math.min(Number(digits), 100);
      let text: string;
      if (conversion === "s") text = asText(value).slice(0, digits === undefined ? undefined : Number(digits));
      else if (conversion === "b") text = String(value !== false && value != null);
      else if (conversion === "c") text = typeof value === "number" ? String.fromCodePoint(value) : asText(value);
      else if (typeof value === "number" || typeof value === "bigint")
        text = formatNumber(conversion, value, flags, Number(width), precision);
      else text = refuse(`takes a number, got ${show(value)}.`);
      if (letter !== conversion) text = text.toUpperCase();
      return flags.includes("-") ? text.padEnd(Number(width)) : text.padStart(Number(width));
    },
  );
}
