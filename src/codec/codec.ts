import type { ByteReader } from "../bytes/reader";
import type { ByteWriter } from "../bytes/writer";
import type { DynamicShape, Read, Shape, Write } from "../shape/shape";
import type { Sizes } from "../shape/sizes";
import type { Properties } from "../shape/values";

/** The fixed layout, or that of a version of the object stream. */
export type Layout = "fixed" | 1 | 2;

/** The codec of an untyped object whose keys may have been stored before. */
export interface KeyLists {
  /** Writes a plain object with its tag, unless it is not suited to this. Returns whether it did. */
  write(w: ByteWriter, value: Properties, depth: number, writeValue: Write): boolean;
  /** Returns the reader of what follows one of the two tags. */
  reader(
    any: DynamicShape,
    compiler: Compiler,
    readValue: Read,
  ): (r: ByteReader, depth: number, isNew: boolean) => unknown;
}

/** Builds the codecs of a shape's children. */
export interface Compiler {
  readonly layout: Layout;
  /** A stream's layout, as opposed to the fixed one. */
  readonly compact: boolean;
  readonly sizes: Sizes;
  /** Whether objects are stored apart, with references in their places. */
  readonly references: boolean;
  /** Set where untyped objects share their lists of keys. */
  readonly keyLists?: KeyLists;
  /** Whether a codec may do this shape's work itself, instead of calling the shape's codec. */
  mayInline(shape: Shape): boolean;
  writerOf(shape: Shape): Write;
  readerOf(shape: Shape): Read;
}

/** The plain codec of one kind of shape. */
export interface Kind<S extends Shape> {
  writer(shape: S, compiler: Compiler): Write;
  reader(shape: S, compiler: Compiler): Read;
}
