import { arrayKind, mapKind } from "./kinds/collections";
import { dynamicKind } from "./kinds/dynamic";
import { enumKind } from "./kinds/enum";
import { scalarKind, stringKind } from "./kinds/scalar";
import { structKind } from "./kinds/struct";
import { typedKind } from "./kinds/typed";
import { typedArrayKind } from "./kinds/typed-array";
import { unionKind } from "./kinds/union";
import { mappedKind, opaqueKind, optionalKind } from "./kinds/wrappers";
import type { Compiler, Kind, Read, Shape, Write } from "./shape";

const KINDS: { [Name in Shape["kind"]]: Kind<Extract<Shape, { kind: Name }>> } = {
  scalar: scalarKind,
  string: stringKind,
  typedArray: typedArrayKind,
  enum: enumKind,
  array: arrayKind,
  map: mapKind,
  optional: optionalKind,
  struct: structKind,
  typed: typedKind,
  union: unionKind,
  mapped: mappedKind,
  opaque: opaqueKind,
  dynamic: dynamicKind,
};

/** While a codec is being built, a recursive shape finds `forward` in its place. */
function compileOnce<F>(cache: WeakMap<Shape, F>, shape: Shape, forward: F, build: () => F): F {
  cache.set(shape, forward);
  try {
    const built = build();
    cache.set(shape, built);
    return built;
  } catch (error) {
    cache.delete(shape);
    throw error;
  }
}

/** Builds codecs out of closures, which implement every kind, and keeps them for as long as their shapes live. */
export class ClosureCompiler implements Compiler {
  private readonly writers = new WeakMap<Shape, Write>();
  private readonly readers = new WeakMap<Shape, Read>();

  constructor(readonly compact: boolean) {}

  writerOf(shape: Shape): Write {
    let write = this.writers.get(shape);
    const forward: Write = (w, value, depth) => (write ??= this.writerOf(shape))(w, value, depth);
    return (write ??= compileOnce(this.writers, shape, forward, () => this.buildWriter(shape)));
  }

  readerOf(shape: Shape): Read {
    let read = this.readers.get(shape);
    const forward: Read = (r, depth) => (read ??= this.readerOf(shape))(r, depth);
    return (read ??= compileOnce(this.readers, shape, forward, () => this.buildReader(shape)));
  }

  protected buildWriter(shape: Shape): Write {
    return (KINDS[shape.kind] as Kind<Shape>).writer(shape, this);
  }

  protected buildReader(shape: Shape): Read {
    return (KINDS[shape.kind] as Kind<Shape>).reader(shape, this);
  }
}

export const fixedClosures = new ClosureCompiler(false);
