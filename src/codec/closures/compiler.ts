import { hasIdentity } from "../../shape/identity";
import type { Read, Shape, Write } from "../../shape/shape";
import { Sizes } from "../../shape/sizes";
import type { Compiler, Kind, Layout } from "../codec";
import { dynamicKind } from "../untyped/dynamic";
import { arrayKind, mapKind } from "./collections";
import { enumKind } from "./enum";
import { scalarKind, stringKind } from "./scalar";
import { structKind } from "./struct";
import { typedKind } from "./typed";
import { typedArrayKind } from "./typed-array";
import { unionKind } from "./union";
import { lazyKind, mappedKind, opaqueKind, optionalKind } from "./wrappers";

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
  lazy: lazyKind,
};

/** Deeper shapes are compiled when a value reaches them, so that no schema can overflow the stack here. */
const MAX_NESTED_BUILDS = 16;
let nestedBuilds = 0;

/** While a codec is being built, a recursive shape finds `forward` in its place. */
function compileOnce<F>(cache: WeakMap<Shape, F>, shape: Shape, forward: F, build: () => F): F {
  cache.set(shape, forward);
  nestedBuilds++;
  try {
    const built = build();
    cache.set(shape, built);
    return built;
  } catch (error) {
    cache.delete(shape);
    throw error;
  } finally {
    nestedBuilds--;
  }
}

/** Builds codecs out of closures, which implement every kind, and keeps them for as long as their shapes live. */
export class ClosureCompiler implements Compiler {
  private readonly writers = new WeakMap<Shape, Write>();
  private readonly readers = new WeakMap<Shape, Read>();

  readonly compact: boolean;
  readonly sizes: Sizes;
  readonly references: boolean = false;

  constructor(readonly layout: Layout) {
    this.compact = layout !== "fixed";
    this.sizes = new Sizes(this.compact, (shape) => this.references && hasIdentity(shape));
  }

  mayInline(shape: Shape): boolean {
    return !this.references || !(hasIdentity(shape) || shape.kind === "mapped");
  }

  writerOf(shape: Shape): Write {
    let write = this.writers.get(shape);
    const forward: Write = (w, value, depth) => (write ??= this.writerOf(shape))(w, value, depth);
    if (nestedBuilds >= MAX_NESTED_BUILDS) return write ?? forward;
    return (write ??= compileOnce(this.writers, shape, forward, () => this.buildWriter(shape)));
  }

  readerOf(shape: Shape): Read {
    let read = this.readers.get(shape);
    const forward: Read = (r, depth) => (read ??= this.readerOf(shape))(r, depth);
    if (nestedBuilds >= MAX_NESTED_BUILDS) return read ?? forward;
    return (read ??= compileOnce(this.readers, shape, forward, () => this.buildReader(shape)));
  }

  protected buildWriter(shape: Shape): Write {
    return (KINDS[shape.kind] as Kind<Shape>).writer(shape, this);
  }

  protected buildReader(shape: Shape): Read {
    return (KINDS[shape.kind] as Kind<Shape>).reader(shape, this);
  }
}

export const fixedClosures = new ClosureCompiler("fixed");
