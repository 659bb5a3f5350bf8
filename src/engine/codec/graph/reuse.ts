import { asBytes, keyOf } from "../../../base/bytes/bytes";
import { EncodeError } from "../../../base/errors/errors";
import { sameItems } from "../../../base/support/collections";
import { isBuiltIn, isObject, isPlainObject } from "../../../base/support/objects";

/** Looking at an object again stops after this many items, which keeps the work for a whole value linear. */
const ITEMS_PER_LOOK = 1024;

/** What an object holds at this moment, or `undefined` for an instance, which may have state that is not stored. */
function contentsOf(value: object, evenOfInstance: boolean): readonly unknown[] | undefined {
  if (Array.isArray(value)) return value;
  if (isBuiltIn(value, "Date")) return [(value as Date).getTime()];
  if (isBuiltIn(value, "Map")) return [...(value as Map<unknown, unknown>)].flat();
  if (isBuiltIn(value, "Set")) return [...(value as Set<unknown>)];
  const bytes = asBytes(value);
  if (bytes) return [keyOf(bytes)];
  if (!evenOfInstance && !isPlainObject(value)) return undefined;
  return Object.entries(Object.getOwnPropertyDescriptors(value)).flatMap(([key, property]) => [key, property.value]);
}

/**
 * With references, an object is written some time after a conversion has returned it, and only once. So a conversion
 * that fills one array again and again would give all values the same contents. This notices that.
 */
export class ReuseWatch {
  private readonly snapshots = new Map<object, { contents: readonly unknown[]; isResult: boolean }>();

  /** Takes note of what a conversion has returned, and throws if a part of it has changed since an earlier one. */
  watch(result: unknown): void {
    if (!isObject(result)) return;
    const objects = new Set<object>([result]);
    let itemsLeft = ITEMS_PER_LOOK;
    for (const object of objects) {
      const known = this.snapshots.get(object);
      if (known && (itemsLeft -= known.contents.length + 1) < 0) continue;
      const isResult = known?.isResult ?? object === result;
      const contents = contentsOf(object, isResult);
      if (!contents) continue;
      if (!known) this.snapshots.set(object, { contents: [...contents], isResult });
      else if (!sameItems(known.contents, contents)) throw reused();
      for (const item of contents) if (isObject(item)) objects.add(item);
    }
  }

  /** Looks at every object once more, when the whole value has been written. */
  finish(): void {
    for (const [object, { contents, isResult }] of this.snapshots)
      if (!sameItems(contents, contentsOf(object, isResult))) throw reused();
  }
}

function reused(): EncodeError {
  return new EncodeError(
    "a conversion changed an object that it had returned before. With references: true, each result must be a new object.",
  );
}
