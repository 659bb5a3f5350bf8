import { hexOf } from "../../../base/bytes/bytes";
import type { ByteReader } from "../../../base/bytes/reader";
import { FINGERPRINT_SIZE, rightReaderFor } from "../../../base/bytes/signatures";
import { DecodeError } from "../../../base/errors/errors";
import { charge } from "../../../engine/codec/guards";
import { CHECKSUM_SIZE, MessageKind, SHORT_PLACES, Stamp, STAMP_SIZE } from "../format";
import type { ListedClass } from "../model/classes";
import { CLASS_HEAP, textHeap } from "./heap";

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

const hasChecksum = (r: ByteReader, stamp: Stamp): boolean =>
  stamp.checksumOf(r.view, 0, r.end) === r.view.getInt32(r.end);

/** Reads the stamp of a snapshot, which must be intact and not older than `last`. */
export function readStamp(r: ByteReader, last: Stamp | undefined): Stamp {
  const stamp = new Stamp(r.readBytes(STAMP_SIZE));
  if (!hasChecksum(r, stamp)) throw r.damaged(`its checksum is wrong, so it is damaged or cut. ${ASK_FOR_SNAPSHOT}`);
  if (last?.hasWriterOf(stamp) && stamp.place < last.place)
    throw r.damaged(
      `it is a snapshot as of message ${stamp.place}, and the replica has message ${last.place} already.`,
    );
  return stamp;
}

/** Reads the place of a message of changes, which must be intact and the next one after `last`. */
export function requireNext(r: ByteReader, last: Stamp): void {
  const { place } = last;
  // How far the message says that it is from the next one, in either direction.
  const ahead = ((r.readUnsignedShort() - ((place + 1) % SHORT_PLACES)) << 16) >> 16;
  last.place = place + 1 + ahead;
  const isIntact = hasChecksum(r, last);
  last.place = place;
  if (!isIntact)
    throw r.damaged(`its checksum is wrong, so it is damaged, cut or from another writer. ${ASK_FOR_SNAPSHOT}`);
  if (ahead > 0) throw r.damaged(`${ahead} message(s) before it are missing. ${ASK_FOR_SNAPSHOT}`);
  if (ahead < 0) throw r.damaged(`it is message ${place + 1 + ahead}, and the replica has message ${place} already.`);
}

export const heapOfClasses = (classes: readonly ListedClass[]): number =>
  classes.reduce((heap, { name }) => heap + CLASS_HEAP + textHeap(name), 0);

/** Returns the earlier classes with those that the message announces. */
export function readClasses(r: ByteReader, earlier: readonly ListedClass[]): readonly ListedClass[] {
  const count = r.readCount(true, 1 + FINGERPRINT_SIZE);
  if (count === 0) return earlier;
  if (earlier.length + count > r.limits.maxTypes) throw r.exceeds("the number of its classes", "maxTypes");
  charge(r, count * CLASS_HEAP);
  const added = Array.from({ length: count }, () => ({ name: r.readVarString(), fingerprint: readFingerprint(r) }));
  return [...earlier, ...added];
}
