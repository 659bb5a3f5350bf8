import { countCached } from "../../../base/bytes/bytes-cache";
import type { ByteReader } from "../../../base/bytes/reader";
import type { Rule } from "../../shape/building";
import type { Declared } from "../../shape/declared";
import { hasIdentity } from "../../shape/identity";
import type { Plan, Shape } from "../../shape/plan";
import { Sizes } from "../../shape/sizes";
import type { Read, Write } from "../../shape/wire";
import type { Compiler, Kind, Layout } from "../codec";
import { untypedKind } from "../untyped/untyped";
import { checkRead, checkWritten } from "../values/rules";
import { arrayKind } from "./collections";
import { enumKind } from "./enum";
import { convertedReader, lazyReader, refusalReader } from "./evolved";
import { mapKind } from "./maps";
import { polymorphicKind } from "./polymorphic";
import { scalarKind, stringKind } from "./scalar";
import { constantKind, structKind } from "./struct";
import { typedArrayKind } from "./typed-array";
import { unionKind } from "./union";
import { adapterKind, mappedKind, optionalKind } from "./wrappers";

type OfKind<S, Name> = Extract<S, { kind: Name }>;

const KINDS: { [Name in Declared["kind"]]: Kind<OfKind<Declared, Name>, OfKind<Plan, Name>> } = {
  scalar: scalarKind,
  string: stringKind,
  typedArray: typedArrayKind,
  constant: constantKind,
  enum: enumKind,
  array: arrayKind,
  map: mapKind,
  optional: optionalKind,
  struct: structKind,
  polymorphic: polymorphicKind,
  union: unionKind,
  mapped: mappedKind,
  adapter: adapterKind,
  untyped: untypedKind,
};

/** Deeper shapes are compiled when a value reaches them, so that no schema can overflow the stack here. */
const MAX_NESTED_BUILDS = 16;
let nestedBuilds = 0;

/** The memory of one closure that reads, with its place in the tables. */
const READER_HEAP = 800;

/** The codecs that only look another one up and call it. */
export const standIns = new WeakSet<object>();

/** While a codec is being built, a recursive shape finds `forward` in its place. */
function compileOnce<F extends object>(cache: WeakMap<Shape, F>, shape: Shape, forward: F, build: () => F): F {
  cache.set(shape, forward);
  standIns.add(forward);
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

  readonly inStream: boolean;
  readonly sizes: Sizes;
  readonly references: boolean = false;

  constructor(readonly layout: Layout) {
    this.inStream = layout !== "fixed";
    this.sizes = new Sizes(this.inStream, (shape) => this.references && hasIdentity(shape));
  }

  mayInline(shape: Plan): boolean {
    return (
      !shape.rules &&
      !(this.references && (hasIdentity(shape) || shape.kind === "mapped" || shape.kind === "converted"))
    );
  }

  writerOf(shape: Declared): Write {
    let write = this.writers.get(shape);
    const forward: Write = (w, value, depth) => (write ??= this.writerOf(shape))(w, value, depth);
    if (nestedBuilds >= MAX_NESTED_BUILDS) return write ?? forward;
    return (write ??= compileOnce(this.writers, shape, forward, () => this.checkingWriter(shape)));
  }

  readerOf(shape: Plan): Read {
    let read = this.readers.get(shape);
    const forward: Read = (r, depth) => (read ??= this.readerOf(shape))(r, depth);
    if (nestedBuilds >= MAX_NESTED_BUILDS) return read ?? forward;
    return (read ??= compileOnce(this.readers, shape, forward, () => this.checkingReader(shape)));
  }

  /** The value is written first, so that a rule is shown only values of its type. */
  private checkingWriter(shape: Declared): Write {
    const [write, { rules }] = [this.buildWriter(shape), shape];
    if (!rules) return write;
    return (w, value, depth) => {
      write(w, value, depth);
      checkWritten(rules, value);
      // A float is rounded as it is stored, and a reader checks what it gets.
      if (shape.kind === "scalar" && shape.name === "float") checkWritten(rules, Math.fround(value as number));
    };
  }

  private checkingReader(plan: Plan): Read {
    countCached(READER_HEAP);
    const [read, { rules }] = [this.buildReader(plan), plan];
    return rules ? (r, depth) => this.check(r, rules, read(r, depth)) : read;
  }

  protected check(_reader: ByteReader, rules: readonly Rule[], value: unknown): unknown {
    return checkRead(rules, value);
  }

  protected buildWriter(shape: Declared): Write {
    return (KINDS[shape.kind] as Kind<Declared, Plan>).writer(shape, this);
  }

  protected buildReader(plan: Plan): Read {
    if (plan.kind === "converted") return convertedReader(plan, this);
    if (plan.kind === "lazy") return lazyReader(plan, this);
    if (plan.kind === "refusal") return refusalReader(plan);
    return (KINDS[plan.kind] as Kind<Declared, Plan>).reader(plan, this);
  }
}

export const fixedClosures = new ClosureCompiler("fixed");
