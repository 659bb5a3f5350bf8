import { cached } from "../../../base/support/collections";
import { isObject, type Properties } from "../../../base/support/objects";
import { isDictionary } from "../forms";

// A form is a list of entries, each with a key such as `items[0].qty` and a value. A key is split one step at a time,
// and only when the type asks for the next step, so the part of it that lies beyond the type costs nothing.

/** One key of a form with its value, on its way down through the type. */
export interface Entry {
  /** A number that no other entry of the same input has. */
  readonly id: number;
  readonly key: string;
  /** Where the steps that are left begin in the key, or `ARRIVED`. */
  readonly at: number;
  readonly value: unknown;
}

const ARRIVED = -1;

/** Whether the key has no steps left, so that the value is meant for the place that the entry has reached. */
export const hasArrived = ({ at }: Entry): boolean => at === ARRIVED;

/** Whether the key has no steps left but `[]`, which only says that it may be repeated. */
export const endsHere = (entry: Entry): boolean =>
  hasArrived(entry) || (entry.at === entry.key.length - 2 && entry.key.endsWith("[]"));

/** The next step of a key: its name, and the entry as it is after that step. */
export type Step = readonly [name: string, rest: Entry];

const advanced = ({ id, key, value }: Entry, end: number): Entry => ({
  id,
  key,
  at: end < key.length ? end : ARRIVED,
  value,
});

/** A step in brackets ends at the first `]` that is followed by another step or by nothing. */
const BRACKETED = /\[(.*?)\](?=$|[.[])/sy;
/** A dot at the very start of a key is a part of the first name. */
const BARE = /(?:^\.)?[^.[]*/y;

function matchAt(pattern: RegExp, key: string, start: number): RegExpExecArray | null {
  pattern.lastIndex = start;
  return pattern.exec(key);
}

/** Where the next step begins, behind the dot that may stand before it. */
const startOf = ({ key, at }: Entry): number => (at > 0 && key[at] === "." ? at + 1 : at);

/** Takes the next step of a key. A bracket that is never closed makes all that is left one name. */
export function nextStep(entry: Entry): Step {
  const [{ key }, start] = [entry, startOf(entry)];
  const found = matchAt(key[start] === "[" ? BRACKETED : BARE, key, start);
  if (!found) return [key.slice(start), advanced(entry, key.length)];
  return [found[1] ?? found[0], advanced(entry, start + found[0].length)];
}

/** Like `nextStep`, but if the key goes on with one of these names, its dots and brackets do not split it. */
export function nextStepKeeping(names: readonly string[], entry: Entry): Step {
  const [{ key }, start] = [entry, startOf(entry)];
  const name = names.find((each) => key.startsWith(each, start) && ".[".includes(key.charAt(start + each.length)));
  return name === undefined ? nextStep(entry) : [name, advanced(entry, start + name.length)];
}

/** Takes all that is left of a key as one step. After `a`, that is `b.c` for `a.b.c` and `b[c]` for `a[b][c]`. */
export function lastStep(entry: Entry): Step {
  const { key, at } = entry;
  const arrived = advanced(entry, key.length);
  if (at === 0 || key[at] === ".") return [key.slice(startOf(entry)), arrived];
  const [name, rest] = nextStep(entry);
  return [hasArrived(rest) ? name : name + key.slice(rest.at), arrived];
}

/** Whether the name of a step is the index of an item. */
export const isIndex = (name: string): boolean => /^\d+$/.test(name);

/** The entries under the name of their step, in the order in which the names first occur. */
export function grouped(entries: readonly Entry[], stepOf: (entry: Entry) => Step): Map<string, Entry[]> {
  const groups = new Map<string, Entry[]>();
  for (const entry of entries) {
    const [name, rest] = stepOf(entry);
    // Most names occur once. An array that starts empty would make room for many entries at its first push.
    if (!groups.get(name)?.push(rest)) groups.set(name, [rest]);
  }
  return groups;
}

/** The name of a platform class such as `FormData`, from any realm. */
export const tagOf = (value: unknown): string =>
  isObject(value) ? Object.prototype.toString.call(value).slice(8, -1) : "";

export const isEntryList = (value: unknown): boolean => /^(URLSearchParams|FormData)$/.test(tagOf(value));

/** Whether a value has keys of its own, as the nested objects of a form library or a query parser do. */
export const hasKeys = (value: unknown): value is Properties => isDictionary(value) || isEntryList(value);

/** Whether a value is several values. A form library gives a `FileList` for a file input. */
export const isSeveral = (value: unknown): value is unknown[] => Array.isArray(value) || tagOf(value) === "FileList";

/** The values of the entries, with each array or `FileList` opened. */
export const valuesOf = (sent: readonly Entry[]): unknown[] =>
  sent.flatMap(({ value }) => (isSeveral(value) ? Object.values(value) : [value]));

/** Makes the entries of one input. */
export class Entries {
  private count = 0;
  private readonly byObject = new Map<object, Entry[]>();

  /** The entry for a whole value. */
  root(value: unknown): Entry {
    return { id: this.count++, key: "", at: ARRIVED, value };
  }

  /** The entries of an object, or of an array with its indexes as keys. An object always gives the same ones. */
  within(object: object): readonly Entry[] {
    return cached(this.byObject, object, () => {
      const pairs = isEntryList(object) ? (object as Iterable<[string, unknown]>) : Object.entries(object);
      const [entries, isArray] = [[] as Entry[], isSeveral(object)];
      // A key that holds `undefined` was not sent. In an array it is an item all the same.
      for (const [key, value] of pairs)
        if (isArray ? isIndex(key) : value !== undefined) entries.push({ id: this.count++, key, at: 0, value });
      return entries;
    });
  }

  /** The entries for the parts of an object, or `undefined` if a bare value was sent for the object itself. */
  ofParts(sent: readonly Entry[]): readonly Entry[] | undefined {
    if (sent.some((entry) => hasArrived(entry) && !hasKeys(entry.value))) return undefined;
    return sent.flatMap((entry) => (hasArrived(entry) ? this.within(entry.value as object) : entry));
  }
}
