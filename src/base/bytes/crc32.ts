let tables: Int32Array | undefined;

/** Table `n` gives the effect of a byte that is followed by `n` more, so that eight bytes go in one step. */
function buildTables(): Int32Array {
  const built = new Int32Array(8 * 256);
  for (let byte = 0; byte < 256; byte++) {
    let crc = byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ 0xedb88320 : crc >>> 1;
    built[byte] = crc;
  }
  for (let i = 256; i < built.length; i++) built[i] = (built[i - 256] >>> 8) ^ built[built[i - 256] & 0xff];
  return built;
}

/** The CRC-32 of zlib and PNG, as a signed integer. */
export function crc32(view: DataView, start: number, end: number): number {
  const table = (tables ??= buildTables());
  let crc = -1;
  let at = start;
  for (; at + 8 <= end; at += 8) {
    const low = crc ^ view.getInt32(at, true);
    const high = view.getInt32(at + 4, true);
    crc =
      table[0x700 | (low & 0xff)] ^
      table[0x600 | ((low >>> 8) & 0xff)] ^
      table[0x500 | ((low >>> 16) & 0xff)] ^
      table[0x400 | (low >>> 24)] ^
      table[0x300 | (high & 0xff)] ^
      table[0x200 | ((high >>> 8) & 0xff)] ^
      table[0x100 | ((high >>> 16) & 0xff)] ^
      table[high >>> 24];
  }
  for (; at < end; at++) crc = (crc >>> 8) ^ table[(crc ^ view.getUint8(at)) & 0xff];
  return ~crc;
}
