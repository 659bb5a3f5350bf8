import { cached } from "../../base/support/collections";
import { keywordRules } from "../../declare/schema/keywords";
import type { Rule } from "../../engine/shape/building";
import { mapChildren } from "../../engine/shape/children";
import type { Declared } from "../../engine/shape/declared";
import type { Stored, StoredStruct } from "../../engine/shape/stored";
import { factsOf, pathsIn } from "./parts";

// The keywords of `refine` are no part of a descriptor, so a history keeps them as short texts, such as
// `value.nights ["maximum",30]`. Programs with one version may differ in them, so an entry has a list for each.

export type Keyword = NonNullable<Rule["keyword"]>;

/** A part of a stored type, with the keywords that it had in each recorded program. */
export type NotedPart = Stored & { readonly keywords?: readonly (readonly Keyword[])[] };

/** In a stored type, all parts that are an int are one object. In this copy only structs stand in several places. */
function withOwnParts(root: Stored): Stored {
  const structs = new Map<Stored, StoredStruct>();
  const copy = (part: Stored): Stored =>
    part.kind === "struct" ? cached(structs, part, () => ({ ...part })) : mapChildren(part, copy);
  const made = copy(root);
  for (const struct of structs.values()) Object.assign(struct, mapChildren(struct, copy));
  return made;
}

/** The notes on the keywords of a type that is stored as `stored`. */
export function keywordNotesOf(stored: Stored, type: Declared): string[] {
  return factsOf(withOwnParts(stored), type, ({ rules = [] }, path) =>
    rules.flatMap(({ keyword }) => (keyword ? `${path} ${JSON.stringify([keyword.name, keyword.value])}` : [])),
  );
}

/** Descriptors hold only the names of an enum. This keyword notes a name whose value is something else. */
const OTHER_VALUES = "enum";

/**
 * The lists of notes that a program adds to its entry. Release 1.3 looks for the first one. The second has the enums too,
 * and is there only if they have something to note.
 */
export function keywordListsOf(stored: Stored, type: Declared): string[][] {
  const keywords = keywordNotesOf(stored, type);
  const enums = factsOf(withOwnParts(stored), type, (part, path) => {
    const names = part.kind === "enum" ? part.names.filter((name, index) => part.values[index] !== name) : [];
    return names.map((name) => `${path} ${JSON.stringify([OTHER_VALUES, name])}`);
  });
  return enums.length > 0 ? [keywords, [...keywords, ...enums]] : [keywords];
}

/** The constants of a stored enum whose value was not their name in some recorded program. */
export const namesWithOtherValue = ({ keywords = [] }: NotedPart): string[] => [
  ...new Set(keywords.flat().flatMap(({ name, value }) => (name === OTHER_VALUES ? String(value) : []))),
];

/** A copy of the stored type whose parts carry their keywords. */
export function withKeywordNotes(stored: Stored, programs: readonly (readonly string[])[]): NotedPart {
  const copy = withOwnParts(stored);
  for (const [part, path] of pathsIn(copy)) {
    const keywordsIn = (notes: readonly string[]): Keyword[] =>
      notes
        .filter((note) => note.startsWith(`${path} `))
        .map((note) => JSON.parse(note.slice(path.length)) as [string, number | string])
        .map(([name, value]) => ({ name, value }));
    Object.assign(part, { keywords: programs.map(keywordsIn) });
  }
  return copy;
}

/** The value of a keyword as `refine` takes it. A limit beyond 2^53 is noted as text. */
export function limitOf({ name, value }: Keyword): number | bigint | string {
  return typeof value === "number" || name === "pattern" || name === "format" ? value : BigInt(value);
}

/** The rules that any recorded program had for this part. */
export function notedRules({ keywords = [] }: NotedPart): Rule[] | undefined {
  const rules = keywords.flat().flatMap((keyword) => keywordRules({ [keyword.name]: limitOf(keyword) }, {}));
  return rules.length > 0 ? rules : undefined;
}
