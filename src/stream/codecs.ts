import type { Compiler } from "../codec/codec";
import { GraphCompiler, graphReader, graphWriter } from "../codec/graph/compiler";
import type { Read, Shape, Write } from "../shape/shape";
import { compilerFor } from "../value/options";
import type { Dialect } from "./format";

const graphCompilers: Compiler[] = [];

export function streamCompiler({ version, references }: Dialect, codegen: boolean): Compiler {
  return references
    ? (graphCompilers[Number(codegen)] ??= new GraphCompiler(codegen))
    : compilerFor(version, { codegen });
}

/** The writer of a whole value, as opposed to a part of one. */
export function rootWriter(compiler: Compiler, shape: Shape): Write {
  return compiler.references ? graphWriter(compiler as GraphCompiler, shape) : compiler.writerOf(shape);
}

export function rootReader(compiler: Compiler, shape: Shape): Read {
  return compiler.references ? graphReader(compiler as GraphCompiler, shape) : compiler.readerOf(shape);
}
