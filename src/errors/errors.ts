/** Where a failure happened, and what set it off. */
export interface ErrorDetails {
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
  /** The place inside the value, such as `Order.items[3].price`. */
  readonly path: string | undefined;
  /** The position in the input, in bytes, when reading. */
  readonly offset: number | undefined;
  /** @internal The message without its place. */
  declare readonly reason: string;

  constructor(reason: string, details: ErrorDetails = {}) {
    const { path, offset } = details;
    const place = path === undefined ? "" : `${new.target.action} ${abbreviate(path)}: `;
    const position = offset === undefined ? "" : ` (at byte ${offset})`;
    super(place + reason + position, "cause" in details ? { cause: details.cause } : undefined);
    this.path = path;
    this.offset = offset;
    Object.defineProperty(this, "reason", { value: reason });
  }

  /** @internal */
  static readonly action: string = "Cannot use";
}

/** A class, schema or option is set up in a way that cannot work. */
export class SchemaError extends FatewireError {}

/** A value does not fit its schema, or its bytes could not be written. */
export class EncodeError extends FatewireError {
  /** @internal */
  static override readonly action: string = "Cannot encode";
}

/** The input is damaged, or does not fit the type that it is read as. */
export class DecodeError extends FatewireError {
  /** @internal */
  static override readonly action: string = "Cannot decode";
}

/** The input ends in the middle of a value. */
export class TruncatedError extends DecodeError {}

for (const [name, Kind] of Object.entries({ FatewireError, SchemaError, EncodeError, DecodeError, TruncatedError })) {
  brand(Kind, name);
  Object.defineProperty(Kind.prototype, "name", { value: name, writable: true, configurable: true });
}

function abbreviate(path: string): string {
  return path.length > 200 ? `${path.slice(0, 120)}…${path.slice(-60)}` : path;
}
