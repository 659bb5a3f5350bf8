import type { Read, Shape, Write } from "../shape/shape";

/** Builds the codecs of a shape's children. */
export interface Compiler {
  /** The stream layout, as opposed to the fixed one. */
  readonly compact: boolean;
  writerOf(shape: Shape): Write;
  readerOf(shape: Shape): Read;
}

/** The plain codec of one kind of shape. */
export interface Kind<S extends Shape> {
  writer(shape: S, compiler: Compiler): Write;
  reader(shape: S, compiler: Compiler): Read;
}
