import { typedArrayName } from "../../bytes/bytes";
import { misfit } from "../../errors/show";
import type { TypedArrayShape } from "../../shape/shape";
import { TYPED_ARRAYS, typedArrayCode } from "../../shape/typed-arrays";
import type { Kind } from "../codec";

const LITTLE_ENDIAN_HOST = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;

/** Converts elements between the host's byte order and big-endian, in place, keeping the bits of every NaN. */
function swapBytes(view: DataView, start: number, end: number, width: number): void {
  if (!LITTLE_ENDIAN_HOST) return;
  if (width === 2) for (let at = start; at < end; at += 2) view.setInt16(at, view.getInt16(at, true));
  if (width === 4) for (let at = start; at < end; at += 4) view.setInt32(at, view.getInt32(at, true));
  if (width !== 8) return;
  for (let at = start; at < end; at += 8) {
    const low = view.getInt32(at, true);
    view.setInt32(at, view.getInt32(at + 4, true));
    view.setInt32(at + 4, low);
  }
}

export const typedArrayKind: Kind<TypedArrayShape> = {
  writer({ name, varint }, { compact }) {
    const width = TYPED_ARRAYS[typedArrayCode(name)].BYTES_PER_ELEMENT;
    return (w, value) => {
      if (typedArrayName(value) !== name) throw misfit(`an instance of ${name}`, value);
      const { buffer, byteOffset, byteLength } = value as ArrayBufferView;
      w.writeCount(byteLength / width, varint || compact);
      w.writeBytes(new Uint8Array(buffer, byteOffset, byteLength));
      swapBytes(w.view, w.at - byteLength, w.at, width);
    };
  },
  reader({ name, varint }, { compact }) {
    const Kind = TYPED_ARRAYS[typedArrayCode(name)];
    const width = Kind.BYTES_PER_ELEMENT;
    return (r) => {
      const { buffer } = r.readBytes(r.readCount(varint || compact, width) * width);
      if (width > 1) swapBytes(new DataView(buffer), 0, buffer.byteLength, width);
      return new Kind(buffer);
    };
  },
};
