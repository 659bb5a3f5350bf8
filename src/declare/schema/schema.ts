import type { Bytes } from "../../base/bytes/bytes";
import type { AdapterScope } from "../../base/bytes/message";
import type { ByteReader } from "../../base/bytes/reader";
import { ByteWriter } from "../../base/bytes/writer";
import { SchemaError } from "../../base/errors/errors";
import { explainDecode, explainEncode, resumable } from "../../base/errors/path";
import { cached } from "../../base/support/collections";
import { type Class, isPlainObject } from "../../base/support/objects";
import type { ClassTable, Linker, NamedStruct } from "../../engine/classes/contracts";
import { forAnyRelease } from "../../engine/classes/releases";
import { defaultTable } from "../../engine/classes/table";
import { heapPerByte } from "../../engine/codec/allowance";
import { fixedClosures } from "../../engine/codec/closures/compiler";
import { beginReading, charge } from "../../engine/codec/guards";
import { descriptorOf } from "../../engine/descriptor/writer";
import type { Declared, Meta, Migration } from "../../engine/shape/declared";
import { rootName } from "../../engine/shape/describe";
import { migrationBetweenAdapters } from "../../engine/shape/struct";
import { annotate, type Annotation } from "./annotations";
import type { Member } from "./field-options";
import type { Keywords } from "./keywords";
import { type Needs, refinement, type RuleOptions } from "./refinement";

/** Says how values are stored: a schema, a class, or a thunk that returns one on first use. */
export type Type<T = unknown> = Schema<T> | Class<T> | (() => Schema<T> | Class<T>);

/** The primitive type that `String`, `Number`, `Boolean` or `BigInt` stands for. */
export type PrimitiveOf<S> = S extends (value: never) => infer T ? T : never;

// Every function has a `prototype` of the type `any`, which says nothing and would swallow the rest of a `Type<T>`.
/** The values that a schema, class or thunk describes. */
export type Infer<S> = S extends { decodeObject(reader: never): infer T }
  ? T
  : S extends StringConstructor | NumberConstructor | BooleanConstructor | BigIntConstructor
    ? PrimitiveOf<S>
    : S extends abstract new (...args: never) => infer Instance
      ? Instance
      : S extends () => infer Inner
        ? Infer<Inner>
        : S extends { readonly prototype: infer Instance }
          ? 0 extends 1 & Instance
            ? never
            : Instance
          : never;

/** The values of a list of types. */
export type InferAll<Types extends readonly unknown[]> = { -readonly [Index in keyof Types]: Infer<Types[Index]> };

/** A type that is read-only at every depth. */
export type DeepReadonly<T> = T extends
  | string
  | number
  | bigint
  | boolean
  | symbol
  | null
  | undefined
  | Date
  | ArrayBufferView
  | ((...args: never) => unknown)
  ? T
  : T extends ReadonlyMap<infer Key, infer Value>
    ? ReadonlyMap<DeepReadonly<Key>, DeepReadonly<Value>>
    : T extends ReadonlySet<infer Item>
      ? ReadonlySet<DeepReadonly<Item>>
      : T extends readonly (infer Item)[]
        ? Item[] extends T
          ? readonly DeepReadonly<Item>[]
          : { readonly [Index in keyof T]: DeepReadonly<T[Index]> }
        : T extends object
          ? { readonly [Key in keyof T]: DeepReadonly<T[Key]> }
          : T;

/** What can be written as a type: its values, read-only at any depth or not. */
export type Input<S> = Infer<S> | Readonly<Infer<S>> | DeepReadonly<Infer<S>>;

/** What `optionalKey` returns. A `struct` infers `key?: T` from it. */
export interface OptionalKeySchema<T> extends Schema<T | undefined> {
  /** Only the compiler sees this member. */
  readonly optionalKey: true;
}

/** What `refine` and `meta` return: a schema of the same values, which is still an optional key if it was one. */
export type Refined<S, T> = S extends { readonly optionalKey: true } ? S : Schema<T>;

/** Describes how values of type `T` become bytes. Its own methods use the fixed layout. */
export class Schema<T> {
  /** @internal */ readonly link: (linker: Linker) => Declared;
  /** @internal */ readonly named: NamedStruct | undefined;

  /** @internal For a `struct()`, its fields. A `taggedUnion` makes a variant of them. */
  declare readonly members?: readonly Member[];
  /** @internal What `migrate`, `refine` and `meta` have added since the schema was built. */
  declare readonly annotations?: readonly Annotation[];
  /** @internal It stores nothing but the bytes of an adapter. */
  declare readonly isAdapter?: boolean;
  /** @internal It comes from `pick`, `omit`, `partial` or `extend`. */
  declare readonly isView?: boolean;

  /** @internal */
  constructor(link: (linker: Linker) => Declared, named?: NamedStruct) {
    this.link = forAnyRelease(link);
    this.named = named && { ...named, struct: forAnyRelease(named.struct) };
  }

  /** The number that the descriptor starts with. 0 to 9 are those of the robot log format. */
  get tag(): number {
    return new DataView(this.schema.buffer).getInt32(0);
  }

  /** The descriptor: the bytes that describe this schema. */
  get schema(): Bytes {
    return descriptorOf(shapeOf(this, undefined), "fixed");
  }

  /** The size of the descriptor in bytes. */
  get schemaSize(): number {
    return this.schema.length;
  }

  /** Writes the descriptor. */
  encodeSchema(writer: ByteWriter): void {
    writer.writeBytes(this.schema);
  }

  /** The number of bytes that `encodeObject` writes for this value. It costs as much as writing them. */
  objSize(value: T): number {
    const writer = new ByteWriter();
    this.encodeObject(writer, value);
    return writer.position;
  }

  /** Writes the value. If that fails, the writer is left where it was. */
  encodeObject(writer: ByteWriter, value: T): void {
    const { position } = writer;
    const scope = writer.message.adapter;
    const shape = shapeOf(this, scope);
    if (!scope) writer.message.begin(position);
    try {
      fixedClosures.writerOf(shape)(writer, value, scope?.depth ?? writer.limits.maxDepth);
      writer.checkSize(writer.position - position);
    } catch (thrown) {
      writer.at = writer.start + position;
      const error = explainEncode(thrown, rootName(shape));
      throw scope ? resumable(error, thrown) : error;
    }
  }

  /** Reads one value. */
  decodeObject(reader: ByteReader): T {
    const scope = reader.message.adapter;
    const shape = shapeOf(this, scope);
    try {
      if (scope) charge(reader, fixedClosures.sizes.heap(shape));
      else beginReading(reader, fixedClosures.sizes.heap(shape), heapPerByte(shape, fixedClosures));
      return fixedClosures.readerOf(shape)(reader, scope?.depth ?? reader.limits.maxDepth) as T;
    } catch (thrown) {
      const error = explainDecode(thrown, rootName(shape), reader.position);
      throw scope ? resumable(error, thrown) : error;
    }
  }

  /** An array of these values, with a 4-byte count. */
  array(): Schema<T[]> {
    return collection(this, "array", false);
  }

  /** An array of these values, with a varint count. */
  list(): Schema<T[]> {
    return collection(this, "array", true);
  }

  /** One of these values, or `null`. */
  nullable(): Schema<T | null> {
    return orAbsent(this, null);
  }

  /** One of these values, or `undefined`. */
  optional(): Schema<T | undefined> {
    return orAbsent(this, undefined);
  }

  /** Stores another type as this one. */
  map<U>(fromBase: (base: T) => U, toBase: (value: U) => T): Schema<U> {
    const schema = new Schema<U>(
      (linker) => ({ kind: "mapped", base: linker.link(this), fromBase, toBase }) as Declared,
    );
    return Object.assign(schema, { isAdapter: this.isAdapter });
  }

  /** This schema, which also reads data that was stored as `old` and converts it. Calls can be chained. */
  migrate<Old extends Type>(old: Old, convert: (value: Infer<Old>) => NoInfer<T>): Schema<T> {
    if (typeof convert !== "function")
      throw new SchemaError("migrate() takes the old type, and then a function that converts its values.");
    if (this.isAdapter && (old as Schema<unknown> | undefined)?.isAdapter) throw migrationBetweenAdapters();
    return annotated(this, { old, convert: convert as Migration["convert"] });
  }

  /**
   * This schema, with a rule that every value must meet when it is written and when it is read. It changes no bytes.
   * For a rule about a whole object, `needs` lists the properties that it looks at, so that views know where it holds.
   */
  refine(
    check: (value: T) => unknown,
    message: string | (RuleOptions & { readonly message: string; readonly needs?: Needs<T> }),
  ): Refined<this, T>;
  /** This schema, with ready rules in the words of JSON Schema, such as `{ minimum: 1 }`. It changes no bytes. */
  refine(keywords: Keywords, message?: string | RuleOptions): Refined<this, T>;
  refine(rule: unknown, message?: string | RuleOptions): Refined<this, T> {
    return annotated(this, refinement(rule, message)) as Refined<this, T>;
  }

  /** This schema, with a description for the readers of its JSON Schema. It changes no bytes. */
  meta(meta: Meta<T>): Refined<this, T> {
    if (!isPlainObject(meta) || !Array.isArray(meta.examples ?? []))
      throw new SchemaError('meta() takes an object such as { description: "A name", examples: ["Ada"] }.');
    return annotated(this, { meta }) as Refined<this, T>;
  }
}

function annotated<T>(schema: Schema<T>, annotation: Annotation): Schema<T> {
  const { named, members, isAdapter, isView, annotations = [] } = schema;
  const made = new Schema<T>(
    (linker) => annotate(linker.link(schema), annotation, linker),
    named && {
      ...named,
      addedRules: [...(named.addedRules ?? []), ...("check" in annotation ? [annotation] : [])],
      struct: (linker) => annotate(named.struct(linker), annotation, linker),
    },
  );
  return Object.assign(made, { members, isAdapter, isView, annotations: [...annotations, annotation] });
}

function shapeOf(schema: Type, scope: AdapterScope | undefined): Declared {
  return ((scope?.table as ClassTable | undefined) ?? defaultTable).linker.link(schema);
}

const wrappers = new WeakMap<object, Map<string, Schema<unknown>>>();

/** Returns the same schema each time, so that `arrayOf(Pose)` in a loop finds its codec already compiled. */
function wrapping<T>(inner: Type, how: string, wrap: (linker: Linker) => Declared): Schema<T> {
  const make = (): Schema<unknown> => new Schema(wrap);
  // An argument that is not a type is refused on first use, when the error can name its field.
  const made =
    Object(inner) === inner
      ? cached(
          cached(wrappers, inner, () => new Map()),
          how,
          make,
        )
      : make();
  return made as Schema<T>;
}

/** @internal */
export function collection<T>(inner: Type, form: "array" | "set", varint: boolean): Schema<T> {
  return wrapping(inner, `${form} ${varint}`, (linker) => ({
    kind: "array",
    form,
    varint,
    element: linker.linkElement(inner),
  }));
}

/** @internal */
export function orAbsent<T>(type: Type, absent: null | undefined): Schema<T> {
  return wrapping(type, String(absent), (linker) => ({ kind: "optional", absent, inner: linker.link(type) }));
}

/** Like `optional`, and with the same bytes. As the type of a field, it leaves a key that was absent out of the object. */
export function optionalKey<S extends Type>(type: S): OptionalKeySchema<Infer<S>> {
  const schema = wrapping(type, "key", (linker) => ({
    kind: "optional",
    absent: undefined,
    inner: linker.link(type),
    omitsKey: true,
  }));
  return schema as OptionalKeySchema<Infer<S>>;
}

/** @internal */
export function schemaFor<T>(shape: Declared): Schema<T> {
  return new Schema(() => shape);
}
