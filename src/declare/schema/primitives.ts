import { SAFE_INT, SCALARS, STRING, VAR_STRING } from "../../engine/shape/scalars";
import { Schema, schemaFor } from "./schema";

/** `true` or `false`, in one byte. */
export const BooleanSchema: Schema<boolean> = /* @__PURE__ */ schemaFor(SCALARS.boolean);
/** An integer from -128 to 127. */
export const ByteSchema: Schema<number> = /* @__PURE__ */ schemaFor(SCALARS.byte);
/** A signed 16-bit integer. */
export const ShortSchema: Schema<number> = /* @__PURE__ */ schemaFor(SCALARS.short);
/** A signed 32-bit integer. */
export const IntSchema: Schema<number> = /* @__PURE__ */ schemaFor(SCALARS.int);
/** A signed 64-bit integer, as a `bigint`. */
export const LongSchema: Schema<bigint> = /* @__PURE__ */ schemaFor(SCALARS.long);
/** An integer up to ±(2^53 − 1) as a `number`, such as an id or `Date.now()`. It is stored as a long. */
export const SafeIntSchema: Schema<number> = /* @__PURE__ */ schemaFor(SAFE_INT);
/** An integer from 0 to 255. */
export const UnsignedByteSchema: Schema<number> = /* @__PURE__ */ schemaFor(SCALARS.ubyte);
/** An unsigned 16-bit integer. */
export const UnsignedShortSchema: Schema<number> = /* @__PURE__ */ schemaFor(SCALARS.ushort);
/** An unsigned 32-bit integer. */
export const UnsignedIntSchema: Schema<number> = /* @__PURE__ */ schemaFor(SCALARS.uint);
/** An unsigned 64-bit integer, as a `bigint`. */
export const UnsignedLongSchema: Schema<bigint> = /* @__PURE__ */ schemaFor(SCALARS.ulong);
/** A string of one UTF-16 code unit, in two bytes. */
export const CharSchema: Schema<string> = /* @__PURE__ */ schemaFor(SCALARS.char);
/** A number, stored as the nearest 32-bit float. */
export const FloatSchema: Schema<number> = /* @__PURE__ */ schemaFor(SCALARS.float);
/** Any number, exactly. */
export const DoubleSchema: Schema<number> = /* @__PURE__ */ schemaFor(SCALARS.double);
/** UTF-8 text behind a 4-byte length. */
export const StringSchema: Schema<string> = /* @__PURE__ */ schemaFor(STRING);
/** UTF-8 text behind a varint length in bytes. */
export const VarStringSchema: Schema<string> = /* @__PURE__ */ schemaFor(VAR_STRING);
/** A signed 32-bit integer in LEB128: one to five bytes. */
export const VarIntSchema: Schema<number> = /* @__PURE__ */ schemaFor(SCALARS.varint);
/** A signed 64-bit `bigint` in LEB128: one to ten bytes. */
export const VarLongSchema: Schema<bigint> = /* @__PURE__ */ schemaFor(SCALARS.varlong);
/** A UUID string in 16 bytes. It reads back in lower case. */
export const UuidSchema: Schema<string> = /* @__PURE__ */ schemaFor(SCALARS.uuid);
/** A valid `Date`, as milliseconds since 1970 in eight bytes. */
export const DateSchema: Schema<Date> = /* @__PURE__ */ schemaFor(SCALARS.date);

/** Any JavaScript data, and instances of known classes, each value with a tag that says what it is. */
export const AnySchema: Schema<unknown> = /* @__PURE__ */ new Schema((linker) => linker.any);
