import { SchemaError } from "../../base/errors/errors";
import { show } from "../../base/errors/show";
import { isPlainObject } from "../../base/support/objects";

/** A checked mask: each key has `true` for the whole property, or the mask for what lies inside it. */
export type KeyTree = ReadonlyMap<string, KeyTree | true>;

const MAX_DEPTH = 100;

/** Reads a list of property names or a mask. `taker` is what an error calls the function or option that got it. */
export function keyTreeOf(given: unknown, taker: string, depth = 0): KeyTree {
  if (Array.isArray(given)) return new Map(given.map((key) => [key, true]));
  if (!isPlainObject(given))
    throw new SchemaError(
      `${taker} takes a list of property names, or a mask such as { id: true }, got ${show(given)}.`,
    );
  if (depth >= MAX_DEPTH) throw new SchemaError(`A mask of ${taker} holds itself, or has over ${MAX_DEPTH} levels.`);
  return new Map(
    Object.entries(given).map(([key, entry]): [string, KeyTree | true] => {
      if (entry === true) return [key, true];
      if (isPlainObject(entry)) return [key, keyTreeOf(entry, taker, depth + 1)];
      throw new SchemaError(`In a mask of ${taker}, ${show(key)} must be true or a mask, got ${show(entry)}.`);
    }),
  );
}
