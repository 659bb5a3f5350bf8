import { canonicalCompiler } from "../../engine/codec/canonical";
import type { Compiler } from "../../engine/codec/codec";
import { GeneratingCompiler } from "../../engine/codec/codegen/generator";
import { GraphCompiler, graphReader, graphWriter } from "../../engine/codec/graph/compiler";
import type { OnBuilt } from "../../engine/codec/graph/read";
import { KEY_LISTS } from "../../engine/codec/untyped/key-lists";
import type { Declared } from "../../engine/shape/declared";
import type { Plan } from "../../engine/shape/plan";
import type { Read, Write } from "../../engine/shape/wire";
import { usesCodegen } from "../value/options";
import type { Dialect } from "./format";
import type { SerializerOptions } from "./write-options";

class Version2Compiler extends GeneratingCompiler {
  readonly keyLists = KEY_LISTS;
}

const compilers: Compiler[] = [];

export function streamCompiler({ version, references }: Dialect, codegen: boolean): Compiler {
  const place = 2 * (references ? 0 : version) + Number(codegen);
  return (compilers[place] ??= references
    ? new GraphCompiler(codegen)
    : new (version === 2 ? Version2Compiler : GeneratingCompiler)(version, codegen));
}

/** The writer of a whole value, as opposed to a part of one. */
export function rootWriter(compiler: Compiler, shape: Declared): Write {
  return compiler.references ? graphWriter(compiler as GraphCompiler, shape) : compiler.writerOf(shape);
}

export function rootReader(compiler: Compiler, shape: Plan, onBuilt?: OnBuilt): Read {
  return compiler.references ? graphReader(compiler as GraphCompiler, shape, onBuilt) : compiler.readerOf(shape);
}

export function writingCompiler(dialect: Dialect, options: SerializerOptions | undefined): Compiler {
  const codegen = usesCodegen(options);
  return options?.canonical ? canonicalCompiler(dialect.version, codegen) : streamCompiler(dialect, codegen);
}
