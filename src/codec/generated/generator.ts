import type { Read, Shape, Write } from "../../shape/shape";
import { ClosureCompiler } from "../closures/compiler";
import type { Layout } from "../codec";
import { isInlineArray, ReaderSource } from "./reader-source";
import { isForbidden } from "./source";
import { WriterSource } from "./writer-source";

/** Wider structs stay with closures: the engine would not optimise a function that long. */
const MAX_FIELDS = 400;

/**
 * Input can declare any number of types, and compiling costs far more than declaring. Once this many shapes have
 * been turned into code, a reader has to be called `CALLS_TO_EARN_CODE` times before it gets its own.
 */
const SHAPES_ON_CREDIT = 20_000;
const CALLS_TO_EARN_CODE = 500;

function isHot(shape: Shape, typedIsHot: boolean): boolean {
  if (isForbidden()) return false;
  if (shape.kind === "struct") return shape.fields.length > 0 && shape.fields.length <= MAX_FIELDS;
  if (shape.kind === "typed") return typedIsHot && shape.base !== undefined && !shape.base.keyed;
  return shape.kind === "array" && shape.form === "array" && shape.element.kind !== "dynamic";
}

/** Generates code for structs and arrays, and leaves the other kinds to their closures. */
export class GeneratingCompiler extends ClosureCompiler {
  private credit = SHAPES_ON_CREDIT;

  constructor(
    layout: Layout,
    private readonly enabled = true,
  ) {
    super(layout);
  }

  protected override buildWriter(shape: Shape): Write {
    const closureOf = (plain: Shape): Write => super.buildWriter(plain);
    return (
      (this.enabled && isHot(shape, true) && new WriterSource(shape, this, closureOf).generate()) || closureOf(shape)
    );
  }

  protected override buildReader(shape: Shape): Read {
    const closureOf = (plain: Shape): Read => super.buildReader(plain);
    if (!this.enabled || !isHot(shape, !this.compact) || (shape.kind === "array" && !isInlineArray(shape, this)))
      return closureOf(shape);
    const generate = (): Read | undefined => {
      const source = new ReaderSource(shape, this, closureOf);
      const read = source.generate();
      this.credit -= source.size;
      return read;
    };
    if (this.credit > 0) return generate() ?? closureOf(shape);
    let read = closureOf(shape);
    let calls = 0;
    return (r, depth) => {
      if (++calls === CALLS_TO_EARN_CODE) read = generate() ?? read;
      return read(r, depth);
    };
  }
}
