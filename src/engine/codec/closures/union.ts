import { within } from "../../../base/errors/path";
import type { Properties } from "../../../base/support/objects";
import type { DeclaredUnion } from "../../shape/declared";
import type { Plan } from "../../shape/plan";
import type { UnionWire } from "../../shape/wire";
import type { Kind } from "../codec";
import { chargingReader } from "../guards";
import { pickerOf } from "../variants/choice";

export const unionKind: Kind<DeclaredUnion, UnionWire<Plan>> = {
  writer(shape, compiler) {
    const writers = shape.variants.map((variant) => compiler.writerOf(variant));
    const { pick } = pickerOf(shape);
    return (w, value, depth) => {
      const index = pick(value);
      const label = shape.labels?.[index];
      w.writeVarUint(index);
      try {
        writers[index](w, label === undefined ? value : (value as Properties)[label], depth);
      } catch (error) {
        throw label === undefined ? error : within(error, label, value);
      }
    };
  },
  reader({ variants, labels }, compiler) {
    const readers = variants.map((variant) => chargingReader(variant, compiler));
    return (r, depth) => {
      const index = r.readVarInt();
      if (!(index in readers)) throw r.damaged(`a union of ${readers.length} variants has no variant ${index}.`);
      if (!labels) return readers[index](r, depth);
      try {
        return { [labels[index]]: readers[index](r, depth) };
      } catch (error) {
        throw within(error, labels[index]);
      }
    };
  },
};
