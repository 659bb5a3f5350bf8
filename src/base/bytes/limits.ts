import { type ErrorDetails, SchemaError } from "../errors/errors";
import { show } from "../errors/show";

/** Bounds on what is read. All but `maxHeapBytes` hold for writing too, so that nothing is written that could not be read. */
export interface Limits {
  /** How deeply objects and collections may nest. Default: 1,000. */
  readonly maxDepth: number;
  /** The size of one encoded value. Default: 256 MiB. */
  readonly maxMessageBytes: number;
  /** The types that a stream, or the channels that a log, may declare. Default: 65,536. */
  readonly maxTypes: number;
  /** The size of all declarations of a stream or log, with 32 bytes added for each schema in them. Default: 1 MiB. */
  readonly maxDescriptorBytes: number;
  /** How far the values that take no bytes may outnumber the bytes of a message or log. Default: 65,536. */
  readonly maxEmptyValues: number;
  /** The estimated memory of one value that is read. By default it grows with the input, as far as the type needs. */
  readonly maxHeapBytes?: number;
}

export const DEFAULT_LIMITS: Limits = {
  maxDepth: 1000,
  maxMessageBytes: 256 * 1024 * 1024,
  maxTypes: 65_536,
  maxDescriptorBytes: 1024 * 1024,
  maxEmptyValues: 65_536,
  maxHeapBytes: undefined,
};

/** Most calls pass the same limits as the last one did, and checking those again would cost as much as a small message. */
let last = { entries: [] as [string, unknown][], limits: DEFAULT_LIMITS };

export function limitsFrom(given: Partial<Limits> | undefined): Limits {
  if (given === undefined) return DEFAULT_LIMITS;
  const { entries } = last;
  let same = 0;
  for (const name in given) {
    if (same === entries.length || entries[same][0] !== name || entries[same++][1] !== given[name as keyof Limits])
      return checkedLimits(given);
  }
  return same > 0 && same === entries.length ? last.limits : checkedLimits(given);
}

function checkedLimits(given: Partial<Limits>): Limits {
  const [limits, entries] = [{ ...DEFAULT_LIMITS }, Object.entries(given)];
  for (const [name, value] of entries) {
    if (!Object.hasOwn(limits, name)) {
      throw new SchemaError(`There is no limit ${show(name)}. Use one of ${Object.keys(limits).join(", ")}.`);
    }
    if (value === undefined) continue;
    if (typeof value !== "number" || !(value >= 0)) {
      throw new SchemaError(`limits.${name} must be a number from 0 up, got ${show(value)}.`);
    }
    limits[name as keyof Limits] = value;
  }
  last = { entries, limits };
  return limits;
}

/** A low `maxDepth` is meant for values, so it does not bar the types that they are nested in. */
export function descriptorDepth(limits: Limits): number {
  return Math.max(limits.maxDepth, DEFAULT_LIMITS.maxDepth);
}

/** What a descriptor counts towards `maxDescriptorBytes`. A schema of one byte costs the reader a whole codec. */
export function descriptorCost(bytes: number, schemas: number): number {
  return bytes + 32 * schemas;
}

/** The arguments of the error about a limit. */
export function overLimit(
  what: string,
  limits: Limits,
  name: keyof Limits,
  { value = limits[name], size, offset }: { value?: number; size?: number; offset?: number } = {},
): [string, ErrorDetails] {
  const reason = `${what} exceeds limits.${name} (${value}). Raise that option if this is expected.`;
  return [reason, { code: "limit-exceeded", limit: { name, size }, offset }];
}

const defaultHeap = { ceiling: Infinity };

/** For a program that knows how much memory its process has. */
export function capDefaultHeapBudget(ceiling: number): void {
  defaultHeap.ceiling = ceiling;
}

/** How much memory a value of `size` bytes may take, if its type can need `perByte` for each. */
export function heapBudget(limits: Limits, size: number, perByte = 0): number {
  return limits.maxHeapBytes ?? Math.min(32 * 1024 * 1024 + Math.max(48, perByte) * size, defaultHeap.ceiling);
}

/**
 * A version 1 declaration may only point to a name, but the reader still pays for that name. So the declaration counts
 * as no less than it would take `alone`, at the start of a stream.
 */
export function version1Cost(size: number, alone: Uint8Array, schemas: number): number {
  return descriptorCost(Math.max(size, alone.length), schemas);
}
