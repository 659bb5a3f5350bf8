import { printable } from "../../viewer/printable";

/** The type names that generated source uses itself, besides JavaScript's globals. */
const RESERVED = /^(AsType|Compound|Container|Field|Record|\w*Schema)$/;

/** Hands out distinct identifiers in PascalCase, which no keyword is. */
export class Identifiers {
  private readonly taken = new Set<string>();

  /** An identifier must not be one of the `foreign` type names, or its class would answer to that name. */
  constructor(private readonly foreign: ReadonlySet<string>) {}

  from(text: string): string {
    const words = text.match(/[A-Za-z\d]+/g) ?? [];
    const shouts = words.length > 1 || text.startsWith("\0");
    const capitalised = words.map(
      (word) =>
        word[0].toUpperCase() + (shouts && word === word.toUpperCase() ? word.slice(1).toLowerCase() : word.slice(1)),
    );
    const stem = capitalised
      .join("")
      .slice(0, 60)
      .replace(/^(?![A-Z])/, "Type");
    let name = stem;
    const isFree = (): boolean =>
      !this.taken.has(name) &&
      !RESERVED.test(name) &&
      !(name in globalThis) &&
      (name === text || !this.foreign.has(name));
    for (let number = 2; !isFree(); number++) name = `${stem}${number}`;
    this.taken.add(name);
    return name;
  }
}

export function literal(text: string): string {
  return printable(JSON.stringify(text));
}

/** A key as it stands in an object literal or a type. In brackets, `__proto__` is a key like any other. */
export function propertyKey(name: string): string {
  if (name === "__proto__") return `[${literal(name)}]`;
  return /^[A-Za-z_$][\w$]*$/.test(name) ? name : literal(name);
}
