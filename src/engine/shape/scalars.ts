import type { ByteReader } from "../../base/bytes/reader";
import type { ByteWriter } from "../../base/bytes/writer";
import { DecodeError, EncodeError } from "../../base/errors/errors";
import { misfit } from "../../base/errors/show";
import { isBuiltIn } from "../../base/support/objects";
import type { ScalarWire, StringWire, Write } from "./wire";

export const MAX_TIME = 8.64e15;
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

function scalar<T>(
  name: string,
  tag: number,
  size: number,
  fits: (value: unknown) => boolean,
  write: (writer: ByteWriter, value: T) => void,
  read: (reader: ByteReader) => T,
  bits?: number,
): ScalarWire {
  return { kind: "scalar", name, tag, size, fits, write: write as Write, read, bits };
}

function integer<T>(
  name: string,
  tag: number,
  bits: number,
  write: (writer: ByteWriter, value: T) => void,
  read: (reader: ByteReader) => T,
  size = Math.abs(bits) / 8,
): ScalarWire {
  const least = bits < 0 ? -(2 ** (-bits - 1)) : 0;
  const beyond = least + 2 ** Math.abs(bits);
  const hasType = Math.abs(bits) === 64 ? (value: unknown): boolean => typeof value === "bigint" : Number.isInteger;
  const fits = (value: unknown): boolean => hasType(value) && (value as number) >= least && (value as number) < beyond;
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

export function timeOf(value: unknown): number {
  if (!isBuiltIn(value, "Date")) throw misfit("a valid Date", value);
  const time = (value as Date).getTime();
  if (!Number.isNaN(time)) return time;
  throw new EncodeError("expected a valid Date, got an invalid one. Check what it was made from, or store null.");
}

export function dateAt(millis: number | bigint): Date {
  if (Math.abs(Number(millis)) > MAX_TIME) throw new DecodeError(`${millis} ms is beyond the range of a Date.`);
  return new Date(Number(millis));
}

export function toSafeInt(stored: bigint): number {
  if (Number.isSafeInteger(Number(stored))) return Number(stored);
  throw new DecodeError(`the stored ${stored} is beyond 2^53, where a number would be rounded. Use LongSchema.`, {
    code: "type-mismatch",
  });
}

/** Stores a safe integer as a long. Going by its halves is several times as fast as making a bigint. */
function writeAsLong(writer: ByteWriter, value: number): void {
  const at = writer.claim(8);
  writer.view.setInt32(at, Math.floor(value / 2 ** 32));
  writer.view.setUint32(at + 4, value >>> 0);
}

/** A long as a number, or as a bigint where a number would be rounded. */
function readLongAsNumber(reader: ByteReader): number | bigint {
  const at = reader.take(8);
  const value = reader.view.getInt32(at) * 2 ** 32 + reader.view.getUint32(at + 4);
  return Math.abs(value) <= Number.MAX_SAFE_INTEGER ? value : reader.view.getBigInt64(at);
}

function writeSafeInt(writer: ByteWriter, value: number): void {
  if (Number.isSafeInteger(value)) return writeAsLong(writer, value);
  throw misfit("an integer up to 2^53 - 1", value, "Use LongSchema for a bigint, or DoubleSchema for fractions.");
}

function readSafeInt(reader: ByteReader): number {
  const value = readLongAsNumber(reader);
  return typeof value === "number" ? value : toSafeInt(value);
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
  date: scalar("date", 75, 8, isDate, (w, v) => writeAsLong(w, timeOf(v)), (r) => dateAt(readLongAsNumber(r))),
};

/** It is stored as a long, so no stream declares it. */
export const SAFE_INT = scalar("safe int", 2, 8, Number.isSafeInteger, writeSafeInt, readSafeInt, -54);

/** The `Date` of an untyped value, which may be invalid. */
export const ANY_DATE = scalar<Date>(
  "any date",
  3,
  8,
  (value) => isBuiltIn(value, "Date"),
  (w, v) => w.writeDouble(v.getTime()),
  (r) => new Date(r.readDouble()),
);

export const STRING: StringWire = { kind: "string", varint: false };
export const VAR_STRING: StringWire = { kind: "string", varint: true };

/** Only `int` differs between the layouts: streams store it as a zigzag varint. */
export function isZigZag(shape: ScalarWire, inStream: boolean): boolean {
  return inStream && shape.name === "int";
}
