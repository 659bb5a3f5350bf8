import type { ByteReader } from "../../base/bytes/reader";
import { FINGERPRINT_SIZE, STREAM_SIGNATURE } from "../../base/bytes/signatures";
import { StreamTypes } from "../../engine/descriptor/stream-types";
import { type Dialect, DIALECTS, flagsOf, headerCheck, MORE_TYPES_FLAG, SHORT_HEADER_SIZE } from "./format";

/** Finds the stored types for a fingerprint. `SchemaHistory` is one. */
export interface TypeArchive {
  /** The type of a message, then those that its families may hold. It throws if the fingerprint is unknown. */
  typesFor(view: DataView, at: number): StreamTypes;
}

const NEWER = "It is damaged, or needs a newer Fatewire.";

/** Whether the input, as far as it goes, is how a header starts. */
export function startsLikeHeader(bytes: Uint8Array, start: number, end: number): boolean {
  for (let index = 0; index < STREAM_SIGNATURE.length && start + index < end; index++) {
    if (bytes[start + index] !== STREAM_SIGNATURE[index]) return false;
  }
  return true;
}

/** The dialect of a whole header with a good signature, or what is wrong with it. */
export function dialectAt(bytes: Uint8Array, start: number): Dialect | string {
  const at = start + STREAM_SIGNATURE.length;
  const version = bytes[at];
  const flags = bytes[at + 1];
  const dialects = DIALECTS[version];
  if (!dialects) return `The stream has the unknown format version ${version}. ${NEWER}`;
  if (flags >= dialects.length) return `The stream has the unknown flags 0x${flags.toString(16)}. ${NEWER}`;
  return bytes[at + 2] === headerCheck(version, flags)
    ? dialects[flags]
    : "The stream's header is damaged: its flags fail their check.";
}

export function shortHeaderFlags(dialect: Dialect, hasMoreTypes: boolean): number {
  const flags = flagsOf(dialect) | (hasMoreTypes ? MORE_TYPES_FLAG : 0);
  return ((~flags << 4) | flags) & 0xff;
}

/** Reads the header of a message that was written with a history. The reader stands at its first byte. */
export function readShortHeader(
  reader: ByteReader,
  archive: TypeArchive | undefined,
): { dialect: Dialect; types: StreamTypes } {
  const start = reader.take(SHORT_HEADER_SIZE);
  const flags = reader.bytes[start + 2];
  const dialect = (DIALECTS[2] as Dialect[])[flags & 3];
  const hasMoreTypes = (flags & MORE_TYPES_FLAG) !== 0;
  if (flags !== shortHeaderFlags(dialect, hasMoreTypes))
    throw reader.damaged(`the message has unknown flags. ${NEWER}`);
  if (!archive) {
    throw reader.damaged(
      "it has a fingerprint in place of its types. Pass the history that it was written with: { history }, or --history for the command.",
      0,
      "not-recorded",
    );
  }
  const own = archive.typesFor(reader.view, reader.at - FINGERPRINT_SIZE);
  if (!hasMoreTypes) return { dialect, types: own };
  const types = new StreamTypes(2);
  types.shapes.push(...own.shapes);
  for (let left = reader.readCount(true, FINGERPRINT_SIZE); left > 0; left--) {
    if (
      types.shapes.push(archive.typesFor(reader.view, reader.take(FINGERPRINT_SIZE)).shapes[0]) > reader.limits.maxTypes
    ) {
      throw reader.exceeds("the number of types", "maxTypes");
    }
  }
  return { dialect, types };
}
