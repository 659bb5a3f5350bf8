import { hexOf } from "../../../base/bytes/bytes";
import type { ByteReader } from "../../../base/bytes/reader";
import { FINGERPRINT_SIZE, rightReaderFor } from "../../../base/bytes/signatures";
import { DecodeError } from "../../../base/errors/errors";
import { charge } from "../../../engine/codec/guards";
import { CHECKSUM_SIZE, MessageKind, SHORT_PLACES, Stamp, STAMP_SIZE } from "../format";
import type { ListedClass } from "../model/classes";
import { CLASS_HEAP } from "./heap";

export const ASK_FOR_SNAPSHOT = "Ask the writer for a snapshot.";

export const readFingerprint = (r: ByteReader): string => hexOf(r.readBytes(FINGERPRINT_SIZE));

/** Reads the first byte, and ends the reader's input in front of the checksum. */
export function startsSnapshot(r: ByteReader): boolean {
  if (r.remaining > r.limits.maxMessageBytes) throw r.exceeds("its size", "maxMessageBytes");
  const kind = r.readUnsignedByte();
  if (kind !== MessageKind.snapshot && kind !== MessageKind.changes) {
    const advice = rightReaderFor(r.bytes) ?? "Pass each result of write() or snapshot() by itself.";
    throw new DecodeError(`it is no delta message. ${advice}`, { code: "wrong-format", offset: 0 });
  }
  if (r.remaining < CHECKSUM_SIZE) throw r.short(CHECKSUM_SIZE);
  r.end -= CHECKSUM_SIZE;
  return kind === MessageKind.snapshot;
}

function requireChecksum(r: ByteReader, stamp: Stamp, otherCause = ""): void {
  if (stamp.checksumOf(r.view, 0, r.end) !== r.view.getInt32(r.end))
    throw r.damaged(`its checksum is wrong, so it is damaged or cut${otherCause}. ${ASK_FOR_SNAPSHOT}`);
}

/** Reads the stamp of a snapshot, which must be intact and not older than the last message of its writer. */
export function readStamp(r: ByteReader, last?: { stamp: Stamp; place: number }): Stamp {
  const stamp = new Stamp(r.readBytes(STAMP_SIZE));
  requireChecksum(r, stamp);
  if (!last?.stamp.hasWriterOf(stamp) || stamp.place >= last.place) return stamp;
  throw r.damaged(`it is a snapshot as of message ${stamp.place}, and the replica has message ${last.place} already.`);
}

/** Reads the place of a message of changes, which must be intact and the next one after `place`. `stamp` gets its place. */
export function requireNext(r: ByteReader, stamp: Stamp, place: number): void {
  // How far the message says that it is from the next one, in either direction.
  const ahead = ((r.readUnsignedShort() - ((place + 1) % SHORT_PLACES)) << 16) >> 16;
  stamp.place = place + 1 + ahead;
  requireChecksum(r, stamp, ", or is from another writer");
  if (ahead > 0) throw r.damaged(`${ahead} message(s) before it are missing. ${ASK_FOR_SNAPSHOT}`);
  if (ahead < 0) throw r.damaged(`it is message ${stamp.place}, and the replica has message ${place} already.`);
}

/** Returns the earlier classes with those that the message announces. */
export function readClasses(r: ByteReader, earlier: readonly ListedClass[]): readonly ListedClass[] {
  const count = r.readCount(true, 1 + FINGERPRINT_SIZE);
  if (count === 0) return earlier;
  if (earlier.length + count > r.limits.maxTypes) throw r.exceeds("the number of its classes", "maxTypes");
  charge(r, count * CLASS_HEAP);
  const added = Array.from({ length: count }, () => ({ name: r.readVarString(), fingerprint: readFingerprint(r) }));
  return [...earlier, ...added];
}
