import type { ConvertedPlan, LazyPlan, RefusalPlan } from "../../shape/plan";
import type { Stored } from "../../shape/stored";
import type { Read } from "../../shape/wire";
import type { Compiler } from "../codec";

// The kinds that only plans have.

export function convertedReader({ base, convert }: ConvertedPlan, compiler: Compiler): Read {
  const readBase = compiler.readerOf(base);
  return (r, depth) => convert(readBase(r, depth), r);
}

export function lazyReader({ plan, variesByStream }: LazyPlan, compiler: Compiler): Read {
  let read: Read | undefined;
  if (!variesByStream) return (r, depth) => (read ??= compiler.readerOf(plan([])))(r, depth);
  let [declared, count]: [readonly object[] | undefined, number] = [undefined, 0];
  return (r, depth) => {
    const { types } = r.message;
    if (types !== declared || types.length !== count) {
      read = compiler.readerOf(plan(types as Stored[]));
      [declared, count] = [types, types.length];
    }
    return (read as Read)(r, depth);
  };
}

export function refusalReader({ error }: RefusalPlan): Read {
  return () => {
    throw error();
  };
}
