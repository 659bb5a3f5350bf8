// The constants and the number formats of a delta message. `docs/formats.md` specifies the whole.
import { crc32 } from "../../base/bytes/crc32";
import type { ByteReader } from "../../base/bytes/reader";
import type { ByteWriter } from "../../base/bytes/writer";

/** The first byte of a message. */
export const MessageKind = { snapshot: 0xd1, changes: 0xd2 } as const;

/** A mention of an object and an edit of a collection are each one number, which is `KINDS * operand + kind`. */
export const KINDS = 4;
export const Mention = { known: 0, new: 1, successor: 2 } as const;
export const Edit = { copy: 0, replace: 1, insert: 2, jump: 3 } as const;
/** It reads as a copy of no items. */
export const END_OF_EDITS = 0;

/** A message of changes spells out its place in the order only up to a multiple of this. */
export const SHORT_PLACES = 0x10000;
export const CHECKSUM_SIZE = 4;
const ID_SIZE = 8;
export const STAMP_SIZE = 16;

/** A writer's id, then the place of a message. A snapshot spells it out, and every checksum depends on it. */
export class Stamp {
  private readonly view = new DataView(this.bytes.buffer);

  constructor(readonly bytes: Uint8Array) {}

  get place(): number {
    return this.view.getUint32(ID_SIZE) * 2 ** 32 + this.view.getUint32(ID_SIZE + 4);
  }

  set place(place: number) {
    this.view.setUint32(ID_SIZE, place / 2 ** 32);
    this.view.setUint32(ID_SIZE + 4, place);
  }

  hasWriterOf(other: Stamp): boolean {
    return this.view.getBigUint64(0) === other.view.getBigUint64(0);
  }

  /** The checksum of a message whose content lies between `start` and `end`. */
  checksumOf(message: DataView, start: number, end: number): number {
    return crc32(message, start, end) ^ crc32(this.view, 0, STAMP_SIZE);
  }
}

/** Writes LEB128 of up to 53 bits. Objects' numbers are never used twice, so a busy writer outgrows 32. */
export function writeNumber(w: ByteWriter, number: number): void {
  for (; number > 0xffffffff; number = Math.floor(number / 0x80)) w.writeUnsignedByte((number % 0x80) | 0x80);
  w.writeVarUint(number);
}

export function readNumber(r: ByteReader): number {
  let byte = r.readUnsignedByte();
  let number = byte & 0x7f;
  for (let scale = 0x80; byte >= 0x80; scale *= 0x80) {
    byte = r.readUnsignedByte();
    number += (byte & 0x7f) * scale;
    if (scale > 2 ** 49 || number > Number.MAX_SAFE_INTEGER) throw r.damaged("a number has more than 53 bits.");
  }
  return number;
}

export const toZigZag = (distance: number): number => (distance < 0 ? -2 * distance - 1 : 2 * distance);
export const fromZigZag = (number: number): number => (number % 2 === 0 ? number / 2 : -(number + 1) / 2);
