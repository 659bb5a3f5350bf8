import { hexOf } from "../../../base/bytes/bytes";
import { ByteWriter } from "../../../base/bytes/writer";
import { cached } from "../../../base/support/collections";
import { DescriptorWriter } from "../../../engine/descriptor/writer";
import { mapChildren } from "../../../engine/shape/children";
import type { Declared } from "../../../engine/shape/declared";
import { declaredStruct, namedField } from "../../../engine/shape/struct";
import { fingerprintText } from "../../history/fingerprint";
import { isArgument, isObjectType, isValue } from "./roles";

/** Copies a type with all that a writer and a reader must agree on, and with nothing else. */
class Outliner {
  private readonly copies = new Map<string, Map<Declared, Declared>>();

  of(type: Declared, inValue: boolean, inUnion = false): Declared {
    if (!inValue && isValue(type)) return this.marked("wrapper", type, inUnion);
    const copies = cached(this.copies, `${inValue} ${inUnion}`, () => new Map<Declared, Declared>());
    const known = copies.get(type);
    if (known) return known;
    // The copy is entered before it is filled, because a recursive type meets itself.
    const copy = {} as Declared;
    copies.set(type, copy);
    if (type.kind !== "struct") {
      const isVariant = type.kind === "union" || (inUnion && (type.kind === "optional" || type.kind === "mapped"));
      const outline = (child: Declared): Declared => this.of(child, inValue, isVariant);
      return Object.assign(copy, mapChildren<Declared>(type, outline));
    }
    const fields = type.fields.map((field) => {
      const isFixed = !inValue && isObjectType(type) && isArgument(type, field);
      return namedField(field.name, isFixed ? this.marked("tuple", field.shape) : this.of(field.shape, inValue));
    });
    // A minifier renames classes, so a name counts only where it tells the variants of a union apart.
    return Object.assign(copy, declaredStruct({ form: type.form, name: inUnion ? type.name : undefined, fields }));
  }

  private marked(form: "wrapper" | "tuple", type: Declared, inUnion = false): Declared {
    return declaredStruct({ form, fields: [namedField(form === "tuple" ? "0" : "", this.of(type, true, inUnion))] });
  }
}

const fingerprints = [new WeakMap<Declared, string>(), new WeakMap<Declared, string>()];

/** Eight bytes in hex, which `docs/formats.md` specifies. `inValue` says that the type stands inside a value. */
export function fingerprintOf(type: Declared, inValue = false): string {
  return cached(fingerprints[Number(inValue)], type, () => {
    const descriptor = new ByteWriter();
    new DescriptorWriter(2, true).write(descriptor, new Outliner().of(type, inValue));
    return fingerprintText(hexOf(descriptor.toBytes()));
  });
}
