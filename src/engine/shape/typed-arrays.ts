/** A class's place in this list is its code on the wire. */
export const TYPED_ARRAYS = [
  Int8Array,
  Uint8Array,
  Uint8ClampedArray,
  Int16Array,
  Uint16Array,
  Int32Array,
  Uint32Array,
  Float32Array,
  Float64Array,
  BigInt64Array,
  BigUint64Array,
] as const;

export function typedArrayCode(name: string | undefined): number {
  return TYPED_ARRAYS.findIndex((Kind) => Kind.name === name);
}
