import type { ByteReader } from "../bytes/reader";
import type { ByteWriter } from "../bytes/writer";
import { SchemaError } from "../errors/errors";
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
  return new Schema(({ table }) => ({
    kind: "opaque",
    table,
    write: (writer, value) => codec.write(writer, value as T),
    read: (reader) => codec.read(reader),
  }));
}
