import type { Bytes } from "../../base/bytes/bytes";
import type { AdapterScope } from "../../base/bytes/message";
import type { ByteReader } from "../../base/bytes/reader";
import type { ByteWriter } from "../../base/bytes/writer";
import { brand, EncodeError } from "../../base/errors/errors";
import { expected, misfit, show } from "../../base/errors/show";
import { adapter } from "../../declare/schema/adapter";
import { type Infer, type Input, Schema, type Type } from "../../declare/schema/schema";
import { declareClass } from "../../engine/classes/changes";
import { overrideBinding } from "../../engine/classes/override";
import { misfitOf } from "../../engine/codec/values/check";
import type { DeclaredStruct } from "../../engine/shape/declared";
import { impliedType } from "../value/cache";
import { decode } from "../value/decode";
import { encode } from "../value/encode";
import { type ReadOptions, type Registry, tableFor } from "../value/options";
import { valueOf } from "./entry";
import { CompoundFormat, type Entries } from "./format";
import { COMPOUND_TYPE_NAME } from "./java-type";

/** String keys with values of any type, in insertion order. A loaded entry that is not changed is saved as it was. */
export class Compound implements Iterable<[string, unknown]> {
  /** @internal */ contents: Entries = new Map();
  /** @internal */ declare readonly options: ReadOptions | undefined;

  /** The options say where the classes of its entries are looked up. */
  constructor(options?: ReadOptions) {
    Object.defineProperty(this, "options", { value: options });
  }

  /** The number of entries. */
  get size(): number {
    return this.contents.size;
  }

  /** Stores a value as `type`, which it must fit. */
  set<S extends Type>(key: string, value: Input<S>, type: S): this;
  /** Stores a value with the schema of its class, or with `AnySchema`. */
  set(key: string, value: unknown): this;
  set(key: string, value: unknown, type?: Type): this {
    checkKey(key);
    const table = tableFor(this.options);
    // A nested compound has checked its own entries.
    const error =
      !type && value instanceof Compound
        ? undefined
        : misfitOf(table.linker.link(type ?? impliedType(value, table)), value, key);
    if (error) throw error;
    this.contents.set(key, { value, type });
    return this;
  }

  /** The value as `type`, evolved if it was stored otherwise, or `undefined` if there is no such key. */
  get<S extends Type>(key: string, type: S): Infer<S> | undefined;
  /** The value. An instance of a class that the registry does not know comes as a plain record. */
  get(key: string): unknown;
  get(key: string, type?: Type): unknown {
    const entry = this.contents.get(key);
    return entry && valueOf(key, entry, type, this.options);
  }

  /** The value of the key; if there is none, what `make` returns is stored first. */
  getOrPut<S extends Type>(key: string, make: () => Infer<S>, type: S): Infer<S>;
  getOrPut<T>(key: string, make: () => T): T;
  getOrPut(key: string, make: () => unknown, type?: Type): unknown {
    if (!this.has(key)) this.set(key, typeof make === "function" ? make() : make, type as Type);
    return this.get(key, type as Type);
  }

  /** Whether there is such a key. */
  has(key: string): boolean {
    return this.contents.has(key);
  }

  /** Removes an entry, and returns whether there was one. */
  delete(key: string): boolean {
    return this.contents.delete(key);
  }

  /** Gives an entry another key in the same place, and returns whether there was one. It never replaces an entry. */
  rename(from: string, to: string): boolean {
    checkKey(to);
    if (!this.has(from)) return false;
    if (from !== to && this.has(to)) throw new EncodeError(`The key ${show(to)} is taken. Delete that entry first.`);
    this.contents = new Map([...this.contents].map(([key, entry]) => [key === from ? to : key, entry]));
    return true;
  }

  /** A deep copy, which shares nothing with this compound. */
  copy(): Compound {
    const copy = decode(encode(this, CompoundSchema, this.options), CompoundSchema, this.options);
    for (const [key, entry] of copy.contents) entry.type = this.contents.get(key)?.type;
    return copy;
  }

  /** The keys, in order. */
  keys(): IterableIterator<string> {
    return this.contents.keys();
  }

  /** The keys with their values, in order. */
  *[Symbol.iterator](): IterableIterator<[string, unknown]> {
    for (const key of this.keys()) yield [key, this.get(key)];
  }
}

function checkKey(key: unknown): void {
  if (typeof key !== "string") throw new EncodeError(`A compound's key must be a string, got ${show(key)}.`);
}

function formatFor(cursor: ByteWriter | ByteReader): CompoundFormat<Compound> {
  const { message, limits } = cursor;
  const { keepsUnknownFields: keeps, refusesUnknownFields: refuses } = cursor as ByteReader;
  const unknownFields = keeps ? "keep" : refuses ? "refuse" : "skip";
  const options = { registry: { table: message.adapter?.table } as Registry, limits, unknownFields } as const;
  return new CompoundFormat(options, (contents) => Object.assign(new Compound(options), { contents }));
}

function declareCompound(): Schema<Compound> {
  brand(Compound, "Compound");
  const binding = overrideBinding(
    adapter<Compound>({
      write(writer, value) {
        // An untyped value that is read as this adapter is tried on it, and may be anything.
        if (!(value instanceof Compound)) throw misfit("a Compound", value);
        formatFor(writer).write(writer, value.contents, (writer.message.adapter as AdapterScope).depth);
      },
      read: (reader) => formatFor(reader).read(reader, (reader.message.adapter as AdapterScope).depth),
    }),
  );
  const whyUnfit = (value: unknown): string | undefined =>
    value instanceof Compound ? undefined : expected("a Compound", value);
  declareClass(Compound, {
    ...binding,
    builtIn: true,
    names: () => [COMPOUND_TYPE_NAME],
    struct: (Owner, linker): DeclaredStruct => ({ ...binding.struct(Owner, linker), whyUnfit, derived: undefined }),
  });
  return new Schema((linker) => linker.link(Compound));
}

/** A `Compound`, in the format of `ByteSerializerStrategy`. */
export const CompoundSchema: Schema<Compound> = /* @__PURE__ */ declareCompound();

/** Turns a compound into bytes and back. */
export interface SerializerStrategy {
  serialize(compound: Compound): Uint8Array;
  deserialize(bytes: Uint8Array): Compound;
}

/** The default strategy: an entry count, then each key, type name and value as Java's `DataOutput` writes them. */
export class ByteSerializerStrategy implements SerializerStrategy {
  constructor(private readonly options?: ReadOptions) {}

  serialize(compound: Compound): Bytes {
    return encode(compound, CompoundSchema, this.options ?? compound?.options).slice();
  }

  deserialize(bytes: Uint8Array): Compound {
    return decode(bytes, CompoundSchema, this.options);
  }
}
