import { cached } from "../../../base/support/collections";
import type { LooseStruct } from "../../../engine/evolution/loose/struct";
import type { Declared, DeclaredField } from "../../../engine/shape/declared";
import { endsHere, type Entry, hasKeys, lastStep, nextStep, nextStepKeeping, type Step } from "./entries";
import { isIndexed, layoutOf } from "./layout";

// Which key of an object an entry belongs to. A key is split only as far as the type goes.

/** Whether the type has a place for what is left of the entry's key. */
const hasPlaceFor = (type: Declared, rest: Entry): boolean => endsHere(rest) || layoutOf(type).groups.length > 0;

/** The keys that an object of some type reads. */
export class FieldKeys {
  /** The keys with a dot or a bracket of their own, the longest first. */
  private readonly compound: readonly string[];

  constructor(readonly fields: ReadonlyMap<string, DeclaredField>) {
    this.compound = [...fields.keys()].filter((key) => /[.[]/.test(key)).sort((a, b) => b.length - a.length);
  }

  /** If no field takes the entry, all that is left of its key is one unknown key, unless its start `isPassedOver`. */
  step(entry: Entry, isPassedOver: (key: string) => boolean): Step {
    const step = nextStepKeeping(this.compound, entry);
    const field = this.fields.get(step[0]);
    return (field ? hasPlaceFor(field.shape, step[1]) : isPassedOver(step[0])) ? step : lastStep(entry);
  }
}

const keysByStruct = new WeakMap<LooseStruct, FieldKeys>();

export function keysOf(struct: LooseStruct): FieldKeys {
  return cached(keysByStruct, struct, () => {
    const pairs = struct.forms.flatMap(({ keys }, index) =>
      keys.map((key) => [key, struct.type.fields[index]] as const),
    );
    return new FieldKeys(new Map(pairs));
  });
}

/** Whether a value could be one of this type as it is, with no further step in its key. */
function couldBeWhole(type: Declared, value: unknown): boolean {
  const { leaves, groups } = layoutOf(type);
  if (leaves.length > 0 || hasKeys(value) || value == null) return true;
  const item: unknown = Array.isArray(value) ? value[0] : value;
  return groups.some((group) => (group.kind === "array" ? couldBeWhole(group.element, item) : isIndexed(group)));
}

/** A record has every key. So a key that begins at the record, such as `example.org`, is split only if it must be. */
export function stepIntoRecord(valueType: Declared, entry: Entry): Step {
  const isForItem = entry.key.endsWith("]") && layoutOf(valueType).leaves.length === 0 && !hasKeys(entry.value);
  if (entry.at === 0 && !isForItem && couldBeWhole(valueType, entry.value)) return lastStep(entry);
  const step = nextStep(entry);
  return hasPlaceFor(valueType, step[1]) ? step : lastStep(entry);
}
