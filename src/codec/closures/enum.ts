import { misfit, show } from "../../errors/show";
import type { EnumShape } from "../../shape/shape";
import type { Kind } from "../codec";

export const enumKind: Kind<EnumShape> = {
  writer({ values, varint }, { compact }) {
    const ordinals = new Map(values.map((value) => [value, values.indexOf(value)]));
    return (w, value) => {
      const ordinal = ordinals.get(value);
      if (ordinal === undefined) throw misfit(`one of ${values.map(show).join(", ")}`, value);
      w.writeCount(ordinal, varint || compact);
    };
  },
  reader({ names, values, varint }, { compact }) {
    return (r) => {
      const start = r.at;
      const ordinal = varint || compact ? r.readVarInt() : r.readInt();
      const value = values[ordinal];
      if (value !== undefined) return value;
      const reason =
        ordinal in names
          ? `the stored constant ${show(names[ordinal])} is not in the enum. Add it back to read this value.`
          : `an enum of ${names.length} constants has no ordinal ${ordinal}.`;
      throw r.damaged(reason, r.at - start);
    };
  },
};
