/** The stream format, which `docs/formats.md` specifies. */

/** No frame is empty, so the zero byte tells a header from a frame wherever streams are joined. */
export const MAGIC = [0x00, 0x46, 0x41, 0x54, 0x45] as const;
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
  return Uint8Array.of(...MAGIC, VERSION, flags, headerCheck(VERSION, flags));
}
