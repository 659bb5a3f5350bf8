import type { DeclaredAdapter, DeclaredMapped, DeclaredOptional } from "../../shape/declared";
import type { AdapterPlan, MappedPlan, OptionalPlan } from "../../shape/plan";
import { isPaidInAdvance } from "../../shape/sizes";
import type { Kind } from "../codec";
import { chargingReader, countEmptyRead, countEmptyWritten, descendReading, descendWriting, noteKept } from "../guards";

export const optionalKind: Kind<DeclaredOptional, OptionalPlan> = {
  writer({ absent, inner }, compiler) {
    const writeInner = compiler.writerOf(inner);
    return (w, value, depth) => {
      w.writeBoolean(value !== absent);
      if (value !== absent) writeInner(w, value, depth);
    };
  },
  reader(shape, compiler) {
    const { absent, inner, ifAbsent } = shape;
    const readInner = isPaidInAdvance(shape) ? compiler.readerOf(inner) : chargingReader(inner, compiler);
    return (r, depth) => (r.readBoolean() ? readInner(r, depth) : ifAbsent ? ifAbsent() : absent);
  },
};

export const mappedKind: Kind<DeclaredMapped, MappedPlan> = {
  writer({ base, toBase }, compiler) {
    const writeBase = compiler.writerOf(base);
    return (w, value, depth) => writeBase(w, toBase(noteKept(w, value)), depth);
  },
  reader({ base, fromBase }, compiler) {
    const readBase = compiler.readerOf(base);
    return (r, depth) => fromBase(readBase(r, depth));
  },
};

export const adapterKind: Kind<DeclaredAdapter, AdapterPlan> = {
  writer({ write, table }, { inStream }) {
    return (w, value, depth) => {
      const outer = w.message.adapter;
      const mark = inStream ? w.openLength() : w.position;
      w.message.adapter = { depth: descendWriting(w, depth), table };
      try {
        write(w, value);
      } finally {
        w.message.adapter = outer;
      }
      if (inStream) w.closeLength(mark);
      else if (w.position === mark) countEmptyWritten(w);
    };
  },
  reader({ read, table }, { inStream }) {
    return (r, depth) => {
      const [outer, start] = [r.message.adapter, r.at];
      r.message.adapter = { depth: descendReading(r, depth), table };
      try {
        const value = inStream ? r.readFramed(() => read(r)) : read(r);
        if (r.at === start) countEmptyRead(r);
        return value;
      } finally {
        r.message.adapter = outer;
      }
    };
  },
};
