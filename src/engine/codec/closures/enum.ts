import { misfit, show } from "../../../base/errors/show";
import type { DeclaredEnum } from "../../shape/declared";
import type { EnumPlan } from "../../shape/plan";
import type { Kind } from "../codec";

export function unknownConstant(name: string): string {
  return `the stored constant ${show(name)} is not in the enum. Add it back, or give the enum a fallback.`;
}

function adviceFor(values: readonly unknown[], value: unknown): string | undefined {
  if (!Number.isInteger(value) || value === 0) return undefined;
  const flags = values.filter(
    (each): each is number => typeof each === "number" && (each & (value as number)) === each,
  );
  const isCombination = flags.reduce((all, flag) => all | flag, 0) === value;
  return isCombination ? "Combined flags are not a member of their enum: store them with IntSchema." : undefined;
}

export const enumKind: Kind<DeclaredEnum, EnumPlan> = {
  writer({ values, varint }, { inStream }) {
    const ordinals = new Map(values.map((value) => [value, values.indexOf(value)]));
    return (w, value) => {
      const ordinal = ordinals.get(value);
      if (ordinal === undefined) throw misfit(`one of ${values.map(show).join(", ")}`, value, adviceFor(values, value));
      w.writeCount(ordinal, varint || inStream);
    };
  },
  reader({ names, values, varint }, { inStream }) {
    return (r) => {
      const start = r.at;
      const ordinal = varint || inStream ? r.readVarInt() : r.readInt();
      const value = values[ordinal];
      if (value !== undefined) return value;
      const reason =
        ordinal in names
          ? unknownConstant(names[ordinal])
          : `an enum of ${names.length} constants has no ordinal ${ordinal}.`;
      throw r.damaged(reason, r.at - start, ordinal in names ? "unknown-type" : "damaged");
    };
  },
};
