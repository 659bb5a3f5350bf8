import type { ByteReader } from "../../bytes/reader";
import type { ByteWriter } from "../../bytes/writer";
import { hasIdentity } from "../../shape/identity";
import type { Read, Shape, StructShape, Write } from "../../shape/shape";
import { fieldsReader, fieldsWriter } from "../closures/struct";
import { GeneratingCompiler } from "../generated/generator";
import { bodyReader, buildingOf, isNeededFirst, mayRefer } from "./bodies";
import { Pending, ReadGraph, resolved } from "./read";
import { type BodyWriter, WrittenGraph } from "./written";

const written = (w: ByteWriter): WrittenGraph => w.message.graph as WrittenGraph;
const read = (r: ByteReader): ReadGraph => r.message.graph as ReadGraph;

function strictWriter(write: Write): Write {
  return (w, value, depth) => {
    const graph = written(w);
    const outer = graph.isStrict;
    graph.isStrict = true;
    write(w, value, depth);
    graph.isStrict = outer;
  };
}

/** Sets a flag of the graph while a field is read. */
function flaggedReader(flag: "isStrict" | "isSkipping", readField: Read): Read {
  return (r, depth) => {
    const graph = read(r);
    const outer = graph[flag];
    graph[flag] = true;
    const part = readField(r, depth);
    graph[flag] = outer;
    return part;
  };
}

/** Compiles the layout with references. The codec of a shape with identity is that of a reference to its value. */
export class GraphCompiler extends GeneratingCompiler {
  override readonly references = true;

  constructor(codegen: boolean) {
    super(2, codegen);
  }

  protected override buildWriter(shape: Shape): Write {
    if (shape.kind === "mapped" && mayRefer(shape.base)) {
      const writeBase = strictWriter(this.writerOf(shape.base));
      return (w, value, depth) => writeBase(w, written(w).convert(shape.toBase, value), depth);
    }
    if (!hasIdentity(shape)) return super.buildWriter(shape);
    const body: BodyWriter = {
      shape,
      write: (w, value, depth) => (body.write = this.bodyWriter(shape))(w, value, depth),
    };
    return (w, value) => written(w).refer(body, value);
  }

  protected override buildReader(shape: Shape): Read {
    if (shape.kind === "mapped" && mayRefer(shape.base)) {
      const readBase = this.readerOf(shape.base);
      const conversion = bodyReader(shape, 0, readBase, { start: (base) => shape.fromBase(resolved(base)) });
      return (r, depth) => {
        const base = readBase(r, depth);
        if (read(r).isReplaying) return base;
        return base instanceof Pending ? read(r).convert(conversion, base) : shape.fromBase(base);
      };
    }
    if (!hasIdentity(shape)) return super.buildReader(shape);
    const compileAndRead: Read = (r, depth) => (body.read = this.partsReader(shape))(r, depth);
    const body = bodyReader(shape, this.sizes.bodyHeap(shape), compileAndRead, buildingOf(shape, this.generates));
    return (r) => read(r).refer(body);
  }

  private bodyWriter(shape: Shape): Write {
    if (shape.kind !== "struct" || !shape.fields.some((field) => isNeededFirst(shape, field)))
      return super.buildWriter(shape);
    return fieldsWriter(
      shape,
      shape.fields.map((field) =>
        isNeededFirst(shape, field) ? strictWriter(this.writerOf(field.shape)) : this.writerOf(field.shape),
      ),
    );
  }

  private partsReader(shape: Shape): Read {
    if (shape.kind !== "struct") return super.buildReader(shape);
    const parts: StructShape = {
      ...shape,
      build: { how: "call", make: (values) => values },
      finish: undefined,
      afterRead: undefined,
    };
    const flags = shape.fields.map((field) =>
      field.key === undefined && mayRefer(field.shape) ? "isSkipping" : isNeededFirst(shape, field) && "isStrict",
    );
    if (!flags.some(Boolean)) return super.buildReader(parts);
    return fieldsReader(
      parts,
      flags.map((flag, index) => {
        const readField = this.readerOf(shape.fields[index].shape);
        return flag ? flaggedReader(flag, readField) : readField;
      }),
    );
  }
}

export function graphWriter(compiler: GraphCompiler, shape: Shape): Write {
  const root = { shape, write: compiler.writerOf(shape) };
  return (w, value, depth) => {
    try {
      (w.message.graph = new WrittenGraph(w, depth)).write(root, value);
    } finally {
      w.message.graph = undefined;
    }
  };
}

export function graphReader(compiler: GraphCompiler, shape: Shape): Read {
  const root = bodyReader(shape, 0, compiler.readerOf(shape), {});
  return (r, depth) => {
    try {
      return (r.message.graph = new ReadGraph(r, depth)).read(root);
    } finally {
      r.message.graph = undefined;
    }
  };
}
