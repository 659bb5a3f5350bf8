import type { ByteReader } from "../../bytes/reader";
import type { ByteWriter } from "../../bytes/writer";

/** Returns the depth that is left for a container's children. */
export function descendWriting(writer: ByteWriter, depth: number): number {
  if (depth < 1) throw writer.exceeds("its nesting", "maxDepth");
  return depth - 1;
}

export function descendReading(reader: ByteReader, depth: number): number {
  if (depth < 1) throw reader.exceeds("its nesting", "maxDepth");
  return depth - 1;
}
