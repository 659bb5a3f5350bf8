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
      const { orders } = w.message;
      const write = (to: ByteWriter, by: Write[], index: number, from: number, upTo: number): void => {
        const parts = entries[index];
        const work = (): void => parts.slice(from, upTo).forEach((part, side) => by[from + side](to, part, inner));
        stepInto(shape.kind === "map" ? stepFor(parts[0], index) : index, work, value);
      };
      let order = (this.inStream && orders?.get(value)?.get(shape)) || [...entries.keys()];
      const isKnown = order.length < 2 || order === orders?.get(value)?.get(shape);
      let [scratch, sorted, rows] = [w, 0, [] as { index: number; name: string; start: number; end: number }[]];
      // The keys of a map settle the order, unless two of them have the same bytes.
      const isSettled = (): boolean => sorted > 0 && rows.every(({ name }, at) => name !== rows[at + 1]?.name);
      while (!isKnown && sorted < children.length && !isSettled()) {
        [scratch, sorted] = [scratchFor(w), sorted + 1];
        rows = [...entries.keys()].map((index) => {
          const start = scratch.position;
          write(scratch, fixedWriters, index, 0, sorted);
          const end = scratch.position;
          return { index, start, end, name: keyOf(scratch.bytes.subarray(start, end)) };
        });
        order = rows.sort(byName).map(({ index }) => index);
      }
      w.writeCount(order.length, shape.varint || this.inStream);
      // Writing a nested set a second time would double the work with each level. The fixed layout copies it instead, and
      // a stream takes over the orders that were found inside it.
      if (this.inStream) w.message.orders = scratch.message.orders;
      else if (orders && order.length > 1) cached(orders, value, () => new Map()).set(shape, order);
      try {
        order.forEach((index, at) => {
          const copied = this.inStream ? 0 : sorted;
          if (copied > 0) w.writeBytes(scratch.bytes.subarray(rows[at].start, rows[at].end));
          write(w, writers, index, copied, 2);
        });
      } finally {
        w.message.orders = orders;
      }
      for (let left = this.inStream || sorted === 0 ? 0 : scratch.message.empties; left > 0; left--)
        countEmptyWritten(w);
      checkDistinct?.(entries.map(([key]) => key));
    };
  }
}

/** A writer for the bytes that members are ordered by. */
function scratchFor({ limits, message }: ByteWriter): ByteWriter {
  const scratch = new ByteWriter();
  // The fixed layout takes up to four times as many bytes as a stream, besides the names of classes.
  scratch.limits = { ...limits, maxMessageBytes: 8 * limits.maxMessageBytes + 65_536, maxEmptyValues: Infinity };
  scratch.message.orders = message.orders ?? new Map();
  return scratch;
}

const compilers = new Map<string, Compiler>();

export function canonicalCompiler(layout: Layout, codegen: boolean): Compiler {
  return cached(compilers, `${layout} ${codegen}`, () => new CanonicalCompiler(layout, codegen));
}
