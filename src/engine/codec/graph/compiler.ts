import type { ByteReader } from "../../../base/bytes/reader";
import type { ByteWriter } from "../../../base/bytes/writer";
import type { Rule } from "../../shape/building";
import { builtInNamed } from "../../shape/built-ins";
import type { Declared, DeclaredField } from "../../shape/declared";
import { hasIdentity } from "../../shape/identity";
import type { Plan, StructPlan } from "../../shape/plan";
import type { Read, Write } from "../../shape/wire";
import { fieldsReader, fieldsWriter } from "../closures/struct";
import { GeneratingCompiler } from "../codegen/generator";
import { noteKept } from "../guards";
import { checkRead } from "../values/rules";
import { bodyReader, buildingOf, isNeededFirst, mayRefer } from "./bodies";
import { Pending, resolved } from "./pending";
import { type OnBuilt, ReadGraph } from "./read";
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

function watchingWriter(write: Write): Write {
  return (w, value, depth) => (written(w).watch(value), write(w, value, depth));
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

/** Compiles the layout with references. Where an object stands, only its number is stored, and its body follows later. */
export class GraphCompiler extends GeneratingCompiler {
  override readonly references = true;

  constructor(codegen: boolean) {
    super(2, codegen);
  }

  protected override buildWriter(shape: Declared): Write {
    if (shape.kind === "mapped" && !shape.isBox && mayRefer(shape.base)) {
      const writeBase = watchingWriter(strictWriter(this.writerOf(shape.base)));
      return (w, value, depth) => writeBase(w, written(w).convert(shape.toBase, noteKept(w, value)), depth);
    }
    if (!hasIdentity(shape)) return super.buildWriter(shape);
    const body: BodyWriter = {
      shape,
      write: (w, value, depth) => (body.write = this.bodyWriter(shape))(w, value, depth),
    };
    return (w, value) => written(w).refer(body, value);
  }

  protected override check(r: ByteReader, rules: readonly Rule[], value: unknown): unknown {
    if (read(r).isReplaying) return value;
    if (!(value instanceof Pending)) return super.check(r, rules, value);
    read(r).checkLater(() => checkRead(rules, value.value));
    return value;
  }

  protected override buildReader(shape: Plan): Read {
    if (((shape.kind === "mapped" && !shape.isBox) || shape.kind === "converted") && mayRefer(shape.base)) {
      const readBase = this.readerOf(shape.base);
      const convert = shape.kind === "converted" ? shape.convert : (base: unknown): unknown => shape.fromBase(base);
      const conversion = bodyReader(shape, 0, readBase, {
        start: (base, settings) => convert(resolved(base), settings),
      });
      return (r, depth) => {
        const base = readBase(r, depth);
        if (read(r).isReplaying) return base;
        return base instanceof Pending ? read(r).convert(conversion, base) : convert(base, r);
      };
    }
    if (shape.kind === "mapped" && shape.isBox) {
      const readBox = super.buildReader(shape);
      return (r, depth) => read(r).boxes[read(r).boxes.push(readBox(r, depth) as { boxed: unknown }) - 1];
    }
    if (!hasIdentity(shape)) return super.buildReader(shape);
    const compileAndRead: Read = (r, depth) => (body.read = this.partsReader(shape))(r, depth);
    const body = bodyReader(shape, this.sizes.bodyHeap(shape), compileAndRead, buildingOf(shape, this.generates));
    return (r) => read(r).refer(body);
  }

  private bodyWriter(shape: Declared): Write {
    if (shape.kind !== "struct") return super.buildWriter(shape);
    const isConverted = (field: DeclaredField): boolean =>
      shape.split !== undefined &&
      (shape.converts === true || (shape.overridden === true && !builtInNamed(shape.name))) &&
      mayRefer(field.shape);
    if (!shape.fields.some((field) => isConverted(field) || isNeededFirst(shape, field)))
      return super.buildWriter(shape);
    return fieldsWriter(
      shape,
      shape.fields.map((field) => {
        const write = isConverted(field) ? watchingWriter(this.writerOf(field.shape)) : this.writerOf(field.shape);
        return isNeededFirst(shape, field) ? strictWriter(write) : write;
      }),
    );
  }

  private partsReader(shape: Plan): Read {
    if (shape.kind !== "struct") return super.buildReader(shape);
    const parts: StructPlan = {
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

export function graphWriter(compiler: GraphCompiler, shape: Declared): Write {
  const root = { shape, write: compiler.writerOf(shape) };
  return (w, value, depth) => {
    try {
      (w.message.graph = new WrittenGraph(w, depth)).write(root, value);
    } finally {
      w.message.graph = undefined;
    }
  };
}

export function graphReader(compiler: GraphCompiler, shape: Plan, onBuilt?: OnBuilt): Read {
  const root = bodyReader(shape, 0, compiler.readerOf(shape), {});
  return (r, depth) => {
    try {
      return (r.message.graph = new ReadGraph(r, depth, onBuilt)).read(root);
    } finally {
      r.message.graph = undefined;
    }
  };
}
