import { typedArrayName } from "../../../base/bytes/bytes";
import { LITTLE_ENDIAN_HOST } from "../../../base/bytes/utf8";
import { misfit } from "../../../base/errors/show";
import { TYPED_ARRAYS, typedArrayCode } from "../../shape/typed-arrays";
import type { TypedArrayWire } from "../../shape/wire";
import type { Kind, Layout } from "../codec";

/** Version 2 of the stream has the byte order of nearly all hosts, so that its typed arrays are simply copied. */
const needsSwap = (layout: Layout, width: number): boolean => width > 1 && LITTLE_ENDIAN_HOST !== (layout === 2);

/** Reverses the bytes of each element in place, keeping the bits of every NaN. */
function swapBytes(view: DataView, start: number, end: number, width: number): void {
  if (width === 2) for (let at = start; at < end; at += 2) view.setInt16(at, view.getInt16(at, true));
  if (width === 4) for (let at = start; at < end; at += 4) view.setInt32(at, view.getInt32(at, true));
  if (width !== 8) return;
  for (let at = start; at < end; at += 8) {
    const low = view.getInt32(at, true);
    view.setInt32(at, view.getInt32(at + 4, true));
    view.setInt32(at + 4, low);
  }
}

export const typedArrayKind: Kind<TypedArrayWire> = {
  writer({ name, varint }, { inStream, layout }) {
    const width = TYPED_ARRAYS[typedArrayCode(name)].BYTES_PER_ELEMENT;
    const swaps = needsSwap(layout, width);
    return (w, value) => {
      if (typedArrayName(value) !== name) throw misfit(`an instance of ${name}`, value);
      const { buffer, byteOffset, length } = value as Uint8Array;
      const byteLength = length * width;
      w.writeCount(length, varint || inStream);
      const at = w.claim(byteLength);
      w.bytes.set(new Uint8Array(buffer, byteOffset, byteLength), at);
      if (swaps) swapBytes(w.view, at, w.at, width);
    };
  },
  reader({ name, varint }, { inStream, layout }) {
    const Kind = TYPED_ARRAYS[typedArrayCode(name)];
    const width = Kind.BYTES_PER_ELEMENT;
    const swaps = needsSwap(layout, width);
    return (r) => {
      const { buffer } = r.readBytes(r.readCount(varint || inStream, width) * width);
      if (swaps) swapBytes(new DataView(buffer), 0, buffer.byteLength, width);
      return new Kind(buffer);
    };
  },
};
