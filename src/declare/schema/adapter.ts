import type { ByteReader } from "../../base/bytes/reader";
import type { ByteWriter } from "../../base/bytes/writer";
import { SchemaError } from "../../base/errors/errors";
import { refusePromise } from "../../base/errors/promises";
import { Schema } from "./schema";

/** A hand-written codec. `read` must take exactly the bytes that `write` gave. */
export interface Adapter<T> {
  write(writer: ByteWriter, value: T): void;
  read(reader: ByteReader): T;
}

/** Makes a schema of a hand-written codec, which may call other schemas' `encodeObject` and `decodeObject`. */
export function adapter<T>(codec: Adapter<T>): Schema<T> {
  if (typeof codec?.write !== "function" || typeof codec.read !== "function") {
    throw new SchemaError("adapter() takes an object with the functions write(writer, value) and read(reader).");
  }
  const schema = new Schema<T>(({ table }) => ({
    kind: "adapter",
    table,
    codec,
    write: (writer, value) => refusePromise(codec.write(writer, value as T), "The write of an adapter"),
    read: (reader) => refusePromise(codec.read(reader), "The read of an adapter"),
  }));
  return Object.assign(schema, { isAdapter: true });
}
