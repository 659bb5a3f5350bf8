import { latin1Slice } from "./utf8";

/** A `Uint8Array` over an ordinary `ArrayBuffer`, spelled so that every TypeScript version understands it. */
export type Bytes = ReturnType<Uint8Array["slice"]>;

const typedArrayPrototype: object = Object.getPrototypeOf(Uint8Array.prototype);

/** `"Float64Array"` and so on. Unlike `instanceof`, this sees through realms such as a test runner's sandbox. */
export function typedArrayName(value: unknown): string | undefined {
  return ArrayBuffer.isView(value) ? Reflect.get(typedArrayPrototype, Symbol.toStringTag, value) : undefined;
}

/** The input as bytes without a copy, or `undefined` if it is not binary data. */
export function asBytes(input: unknown): Uint8Array | undefined {
  // lmdb hands over a large buffer that it reuses, with a `length` of its own that says how much of it counts.
  if (input instanceof Uint8Array) return input.length === input.byteLength ? input : input.subarray(0, input.length);
  if (ArrayBuffer.isView(input)) {
    const length = typedArrayName(input) === "Uint8Array" ? (input as Uint8Array).length : input.byteLength;
    return new Uint8Array(input.buffer, input.byteOffset, length);
  }
  return /^\[object (Shared)?ArrayBuffer]$/.test(Object.prototype.toString.call(input))
    ? new Uint8Array(input as ArrayBuffer)
    : undefined;
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** `slice` would not do: on a Node `Buffer` it shares memory. */
export function copyOf(bytes: Uint8Array, start: number, end: number): Bytes {
  return new Uint8Array(bytes.subarray(start, end));
}

export function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && a.every((byte, i) => byte === b[i]);
}

/** A string that is equal for equal bytes, to key a map with. */
export function keyOf(bytes: Uint8Array): string {
  if (latin1Slice) return latin1Slice.call(bytes, 0, bytes.length);
  let key = "";
  for (let at = 0; at < bytes.length; at += 4096) {
    key += Reflect.apply(String.fromCharCode, undefined, bytes.subarray(at, at + 4096));
  }
  return key;
}

export function varUintSize(value: number): number {
  return value < 0x80 ? 1 : value < 0x4000 ? 2 : value < 0x200000 ? 3 : value < 0x10000000 ? 4 : 5;
}

/** Stores an unsigned LEB128 number, and returns the position after it. */
export function putVarUint(bytes: Uint8Array, at: number, value: number): number {
  for (; value > 0x7f; value >>>= 7) bytes[at++] = value | 0x80;
  bytes[at] = value;
  return at + 1;
}

export function hexOf(bytes: Uint8Array): string {
  const digits = new Uint8Array(bytes.length * 2);
  return keyOf(digits.map((_, i) => "0123456789abcdef".charCodeAt(i & 1 ? bytes[i >> 1] & 15 : bytes[i >> 1] >> 4)));
}
