import { countCached } from "../../../base/bytes/bytes-cache";
import type { Properties } from "../../../base/support/objects";
import type { Declared } from "../../shape/declared";
import type { Plan } from "../../shape/plan";
import type { Read, Write } from "../../shape/wire";
import { ClosureCompiler } from "../closures/compiler";
import { polymorphicReader, polymorphicWriter, type VariantObserver } from "../closures/polymorphic";
import type { Compiler, Layout } from "../codec";
import { isInlineCollection, isInlineUnion, MAX_INLINE_VARIANTS, type SeenVariants } from "./inlining";
import { ReaderSource } from "./reader-source";
import { evaluate, isForbidden, literalEntry } from "./source";
import { WriterSource } from "./writer-source";

/** Wider structs stay with closures: the engine would not optimise a function that long. */
const MAX_FIELDS = 400;

/**
 * Input can declare any number of types, and compiling costs far more than declaring. Once this many shapes have
 * been turned into code, a reader has to be called `CALLS_BEFORE_CODE` times before it gets its own.
 */
const SHAPES_COMPILED_AT_ONCE = 20_000;
const CALLS_BEFORE_CODE = 500;

/** The memory of generated code for each shape in it. A reader may keep its declared type alive, so its writer counts too. */
const CODE_HEAP = 3000;

/** A family gets new code after this many values of classes that its code does not have. */
const MISSES_BEFORE_CODE = 100;

function isWorthCode(shape: Plan, compiler: Compiler): boolean {
  if (shape.kind === "struct") return shape.fields.length > 0 && shape.fields.length <= MAX_FIELDS;
  if (shape.kind === "union") return isInlineUnion(shape);
  if (shape.kind !== "array" && shape.kind !== "map") return false;
  return isInlineCollection(shape, compiler);
}

/**
 * The codec of a family, which learns its variants from the values. Asking the registry for them instead would
 * run the thunks of classes that nobody has used yet.
 */
function learning<Codec>(
  closure: (observe: VariantObserver) => Codec,
  generate: (seen: SeenVariants, otherwise: Codec) => Codec | undefined,
): { codec: Codec } {
  const seen = new Map<unknown, Plan>();
  let [misses, covered] = [0, 0];
  const otherwise = closure((selector, variant) => {
    if (seen.size < MAX_INLINE_VARIANTS) seen.set(selector, variant);
    if (seen.size === covered || ++misses < MISSES_BEFORE_CODE) return;
    [misses, covered] = [0, seen.size];
    current.codec = generate(seen, otherwise) ?? otherwise;
  });
  const current = { codec: otherwise };
  return current;
}

/** Generates code for structs, collections and unions, and leaves the other kinds to their closures. */
export class GeneratingCompiler extends ClosureCompiler {
  private shapesLeft = SHAPES_COMPILED_AT_ONCE;

  constructor(
    layout: Layout,
    private readonly isEnabled = true,
  ) {
    super(layout);
  }

  protected get generates(): boolean {
    return this.isEnabled && !isForbidden();
  }

  literalMaker(keys: readonly string[]): ((values: unknown[]) => Properties) | undefined {
    if (!this.generates) return undefined;
    const entries = keys.map((key, index) => literalEntry(key, `values[${index}]`));
    return evaluate(`return (values) => ({ ${entries.join(", ")} });`)?.([]) as ReturnType<this["literalMaker"]>;
  }

  protected override buildWriter(shape: Declared): Write {
    const closureOf = (bare: Declared): Write => super.buildWriter(bare);
    if (this.generates && shape.kind === "polymorphic") {
      const current = learning<Write>(
        (observe) => polymorphicWriter(shape, this, observe),
        (seen, otherwise) => new WriterSource(shape, this, closureOf).generateFor(seen, otherwise),
      );
      return (w, value, depth) => current.codec(w, value, depth);
    }
    return (
      (this.generates && isWorthCode(shape, this) && new WriterSource(shape, this, closureOf).generate()) ||
      closureOf(shape)
    );
  }

  protected override buildReader(shape: Plan): Read {
    const closureOf = (bare: Plan): Read => super.buildReader(bare);
    if (this.generates && shape.kind === "polymorphic") {
      const current = learning<Read>(
        (observe) => polymorphicReader(shape, this, observe),
        (seen, otherwise) => new ReaderSource(shape, this, closureOf).generateFor(seen, otherwise),
      );
      return (r, depth) => current.codec(r, depth);
    }
    if (!this.generates || !isWorthCode(shape, this)) return closureOf(shape);
    const generate = (): Read | undefined => {
      const source = new ReaderSource(shape, this, closureOf);
      const read = source.generate();
      this.shapesLeft -= source.size;
      countCached(CODE_HEAP * (source.size + 2));
      return read;
    };
    if (this.shapesLeft > 0) return generate() ?? closureOf(shape);
    let read = closureOf(shape);
    let calls = 0;
    return (r, depth) => {
      if (++calls === CALLS_BEFORE_CODE) read = generate() ?? read;
      return read(r, depth);
    };
  }
}
