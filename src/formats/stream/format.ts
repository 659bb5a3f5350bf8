import { STREAM_SIGNATURE } from "../../base/bytes/signatures";

/** The stream format, which `docs/formats.md` specifies. */

export type StreamVersion = 1 | 2;
export const HEADER_SIZE = 8;
export const CHECKSUM_SIZE = 4;
const HeaderFlag = { checksum: 0x01, references: 0x02 } as const;

/** What a header says about the frames behind it. */
export interface Dialect {
  readonly version: StreamVersion;
  readonly checksum: boolean;
  readonly references: boolean;
}

/** The varint that a frame's payload starts with. A value of type `n` has `FIRST_VALUE + n`. */
export const DECLARATION = 0;
/** Readers skip it. It leaves room for an index. */
export const EXTENSION = 1;
export const FIRST_VALUE = 2;

/** The mark, a byte of flags and a fingerprint, which stand for a header and declarations where there is a history. */
export const SHORT_HEADER_SIZE = 11;
/** A flag of the short header: the fingerprints of more types follow. */
export const MORE_TYPES_FLAG = 0x04;

/** The header's last byte. Without it, one flipped bit could turn checksums off. */
export function headerCheck(version: number, flags: number): number {
  return ~(version ^ flags) & 0xff;
}

export function flagsOf({ checksum, references }: Dialect): number {
  return (checksum ? HeaderFlag.checksum : 0) | (references ? HeaderFlag.references : 0);
}

export function header(dialect: Dialect): Uint8Array {
  const flags = flagsOf(dialect);
  return Uint8Array.of(...STREAM_SIGNATURE, dialect.version, flags, headerCheck(dialect.version, flags));
}

const dialect = (version: StreamVersion, flags: number): Dialect => ({
  version,
  checksum: (flags & HeaderFlag.checksum) !== 0,
  references: (flags & HeaderFlag.references) !== 0,
});

/** Every dialect, by its version and then its flags. */
export const DIALECTS: readonly (readonly Dialect[] | undefined)[] = [
  undefined,
  [0, 1].map((flags) => dialect(1, flags)),
  [0, 1, 2, 3].map((flags) => dialect(2, flags)),
];
