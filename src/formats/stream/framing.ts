import { putVarUint, varUintSize } from "../../base/bytes/bytes";
import { crc32 } from "../../base/bytes/crc32";
import type { ByteWriter } from "../../base/bytes/writer";

/** Leaves room for a frame's length, and returns where its payload starts. */
export function openFrame(writer: ByteWriter, checksum: boolean, lengthSize: number): number {
  writer.message.origin = writer.at;
  writer.claim(checksum ? 2 * lengthSize : lengthSize);
  return writer.at;
}

/** Completes the frame that began at `start`. `salt` goes into its checksum. Returns how many bytes the length took. */
export function closeFrame(
  writer: ByteWriter,
  start: number,
  payload: number,
  checksum: boolean,
  salt: number,
): number {
  const length = writer.at - payload;
  const lengthSize = varUintSize(length);
  const headSize = checksum ? 2 * lengthSize : lengthSize;
  writer.shift(payload, start + headSize - payload);
  const { bytes } = writer;
  putVarUint(bytes, start, length);
  if (checksum) {
    for (let at = start; at < start + lengthSize; at++) bytes[at + lengthSize] = ~bytes[at];
    writer.writeInt(crc32(writer.view, start + headSize, writer.at) ^ salt);
  }
  return lengthSize;
}
