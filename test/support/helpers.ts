import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { AsType, Container, deserializer, DoubleSchema, Field, serializer } from "fatewire";

export const hex = (bytes) => Buffer.from(bytes).toString("hex");
export const bytesOf = (text) => Uint8Array.from(Buffer.from(text.replace(/\s/g, ""), "hex"));
export const make = (Class, fields = {}) => Object.assign(new Class(), fields);
export const concat = (...parts) => Uint8Array.from(Buffer.concat(parts));

/** A 4-byte number, and a string with a 4-byte length, in hex. */
export const int = (value) => (value >>> 0).toString(16).padStart(8, "0");
export const text = (value) => int(Buffer.byteLength(value)) + hex(value);

export function thrownBy(work) {
  try {
    work();
  } catch (error) {
    return error;
  }
  throw new Error("Nothing was thrown.");
}

export function expectError(work, Kind, message) {
  const error = thrownBy(work);
  expect(error.message).toMatch(message);
  expect(error).toBeInstanceOf(Kind);
  return error;
}

export function streamOf(values, type?, options?) {
  const out = serializer(undefined, options);
  for (const value of values) out.write(value, type);
  return out.toBytes();
}

/** Writes a value as one type and reads it as another. */
export const viaStream = (value, written?, read = written, options?) =>
  deserializer(streamOf([value], written, options), options).read(read);

/** Reuses one buffer for every chunk, as a file or socket may. */
export function* chunked(bytes, size) {
  const buffer = new Uint8Array(size);
  for (let at = 0; at < bytes.length; at += size) {
    const part = bytes.subarray(at, at + size);
    buffer.fill(0xee).set(part);
    yield buffer.subarray(0, part.length);
  }
}

/** What an iterable gives before it ends or throws. */
export function drain(iterable) {
  const values = [];
  try {
    for (const value of iterable) values.push(value);
    return { values, error: undefined };
  } catch (error) {
    return { values, error };
  }
}

export async function drainAsync(iterable) {
  const values = [];
  try {
    for await (const value of iterable) values.push(value);
    return { values, error: undefined };
  } catch (error) {
    return { values, error };
  }
}

/** A class defined by plain calls, for tests that need several versions of one name. */
export function define(name, fields, { initial = {}, typed = false, Base = class {}, ...options } = {}) {
  const Class = {
    [name]: class extends Base {
      constructor() {
        super();
        Object.assign(this, initial);
      }
    },
  }[name];
  for (const [key, field] of Object.entries(fields)) Field(...[field].flat())(Class.prototype, key);
  if (typed) AsType(name)(Class);
  Container(options)(Class);
  return Class;
}

const directories = [];
afterAll(() => directories.forEach((directory) => rmSync(directory, { recursive: true, force: true })));

export function scratchDirectory(parent = tmpdir()) {
  directories.push(mkdtempSync(join(parent, "fatewire-test-")));
  return directories.at(-1);
}

@Container
@AsType("Pose2d")
export class Pose2d {
  @Field(DoubleSchema) x = 0;
  @Field(DoubleSchema) y = 0;
  @Field(DoubleSchema) heading = 0;
}
