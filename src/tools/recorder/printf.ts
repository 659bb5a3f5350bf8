import { inspect } from "node:util";
import { EncodeError } from "../../base/errors/errors";
import { show } from "../../base/errors/show";
import { formatNumber } from "./printf-numbers";

const SPECIFIER = /%(?:(\d+)\$)?([-+0 ,#(<]*)(\d+)?(?:\.(\d+))?([a-zA-Z%]?)/g;

export function asText(value: unknown): string {
  if (typeof value !== "object" || value === null) return String(value);
  const hasOwnWords =
    typeof value.toString === "function" && !Array.isArray(value) && !/^\[object \w+]$/.test(value.toString());
  return hasOwnWords ? value.toString() : inspect(value, { breakLength: Infinity, compact: true, depth: 4 });
}

/** Formats as Java's `String.format` does, for the conversions `d i f e g x o s b c n %` and their capitals. */
export function printf(format: string, args: readonly unknown[]): string {
  let [next, previous] = [0, -1];
  return format.replace(
    SPECIFIER,
    (specifier, position?: string, flags = "", width = "0", digits?: string, letter = "") => {
      const refuse = (reason: string): never => {
        throw new EncodeError(`In the format ${show(format)}, ${specifier} ${reason}`);
      };
      const conversion: string = letter.toLowerCase();
      const pad = (text: string): string =>
        flags.includes("-") ? text.padEnd(Number(width)) : text.padStart(Number(width));
      if (conversion === "%") return pad("%");
      if (conversion === "n") return "\n";
      if (!/^[difegxosbc]$/.test(conversion)) refuse("is not a conversion. Write %% for a percent sign.");
      const index = flags.includes("<") ? previous : position === undefined ? next++ : Number(position) - 1;
      previous = index;
      if (!(index in args)) refuse("has no value.");
      const value = args[index];
      const precision = digits === undefined ? undefined : Number(digits);
      let text: string;
      if (conversion === "s") text = asText(value).slice(0, precision);
      else if (conversion === "b") text = String(value !== false && value != null).slice(0, precision);
      else if (conversion === "c") text = typeof value === "number" ? String.fromCodePoint(value) : asText(value);
      else if (typeof value === "number" || typeof value === "bigint")
        text = formatNumber(conversion, value, flags, Number(width), precision);
      else text = refuse(`takes a number, got ${show(value)}.`);
      if (letter !== conversion) text = text.toUpperCase();
      return pad(text);
    },
  );
}
