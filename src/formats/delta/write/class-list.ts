import type { TypeIds } from "../../../base/bytes/message";
import type { ByteWriter } from "../../../base/bytes/writer";
import type { DeclaredStruct } from "../../../engine/shape/declared";
import { bytesOfHex } from "../../history/fingerprint";
import type { ListedClass } from "../model/classes";
import { fingerprintOf } from "../model/fingerprint";

/** The classes that a writer has met where the type leaves the class open. */
export class ClassList implements TypeIds {
  private readonly listed: ListedClass[] = [];
  private readonly places = { inValue: new Map<object, number>(), ofObject: new Map<object, number>() };
  private sent = 0;

  /** The codecs of values ask this for the classes inside them. */
  idOf(struct: object): number {
    return this.placeOf(struct as DeclaredStruct, true);
  }

  placeOf(struct: DeclaredStruct, inValue: boolean): number {
    const places = inValue ? this.places.inValue : this.places.ofObject;
    let place = places.get(struct);
    if (place === undefined) {
      place = this.listed.push({ name: struct.name as string, fingerprint: fingerprintOf(struct, inValue) }) - 1;
      places.set(struct, place);
    }
    return place;
  }

  /** Writes all classes, or those that no earlier message has had. */
  write(w: ByteWriter, all: boolean): void {
    const { listed } = this;
    if (listed.length > w.limits.maxTypes) throw w.exceeds("the number of its classes", "maxTypes");
    const first = all ? 0 : this.sent;
    w.writeVarUint(listed.length - first);
    for (let place = first; place < listed.length; place++) {
      w.writeVarString(listed[place].name);
      w.copyIn(bytesOfHex(listed[place].fingerprint));
    }
  }

  commit(): void {
    this.sent = this.listed.length;
  }

  rollBack(): void {
    this.listed.length = this.sent;
    for (const places of Object.values(this.places))
      for (const [struct, place] of places) if (place >= this.sent) places.delete(struct);
  }
}
