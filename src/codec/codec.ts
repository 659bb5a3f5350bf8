import type { Read, Shape, Write } from "../shape/shape";
import type { Sizes } from "../shape/sizes";

/** The fixed layout, or that of a version of the object stream. */
export type Layout = "fixed" | 1 | 2;

/** Builds the codecs of a shape's children. */
export interface Compiler {
  readonly layout: Layout;
  /** A stream's layout, as opposed to the fixed one. */
  readonly compact: boolean;
  readonly sizes: Sizes;
  /** Whether objects are stored apart, with references in their places. */
  readonly references: boolean;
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
