import { SchemaError } from "../../base/errors/errors";
import { typedArrayCode } from "../../engine/shape/typed-arrays";
import { type CountOptions, isVarint } from "./collections";
import { type Schema, schemaFor } from "./schema";

/** A typed array of the given class, such as `typedArrayOf(Int32Array, { count: "varint" })`. */
export function typedArrayOf<T extends ArrayBufferView>(
  ArrayClass: { readonly prototype: T; readonly BYTES_PER_ELEMENT: number; readonly name: string },
  options?: CountOptions,
): Schema<T> {
  if (typedArrayCode(ArrayClass?.name) < 0) throw new SchemaError("typedArrayOf() takes a class such as Float64Array.");
  return schemaFor({ kind: "typedArray", name: ArrayClass.name, varint: isVarint(options) });
}

/** Raw bytes behind a 4-byte count. It takes a Node `Buffer` too, and reads back a `Uint8Array`. */
export const BytesSchema: Schema<Uint8Array> = /* @__PURE__ */ typedArrayOf(Uint8Array);
/** An `Int8Array` behind a 4-byte count. */
export const Int8ArraySchema: Schema<Int8Array> = /* @__PURE__ */ typedArrayOf(Int8Array);
/** A `Uint8Array` behind a 4-byte count. */
export const Uint8ArraySchema: Schema<Uint8Array> = /* @__PURE__ */ typedArrayOf(Uint8Array);
/** A `Uint8ClampedArray` behind a 4-byte count. */
export const Uint8ClampedArraySchema: Schema<Uint8ClampedArray> = /* @__PURE__ */ typedArrayOf(Uint8ClampedArray);
/** An `Int16Array` behind a 4-byte count. */
export const Int16ArraySchema: Schema<Int16Array> = /* @__PURE__ */ typedArrayOf(Int16Array);
/** A `Uint16Array` behind a 4-byte count. */
export const Uint16ArraySchema: Schema<Uint16Array> = /* @__PURE__ */ typedArrayOf(Uint16Array);
/** An `Int32Array` behind a 4-byte count. */
export const Int32ArraySchema: Schema<Int32Array> = /* @__PURE__ */ typedArrayOf(Int32Array);
/** A `Uint32Array` behind a 4-byte count. */
export const Uint32ArraySchema: Schema<Uint32Array> = /* @__PURE__ */ typedArrayOf(Uint32Array);
/** A `Float32Array` behind a 4-byte count. */
export const Float32ArraySchema: Schema<Float32Array> = /* @__PURE__ */ typedArrayOf(Float32Array);
/** A `Float64Array` behind a 4-byte count. */
export const Float64ArraySchema: Schema<Float64Array> = /* @__PURE__ */ typedArrayOf(Float64Array);
/** A `BigInt64Array` behind a 4-byte count. */
export const BigInt64ArraySchema: Schema<BigInt64Array> = /* @__PURE__ */ typedArrayOf(BigInt64Array);
/** A `BigUint64Array` behind a 4-byte count. */
export const BigUint64ArraySchema: Schema<BigUint64Array> = /* @__PURE__ */ typedArrayOf(BigUint64Array);
