import {
  endsHere,
  type Entries,
  type Entry,
  grouped,
  hasArrived,
  hasKeys,
  isIndex,
  isSeveral,
  lastStep,
  nextStep,
  type Step,
} from "./entries";

// Which entries belong to which item of an array or a tuple.

/** The entries of one item, with the index that the sender gave it or else with its place. */
export type Item = readonly [index: number | string, sent: readonly Entry[]];

const startsWithIndex = (entry: Entry): boolean => isIndex(nextStep(entry)[0]);

/** Whether the entries look like those of an array: none of them names a field. */
export function namesNoField(sent: readonly Entry[]): boolean {
  return sent.every((entry) => (hasArrived(entry) ? !hasKeys(entry.value) : endsHere(entry) || startsWithIndex(entry)));
}

function indexStep(entry: Entry): Step {
  const [index, rest] = nextStep(entry);
  return [index.replace(/^0+(?=\d)/, ""), rest];
}

/** An index may have any number of digits, so indexes are compared as text. */
function inOrderOfIndexes(indexed: readonly Entry[]): Item[] {
  const byIndex = grouped(indexed, indexStep);
  return [...byIndex.keys()]
    .sort((a, b) => a.length - b.length || (a < b ? -1 : 1))
    .map((index) => [Number.isSafeInteger(Number(index)) ? Number(index) : index, byIndex.get(index) as Entry[]]);
}

/**
 * The items in their order. It gives `undefined` where the keys do not settle them: if only some have an index, or
 * for `rows[][qty]`, which does not say where one row ends.
 */
export function itemsOf(sent: readonly Entry[], entries: Entries): Item[] | undefined {
  const [first] = sent;
  if (sent.length === 1 && endsHere(first) && isSeveral(first.value))
    return inOrderOfIndexes(entries.within(first.value));
  // A query parser gives an object in the place of an array whose indexes are large.
  const parts = entries.ofParts(sent);
  if (parts?.every(startsWithIndex)) return inOrderOfIndexes(parts);
  if (sent.some((entry) => !endsHere(entry) || (hasArrived(entry) && hasKeys(entry.value)))) return undefined;
  return sent
    .flatMap((entry) => (isSeveral(entry.value) ? entries.within(entry.value) : entry))
    .map((entry, place) => [place, [hasArrived(entry) ? entry : lastStep(entry)[1]]]);
}
