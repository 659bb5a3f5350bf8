import type { MappedShape, OpaqueShape, OptionalShape } from "../../shape/shape";
import type { Kind } from "../codec";
import { descendReading, descendWriting } from "./depth";

export const optionalKind: Kind<OptionalShape> = {
  writer({ absent, inner }, compiler) {
    const writeInner = compiler.writerOf(inner);
    return (w, value, depth) => {
      w.writeBoolean(value !== absent);
      if (value !== absent) writeInner(w, value, depth);
    };
  },
  reader({ absent, inner }, compiler) {
    const readInner = compiler.readerOf(inner);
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
      const outer = w.nesting;
      const mark = compact ? w.openLength() : w.position;
      w.nesting = { depth: descendWriting(w, depth), table };
      try {
        write(w, value);
      } finally {
        w.nesting = outer;
      }
      if (compact) w.closeLength(mark);
      else if (w.position === mark) w.countEmpty();
    };
  },
  reader({ read, table }, { compact }) {
    return (r, depth) => {
      const { nesting: outer, at: start } = r;
      r.nesting = { depth: descendReading(r, depth), table };
      try {
        const value = compact ? r.readFramed(() => read(r)) : read(r);
        if (r.at === start) r.countEmpty();
        return value;
      } finally {
        r.nesting = outer;
      }
    };
  },
};
