import { STREAM_SIGNATURE } from "../bytes/signatures";

/** The stream format, which `docs/formats.md` specifies. */

export const VERSION = 1;
export const HEADER_SIZE = 8;
export const CHECKSUM_FLAG = 0x01;

/** The varint that a frame's payload starts with. A value of type `n` has `FIRST_VALUE + n`. */
export const DECLARATION = 0;
/** Skipped by this version. It leaves room for an index. */
export const EXTENSION = 1;
export const FIRST_VALUE = 2;

/** The header's last byte. Without it, one flipped bit could turn checksums off. */
export function headerCheck(version: number, flags: number): number {
  return ~(version ^ flags) & 0xff;
}

export function header(checksum: boolean): Uint8Array {
  const flags = checksum ? CHECKSUM_FLAG : 0;
  return Uint8Array.of(...STREAM_SIGNATURE, VERSION, flags, headerCheck(VERSION, flags));
}
