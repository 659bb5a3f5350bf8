/** The cause of an error. Codes stay the same from one release to the next, while messages may be reworded. */
export type ErrorCode =
  | "invalid-schema"
  | "invalid-value"
  | "circular-value"
  | "unsupported"
  | "limit-exceeded"
  | "wrong-format"
  | "damaged"
  | "truncated"
  | "type-mismatch"
  | "unknown-type"
  | "unknown-field"
  | "not-recorded"
  | "callback-failed"
  | "io-failed"
  | "closed";

/** @internal The limit that an error is about, and the size that went beyond it if that is known. */
export interface ExceededLimit {
  readonly name: string;
  readonly size?: number;
}

/** Where a failure happened, and what set it off. */
export interface ErrorDetails {
  readonly code?: ErrorCode;
  /** @internal */ readonly limit?: ExceededLimit;
  readonly path?: string;
  readonly offset?: number;
  readonly cause?: unknown;
}

/** Makes `instanceof` hold between the CommonJS and the ES module copy of a class. */
export function brand(Branded: { readonly prototype: object }, name: string): void {
  const mark = Symbol.for(`fatewire.${name}`);
  Object.defineProperty(Branded.prototype, mark, { value: true });
  Object.defineProperty(Branded, Symbol.hasInstance, {
    value(this: typeof Branded, value: unknown): boolean {
      if (typeof value !== "object" || value === null) return false;
      return this === Branded ? mark in value : Object.prototype.isPrototypeOf.call(this.prototype, value);
    },
  });
}

/** The base of every error that Fatewire throws. */
export class FatewireError extends Error {
  /** The cause, for a program to branch on. */
  readonly code: ErrorCode;
  /** The place inside the value, such as `Order.items[3].price`. */
  readonly path: string | undefined;
  /** The position in the input, in bytes, when reading. */
  readonly offset: number | undefined;
  /** @internal The message without its place. */
  declare readonly reason: string;
  /** @internal */
  declare readonly limit: ExceededLimit | undefined;

  constructor(reason: string, details: ErrorDetails = {}) {
    const { path, offset } = details;
    const place = path === undefined ? "" : `${new.target.action} ${abbreviate(path)}: `;
    const position = offset === undefined ? "" : ` (at byte ${offset})`;
    super(place + reason + position, "cause" in details ? { cause: details.cause } : undefined);
    this.code = details.code ?? new.target.usualCode;
    this.path = path;
    this.offset = offset;
    Object.defineProperties(this, { reason: { value: reason }, limit: { value: details.limit } });
  }

  /** @internal */
  static readonly action: string = "Cannot use";
  /** @internal */
  static readonly usualCode: ErrorCode = "invalid-schema";
}

/** A class, schema or option is set up in a way that cannot work. */
export class SchemaError extends FatewireError {}

/** A value does not fit its schema, or its bytes could not be written. */
export class EncodeError extends FatewireError {
  /** @internal */
  static override readonly action: string = "Cannot encode";
  /** @internal */
  static override readonly usualCode: ErrorCode = "invalid-value";
}

/** One place in JSON that does not fit its type. */
export interface Issue {
  /** The keys and indexes that lead to it. */
  readonly path: (string | number)[];
  readonly message: string;
  /** From `jsonCodec`: `required`, `type`, `unknown-field`, a keyword such as `minimum`, or the code of a rule. */
  readonly code?: string;
}

/** The input is damaged, or does not fit the type that it is read as. */
export class DecodeError extends FatewireError {
  /** From JSON: every misfit in the input, up to 100. For other readers the list is empty. */
  readonly issues: readonly Issue[] = [];

  /** @internal */
  static override readonly action: string = "Cannot decode";
  /** @internal */
  static override readonly usualCode: ErrorCode = "damaged";
}

/** The input ends in the middle of a value. */
export class TruncatedError extends DecodeError {
  /** @internal */
  static override readonly usualCode: ErrorCode = "truncated";
}

for (const [name, Kind] of Object.entries({ FatewireError, SchemaError, EncodeError, DecodeError, TruncatedError })) {
  brand(Kind, name);
  Object.defineProperty(Kind.prototype, "name", { value: name, writable: true, configurable: true });
}

function abbreviate(path: string): string {
  return path.length > 200 ? `${path.slice(0, 120)}…${path.slice(-60)}` : path;
}

let overflowSample: Error | undefined;

/** Whether the engine ran out of stack. Engines have no code for that, so this compares with an overflow of its own. */
export function isStackOverflow(thrown: unknown): boolean {
  const { name, message } = Object(thrown) as Error;
  if (name !== "RangeError" && name !== "InternalError") return false;
  const recurse = (): number => recurse() + 1;
  try {
    if (!overflowSample) recurse();
  } catch (overflow) {
    overflowSample = overflow as Error;
  }
  return overflowSample?.message === message;
}
