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
  return head[0] === 0x1f && head[1] === 0x8b ? "It looks like gzip data: decompress it first." : undefined;
}

export const FINGERPRINT_SIZE = 8;
