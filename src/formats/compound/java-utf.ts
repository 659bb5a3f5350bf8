import type { ByteReader } from "../../base/bytes/reader";
import type { ByteWriter } from "../../base/bytes/writer";
import { EncodeError } from "../../base/errors/errors";

export const MAX_UTF_BYTES = 0xffff;

/** Java's modified UTF-8 gives U+0000 two bytes, and encodes each half of a surrogate pair by itself. */
const unitSize = (unit: number): number => (unit > 0 && unit < 0x80 ? 1 : unit < 0x800 ? 2 : 3);

export function utfSize(text: string): number {
  let size = 0;
  for (let i = 0; i < text.length; i++) size += unitSize(text.charCodeAt(i));
  return size;
}

/** As `DataOutput.writeUTF`. */
export function writeUtf(writer: ByteWriter, text: string): void {
  const size = utfSize(text);
  if (size > MAX_UTF_BYTES) throw new EncodeError(`a key holds at most ${MAX_UTF_BYTES} bytes, and this has ${size}.`);
  writer.writeUnsignedShort(size);
  for (let i = 0; i < text.length; i++) {
    const unit = text.charCodeAt(i);
    const trailing = unitSize(unit) - 1;
    writer.writeUnsignedByte([0, 0xc0, 0xe0][trailing] | (unit >> (6 * trailing)));
    for (let left = trailing - 1; left >= 0; left--) writer.writeUnsignedByte(0x80 | ((unit >> (6 * left)) & 0x3f));
  }
}

export function readUtf(reader: ByteReader): string {
  const bytes = reader.readBytes(reader.readUnsignedShort());
  let text = "";
  for (let at = 0; at < bytes.length;) {
    const lead = bytes[at++];
    const trailing = lead < 0x80 ? 0 : lead >> 5 === 0b110 ? 1 : lead >> 4 === 0b1110 ? 2 : -1;
    let unit = lead & [0x7f, 0x1f, 0x0f][trailing];
    let valid = trailing >= 0;
    for (let left = trailing; left > 0; left--) {
      valid &&= bytes[at] >> 6 === 0b10;
      unit = (unit << 6) | (bytes[at++] & 0x3f);
    }
    if (!valid) throw reader.damaged("a string is not valid modified UTF-8.", bytes.length);
    text += String.fromCharCode(unit);
  }
  return text;
}
