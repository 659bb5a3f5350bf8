import { isThenable } from "../errors/promises";

/** No frame is empty, so the zero byte tells a stream's header from a frame wherever streams are joined. */
export const STREAM_SIGNATURE = [0x00, 0x46, 0x41, 0x54, 0x45] as const;

/** The second byte of a message that has a fingerprint in place of its declarations: `H`, for history. */
export const HISTORY_MARK = 0x48;

export type Format = "log" | "stream";

/** Tells our two formats apart by their first bytes, of which it needs two and uses five. */
export function formatOf(head: Uint8Array): Format | undefined {
  // No version has a high byte, which sets a log apart from text that starts with "RR".
  if (head[0] === 0x52 && head[1] === 0x52 && !head[2]) return "log";
  // Its flags are followed by their complement.
  if (head[0] === 0 && head[1] === HISTORY_MARK && ((head[2] >> 4) ^ (head[2] & 15)) === 15) return "stream";
  return head.length > 1 && STREAM_SIGNATURE.every((byte, at) => (head[at] ?? byte) === byte) ? "stream" : undefined;
}

/** What to do with input that was given to the wrong reader, if its first bytes tell. */
export function rightReaderFor(head: Uint8Array): string | undefined {
  const format = formatOf(head);
  if (format === "log") return "It looks like a robot log: read it with LogReader from fatewire/log.";
  if (format === "stream")
    return "It looks like an object stream: read it with deserializer(), or one value with deserialize().";
  if (head[0] === 0x1f && head[1] === 0x8b) return "It looks like gzip data: decompress it first.";
  const text = String.fromCharCode(...head.subarray(0, 8));
  if (/^(0,7[02],|82,82,|\{"0":(0,|82))/.test(text))
    return "It looks like bytes that were turned into text, as some database clients do with a Uint8Array. Store Buffer.from(bytes) instead.";
  return text.startsWith("AEZBVEU") ? "It looks like base64: decode it first." : undefined;
}

/** What to do with something that was passed in place of bytes. */
export function howToGetBytes(given: unknown): string {
  if (typeof given === "string")
    return "Text cannot hold bytes: ask for a Buffer, as with getBuffer() in ioredis, or decode the base64. To read a path, see fatewire/node.";
  if (Array.isArray(given))
    return typeof given[0] === "number"
      ? "Pass Uint8Array.from(numbers)."
      : "Join chunks with Buffer.concat(), or pass them to deserializer().";
  if (isThenable(given)) return "Is an await missing?";
  const isBlob = typeof (given as { arrayBuffer?: unknown } | undefined)?.arrayBuffer === "function";
  return isBlob ? "Call its arrayBuffer(), and await the result." : "";
}

/** Whether the bytes are just the line break that a shell or an editor adds to a file. */
export function isLineBreak(bytes: Uint8Array): boolean {
  return bytes.at(-1) === 0x0a && (bytes.length === 1 || (bytes.length === 2 && bytes[0] === 0x0d));
}

export const ADDED_LINE_BREAK =
  "It ends in a line break, which a shell or an editor has probably added. Pass bytes on without echo or $(…).";

export const FINGERPRINT_SIZE = 8;
