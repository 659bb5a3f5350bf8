/** The CRC-32 of zlib, bit by bit and apart from the library's. It is CommonJS so that Jest and the fuzzer can both load it. */
exports.crc32 = (bytes) => {
  let crc = -1;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc;
};
