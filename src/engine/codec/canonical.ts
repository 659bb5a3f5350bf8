import { keyOf, typedArrayName } from "../../base/bytes/bytes";
import { ByteWriter } from "../../base/bytes/writer";
import { EncodeError } from "../../base/errors/errors";
import { stepInto } from "../../base/errors/path";
import { byName, cached } from "../../base/support/collections";
import type { Properties } from "../../base/support/objects";
import { childrenOf } from "../shape/children";
import type { Declared } from "../shape/declared";
import type { Plan } from "../shape/plan";
import { ANY_DATE } from "../shape/scalars";
import type { ArrayWire, MapWire, Write } from "../shape/wire";
import { holdsDoubles } from "./closures/collections";
import { writeEntries } from "./closures/records";
import type { Compiler, Layout } from "./codec";
import { GeneratingCompiler } from "./codegen/generator";
import { countEmptyWritten, descendWriting } from "./guards";
import { entriesOf, itemsOf, keysOf, stepFor } from "./values/contents";
import { distinctnessCheck } from "./values/distinct";

const isFloating = (shape: Plan): boolean =>
  shape.kind === "scalar" && (shape.name === "double" || shape.name === "float" || shape.name === ANY_DATE.name);

/** A copy of an array of floats in which every NaN has the same bits. */
function withOneNaN(items: Float32Array | Float64Array): unknown {
  const copy = items.slice();
  const isWide = copy.BYTES_PER_ELEMENT === 8;
  const bits = isWide ? new BigUint64Array(copy.buffer) : new Uint32Array(copy.buffer);
  copy.forEach((item, index) => Number.isNaN(item) && (bits[index] = isWide ? 0x7ff8n << 48n : 0x7fc00000));
  return copy;
}

/** Compiles writers that give equal bytes for equal values. `docs/formats.md` states the order. Its readers are never used. */
class CanonicalCompiler extends GeneratingCompiler {
  readonly writeNaN = (w: ByteWriter, size = 8): void => {
    w.writeInt(size === 8 ? 0x7ff80000 : 0x7fc00000);
    if (size === 8) w.writeInt(0);
  };

  override mayInline(shape: Plan): boolean {
    const isCollection =
      shape.kind === "map" || (shape.kind === "array" && (shape.form === "set" || holdsDoubles(shape)));
    return super.mayInline(shape) && !isCollection && !isFloating(shape);
  }

  protected override buildWriter(shape: Declared): Write {
    if (shape.kind === "adapter")
      return () => {
        const reason = "an adapter or a Compound writes bytes of its own, which canonical: true cannot put in order.";
        throw new EncodeError(`${reason} Use .map() or a struct.`, { code: "unsupported" });
      };
    if (shape.kind === "map" && shape.form !== "map") {
      const [writeValue, varint] = [this.writerOf(shape.value), shape.varint || this.inStream];
      return (w, value, depth) =>
        writeEntries(w, value as Properties, (keysOf(shape, value) as string[]).sort(), varint, writeValue, depth);
    }
    if (shape.kind === "map" || (shape.kind === "array" && shape.form === "set")) return this.sortingWriter(shape);
    // An element that has rules is written by its own codec, and not by the loop that copies doubles.
    if (shape.kind === "array" && holdsDoubles(shape))
      return super.buildWriter({ ...shape, element: { ...shape.element, rules: [] } });
    const write = super.buildWriter(shape);
    if (shape.kind === "typedArray" && /^Float(32|64)/.test(shape.name))
      return (w, value, depth) =>
        write(w, typedArrayName(value) === shape.name ? withOneNaN(value as Float64Array) : value, depth);
    if (shape.kind !== "scalar" || !isFloating(shape)) return write;
    return (w, value, depth) =>
      shape.fits(value) && Number.isNaN(Number(value)) ? this.writeNaN(w, shape.size) : write(w, value, depth);
  }

  /** Writes the members of a set, or the entries of a map, in the order of their bytes in the fixed layout. */
  private sortingWriter(shape: ArrayWire<Declared> | MapWire<Declared>): Write {
    const children = childrenOf(shape);
    const [writers, fixedWriters] = [this, canonicalCompiler("fixed", this.generates)].map((compiler) =>
      children.map((child) => compiler.writerOf(child)),
    );
    const checkDistinct = distinctnessCheck(children[0]);
    return (w, value, depth) => {
      const entries = shape.kind === "map" ? entriesOf(shape, value) : itemsOf(shape, value).map((item) => [item]);
      const inner = descendWriting(w, depth);
      const scratch = new ByteWriter();
      // The fixed layout takes up to four times as many bytes as a stream, besides the names of classes.
      scratch.limits = {
        ...w.limits,
        maxMessageBytes: 8 * w.limits.maxMessageBytes + 65_536,
        maxEmptyValues: Infinity,
      };
      const rows = entries.map((parts, index) => {
        const start = scratch.position;
        const step = shape.kind === "map" ? stepFor(parts[0], index) : index;
        stepInto(step, () => parts.forEach((part, side) => fixedWriters[side](scratch, part, inner)), value);
        const end = scratch.position;
        return { parts, start, end, name: keyOf(scratch.bytes.subarray(start, end)) };
      });
      w.writeCount(rows.length, shape.varint || this.inStream);
      for (const { parts, start, end } of rows.sort(byName)) {
        // Writing a nested set a second time would double the work with each level.
        if (!this.inStream) w.writeBytes(scratch.bytes.subarray(start, end));
        else parts.forEach((part, side) => writers[side](w, part, inner));
      }
      for (let left = this.inStream ? 0 : scratch.message.empties; left > 0; left--) countEmptyWritten(w);
      checkDistinct?.(entries.map(([key]) => key));
    };
  }
}

const compilers = new Map<string, Compiler>();

export function canonicalCompiler(layout: Layout, codegen: boolean): Compiler {
  return cached(compilers, `${layout} ${codegen}`, () => new CanonicalCompiler(layout, codegen));
}
