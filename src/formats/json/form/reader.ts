import { cached } from "../../../base/support/collections";
import type { LooseRead, Reading } from "../../../engine/evolution/loose/pass";
import type { Declared } from "../../../engine/shape/declared";
import type { JsonEngine } from "../engine";
import { FormConverter } from "./converter";
import { inSendersTerms, type SenderIndexes } from "./issues";

/** The reader for `coerce: "form"`. It turns a form into ordinary data, and hands that to the type's own reader. */
export function formReader(type: Declared, engine: JsonEngine): LooseRead {
  const read = engine.readers.readerOf(type);
  // The pass that checks a form and the one that builds its value get the same data.
  const converted = new WeakMap<Reading, { data: unknown; indexes: SenderIndexes }>();
  return (input, pass, depth) => {
    const { data, indexes } = cached(converted, pass.reading, () => {
      const converter = new FormConverter(engine, pass);
      return { data: converter.convert(type, input, depth), indexes: converter.indexes };
    });
    const value = read(data, pass, depth);
    pass.notes.forEach((misfit, index, all) => (all[index] = inSendersTerms(misfit, data, indexes)));
    return value;
  };
}
