import type { LazyShape, MappedShape, OpaqueShape, OptionalShape, Read } from "../../shape/shape";
import { isPaidInAdvance } from "../../shape/sizes";
import type { Kind } from "../codec";
import { chargingReader, countEmptyRead, countEmptyWritten, descendReading, descendWriting } from "../guards";

export const optionalKind: Kind<OptionalShape> = {
  writer({ absent, inner }, compiler) {
    const writeInner = compiler.writerOf(inner);
    return (w, value, depth) => {
      w.writeBoolean(value !== absent);
      if (value !== absent) writeInner(w, value, depth);
    };
  },
  reader(shape, compiler) {
    const { absent, inner } = shape;
    const readInner = isPaidInAdvance(shape) ? compiler.readerOf(inner) : chargingReader(inner, compiler);
    return (r, depth) => (r.readBoolean() ? readInner(r, depth) : absent);
  },
};

export const mappedKind: Kind<MappedShape> = {
  writer({ base, toBase }, compiler) {
    const writeBase = compiler.writerOf(base);
    return (w, value, depth) => writeBase(w, toBase(value), depth);
  },
  reader({ base, fromBase }, compiler) {
    const readBase = compiler.readerOf(base);
    return (r, depth) => fromBase(readBase(r, depth));
  },
};

export const opaqueKind: Kind<OpaqueShape> = {
  writer({ write, table }, { compact }) {
    return (w, value, depth) => {
      const outer = w.message.adapter;
      const mark = compact ? w.openLength() : w.position;
      w.message.adapter = { depth: descendWriting(w, depth), table };
      try {
        write(w, value);
      } finally {
        w.message.adapter = outer;
      }
      if (compact) w.closeLength(mark);
      else if (w.position === mark) countEmptyWritten(w);
    };
  },
  reader({ read, table }, { compact }) {
    return (r, depth) => {
      const [outer, start] = [r.message.adapter, r.at];
      r.message.adapter = { depth: descendReading(r, depth), table };
      try {
        const value = compact ? r.readFramed(() => read(r)) : read(r);
        if (r.at === start) countEmptyRead(r);
        return value;
      } finally {
        r.message.adapter = outer;
      }
    };
  },
};

export const lazyKind: Kind<LazyShape> = {
  writer: ({ stored }, compiler) => compiler.writerOf(stored),
  reader({ plan }, compiler) {
    let read: Read | undefined;
    return (r, depth) => (read ??= compiler.readerOf(plan()))(r, depth);
  },
};
