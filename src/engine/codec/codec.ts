import type { ByteReader } from "../../base/bytes/reader";
import type { ByteWriter } from "../../base/bytes/writer";
import type { Properties } from "../../base/support/objects";
import type { Declared } from "../shape/declared";
import type { Plan, UntypedPlan } from "../shape/plan";
import type { Sizes } from "../shape/sizes";
import type { Read, Write } from "../shape/wire";

/** The fixed layout, or that of a version of the object stream. */
export type Layout = "fixed" | 1 | 2;

/** The codec of an untyped object whose keys may have been stored before. */
export interface KeyLists {
  /** Writes a plain object with its tag. The caller has checked its symbol keys. */
  write(w: ByteWriter, value: Properties, depth: number, writeValue: Write): void;
  /** Returns the reader of what follows one of the two tags. */
  reader(
    any: UntypedPlan,
    compiler: Compiler,
    readValue: Read,
  ): (r: ByteReader, depth: number, isNew: boolean) => unknown;
}

/** Builds the codecs of a shape's children. */
export interface Compiler {
  /** Generates the function that makes a plain object with these keys, where code may be generated. */
  literalMaker?(keys: readonly string[]): ((values: unknown[]) => Properties) | undefined;
  readonly layout: Layout;
  /** Whether the layout is that of a stream, and not the fixed one. */
  readonly inStream: boolean;
  readonly sizes: Sizes;
  /** Whether objects are stored apart, with references in their places. */
  readonly references: boolean;
  /** Set where untyped objects share their lists of keys. */
  readonly keyLists?: KeyLists;
  /** Set where the bytes are canonical: writes the one pattern of NaN. */
  readonly writeNaN?: (w: ByteWriter) => void;
  /** Whether a codec may do this shape's work itself, instead of calling the shape's codec. */
  mayInline(shape: Plan): boolean;
  writerOf(shape: Declared): Write;
  readerOf(shape: Plan): Read;
}

/** The closures of one kind: a writer for declared types, and a reader for plans. */
export interface Kind<D, P = D> {
  writer(type: D, compiler: Compiler): Write;
  reader(plan: P, compiler: Compiler): Read;
}
