import { SchemaError } from "../../../base/errors/errors";
import { show } from "../../../base/errors/show";
import { isPlainObject } from "../../../base/support/objects";
import type { JsonOptions } from "../mapping";

/** The options of `jsonCodec`. */
export interface JsonCodecOptions extends JsonOptions {
  /** Renames the fields of classes and structs, except those with a `name` option. */
  readonly naming?: "snake_case" | "kebab-case" | ((name: string) => string);
  /**
   * Which side the codec is on. A server reads `writeOnly` fields and writes `readOnly` ones, a client does the reverse,
   * and `"both"` does all four, for a queue or a cache. A `hidden` field stays hidden. Default: `"server"`.
   */
  readonly access?: "server" | "client" | "both";
  /** With `"read"`, a value that breaks a rule is written all the same. Default: `"always"`. */
  readonly checkRules?: "always" | "read";
  /**
   * `true` reads numbers, booleans and arrays from the text of a query string or the environment. `"form"` also reads
   * the blanks, checkboxes and nested names of an HTML form.
   */
  readonly coerce?: boolean | "form";
  /** The zone of a time that has none, as an IANA name such as `"Europe/Paris"`. Without it, such a time is an issue. */
  readonly timeZone?: string;
  /** What happens to a key that the type lacks. `"keep"` writes it again along with its object. Default: `"skip"`. */
  readonly unknownFields?: "skip" | "refuse" | "keep";
  /** `"string"` lets NaN and the infinities stand as strings. Default: `"refuse"`. */
  readonly nonFinite?: "refuse" | "string";
  /** `"absent"` reads `null` as a missing key where a field is not nullable. Default: `"refuse"`. */
  readonly nulls?: "refuse" | "absent";
  /** `"skip"` accepts a migration that cannot run because today's type takes its old JSON too. Default: `"refuse"`. */
  readonly migrations?: "refuse" | "skip";
}

/** The values that each option may have. An option with none listed is checked where it is used. */
const CHOICES: Record<keyof JsonCodecOptions, readonly unknown[]> = {
  naming: ["snake_case", "kebab-case"],
  access: ["server", "client", "both"],
  checkRules: ["always", "read"],
  coerce: [true, false, "form"],
  timeZone: [],
  unknownFields: ["skip", "refuse", "keep"],
  nonFinite: ["refuse", "string"],
  nulls: ["refuse", "absent"],
  migrations: ["refuse", "skip"],
  codegen: [true, false],
  typeKey: [],
  registry: [],
  limits: [],
};

/** A misspelt option would otherwise be ignored in plain JavaScript. */
export function checkOptions(options: unknown, call: string, choices: Record<string, readonly unknown[]>): void {
  if (!isPlainObject(options)) throw new SchemaError(`The options of ${call} are an object, not ${show(options)}.`);
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(choices, name))
      throw new SchemaError(`${call} has no option ${show(name)}. Use one of ${Object.keys(choices).join(", ")}.`);
    const allowed = choices[name];
    if (value === undefined || allowed.length === 0 || allowed.includes(value)) continue;
    if (name === "naming" && typeof value === "function") continue;
    const listed = [...allowed.map(show), ...(name === "naming" ? ["a function"] : [])];
    throw new SchemaError(`${name} is ${listed.join(" or ")}, not ${show(value)}.`);
  }
}

export const checkCodecOptions = (options: unknown): void => checkOptions(options, "jsonCodec", CHOICES);
