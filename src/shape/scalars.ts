import type { ByteReader } from "../bytes/reader";
import type { ByteWriter } from "../bytes/writer";
import { DecodeError } from "../errors/errors";
import { misfit } from "../errors/show";
import type { ScalarShape, StringShape, Write } from "./shape";
import { isBuiltIn } from "./values";

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

function scalar<T>(
  name: string,
  tag: number,
  size: number,
  fits: (value: unknown) => boolean,
  write: (writer: ByteWriter, value: T) => void,
  read: (reader: ByteReader) => T,
  bits?: number,
): ScalarShape {
  return { kind: "scalar", name, tag, size, fits, write: write as Write, read, bits };
}

function integer<T>(
  name: string,
  tag: number,
  bits: number,
  write: (writer: ByteWriter, value: T) => void,
  read: (reader: ByteReader) => T,
  size = Math.abs(bits) / 8,
): ScalarShape {
  const wrap = (value: bigint): bigint => (bits < 0 ? BigInt.asIntN(-bits, value) : BigInt.asUintN(bits, value));
  const hasType = Math.abs(bits) === 64 ? (value: unknown): boolean => typeof value === "bigint" : Number.isInteger;
  const fits = (value: unknown): boolean => hasType(value) && wrap(BigInt(value as number)) === BigInt(value as number);
  return scalar(name, tag, size, fits, write, read, bits);
}

const isBoolean = (value: unknown): boolean => typeof value === "boolean";
const isNumber = (value: unknown): boolean => typeof value === "number";
const isFloat = (value: unknown): boolean => typeof value === "number" && Object.is(Math.fround(value), value);
const isChar = (value: unknown): boolean => typeof value === "string" && value.length === 1;
const isUuid = (value: unknown): boolean => typeof value === "string" && UUID.test(value);
const isDate = (value: unknown): boolean => isBuiltIn(value, "Date") && !Number.isNaN((value as Date).getTime());

export function checkUuid(value: unknown): string {
  if (!isUuid(value)) throw misfit("a UUID such as 123e4567-e89b-12d3-a456-426614174000", value);
  return (value as string).toLowerCase();
}

function writeUuid(writer: ByteWriter, value: string): void {
  const digits = checkUuid(value).replaceAll("-", "");
  for (let at = 0; at < 32; at += 8) writer.writeUnsignedInt(parseInt(digits.slice(at, at + 8), 16));
}

function readUuid(reader: ByteReader): string {
  let digits = "";
  while (digits.length < 32) digits += reader.readUnsignedInt().toString(16).padStart(8, "0");
  return digits.replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

export function dateToMillis(value: unknown): bigint {
  if (!isDate(value)) throw misfit("a valid Date", value);
  return BigInt((value as Date).getTime());
}

export function millisToDate(millis: unknown): Date {
  const date = new Date(Number(millis));
  if (!isDate(date)) throw new DecodeError(`${millis} ms is beyond the range of a Date.`);
  return date;
}

// prettier-ignore
export const SCALARS = {
  int: integer<number>("int", 1, -32, (w, v) => w.writeInt(v), (r) => r.readInt()),
  long: integer<bigint>("long", 2, -64, (w, v) => w.writeLong(v), (r) => r.readLong()),
  double: scalar<number>("double", 3, 8, isNumber, (w, v) => w.writeDouble(v), (r) => r.readDouble()),
  boolean: scalar<boolean>("boolean", 5, 1, isBoolean, (w, v) => w.writeBoolean(v), (r) => r.readBoolean()),
  byte: integer<number>("byte", 64, -8, (w, v) => w.writeByte(v), (r) => r.readByte()),
  short: integer<number>("short", 65, -16, (w, v) => w.writeShort(v), (r) => r.readShort()),
  char: scalar<string>("char", 66, 2, isChar, (w, v) => w.writeChar(v), (r) => r.readChar()),
  float: scalar<number>("float", 67, 4, isFloat, (w, v) => w.writeFloat(v), (r) => r.readFloat()),
  ubyte: integer<number>("ubyte", 68, 8, (w, v) => w.writeUnsignedByte(v), (r) => r.readUnsignedByte()),
  ushort: integer<number>("ushort", 69, 16, (w, v) => w.writeUnsignedShort(v), (r) => r.readUnsignedShort()),
  uint: integer<number>("uint", 70, 32, (w, v) => w.writeUnsignedInt(v), (r) => r.readUnsignedInt()),
  ulong: integer<bigint>("ulong", 71, 64, (w, v) => w.writeUnsignedLong(v), (r) => r.readUnsignedLong()),
  varint: integer<number>("varint", 72, -32, (w, v) => w.writeVarInt(v), (r) => r.readVarInt(), 1),
  varlong: integer<bigint>("varlong", 73, -64, (w, v) => w.writeVarLong(v), (r) => r.readVarLong(), 1),
  uuid: scalar("uuid", 74, 16, isUuid, writeUuid, readUuid),
  date: scalar("date", 75, 8, isDate, (w, v) => w.writeLong(dateToMillis(v)), (r) => millisToDate(r.readLong())),
};

export const STRING: StringShape = { kind: "string", varint: false };
export const VAR_STRING: StringShape = { kind: "string", varint: true };

/** Only `int` differs between the layouts: streams store it as a zigzag varint. */
export function isZigZag(shape: ScalarShape, compact: boolean): boolean {
  return compact && shape.name === "int";
}
