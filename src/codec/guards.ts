import type { ByteReader } from "../bytes/reader";
import type { ByteWriter } from "../bytes/writer";

/** Returns the depth that is left for a container's children. */
export function descendWriting(writer: ByteWriter, depth: number): number {
  if (depth < 1) throw writer.exceeds("its nesting", "maxDepth");
  return depth - 1;
}

export function descendReading(reader: ByteReader, depth: number): number {
  if (depth < 1) throw reader.exceeds("its nesting", "maxDepth");
  return depth - 1;
}

export function countEmptyWritten(writer: ByteWriter): void {
  if (writer.message.countEmpty(writer.position) <= writer.limits.maxEmptyValues) return;
  throw writer.exceeds("the number of empty values", "maxEmptyValues");
}

export function countEmptyRead(reader: ByteReader): void {
  if (reader.message.countEmpty(reader.at) <= reader.limits.maxEmptyValues) return;
  throw reader.exceeds("the number of empty values", "maxEmptyValues");
}
