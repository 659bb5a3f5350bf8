import type { Infer, Type } from "../../schema/schema";
import type { Class } from "../../../base/support/objects";

/** The values that have typed methods, by the ending of those methods' names. */
export interface PacketValues {
  Boolean: boolean;
  Byte: number;
  Short: number;
  Char: string;
  Int: number;
  Long: bigint;
  Float: number;
  Double: number;
  String: string;
  Bytes: Uint8Array;
}

/** Collects one class's packet, with `write` and with typed methods such as `writeInt`. */
export type ProtocolOutput = {
  /** Adds any value that `AnySchema` takes. It is encoded when the protocol's `write` has returned. */
  write(value: unknown): void;
} & { [Name in keyof PacketValues as `write${Name}`]: (value: PacketValues[Name]) => void };

/**
 * Reads one class's packet, with `read` and with typed methods such as `readInt`. In the packet of a `@Container`,
 * each of them also takes the name of a field.
 */
export type ProtocolInput = {
  /** The next value, checked to be of the given type. */
  read<S extends Type>(type: S): Infer<S>;
  /** The next value, or the field of that name. */
  read<T = unknown>(field?: string): T;
  /** Whether a value is left. Those that are never read are skipped. */
  hasNext(): boolean;
  /** The packet of the nearest base class that has one. */
  readonly superclass: ProtocolInput;
  /** The packet of the given base class. */
  supertype(Base: Class): ProtocolInput;
} & { [Name in keyof PacketValues as `read${Name}`]: (field?: string) => PacketValues[Name] };

/** Hand-written storage for a class that cannot be decorated. */
export interface Protocol<T> {
  /** Writes this class's own state. Its base classes write theirs. */
  write?(out: ProtocolOutput, value: T): void;
  /** Builds an instance. */
  read?(input: ProtocolInput): T;
  /** This `read` stands in for subclasses that have none, or that the reading program does not know. */
  readonly fallback?: boolean;
  /** This `write` is the only one: base classes store nothing, and subclasses may not write. */
  readonly static?: boolean;
  /** The type name. Default: that of `@AsType`, else the class's name. */
  readonly name?: string;
  /** Earlier type names, for reading old data. */
  readonly aliases?: readonly string[];
}
