import { asBytes } from "../../../base/bytes/bytes";
import { type Limits, overLimit } from "../../../base/bytes/limits";
import { decodeUtf8, utf8Length } from "../../../base/bytes/utf8";
import { DecodeError, type ErrorDetails, SchemaError } from "../../../base/errors/errors";
import { messageOf, show } from "../../../base/errors/show";

/** The size of the text in UTF-8 if that is beyond the limit. A code unit takes at most three bytes. */
export function sizeBeyondLimit(text: string, { maxMessageBytes }: Limits): number | undefined {
  if (3 * text.length <= maxMessageBytes) return undefined;
  const size = Math.max(text.length, utf8Length(text));
  return size > maxMessageBytes ? size : undefined;
}

function refuse(reason: string, details: ErrorDetails, code: string, message: string): never {
  throw Object.assign(new DecodeError(reason, details), { issues: [{ path: [], message, code }] });
}

function refuseSize(size: number, limits: Limits): never {
  const [reason, details] = overLimit("The size of the JSON", limits, "maxMessageBytes", { size });
  return refuse(reason, details, "limit-exceeded", `must have at most ${limits.maxMessageBytes} bytes`);
}

function refuseSyntax(message: string, cause?: unknown): never {
  return refuse(
    `The text ${message}.`,
    { code: "wrong-format", ...(cause !== undefined && { cause }) },
    "syntax",
    message,
  );
}

function decoded(input: unknown, limits: Limits): string {
  if (typeof input === "string") {
    const size = sizeBeyondLimit(input, limits);
    return size === undefined ? input : refuseSize(size, limits);
  }
  const bytes = asBytes(input);
  if (!bytes)
    throw new SchemaError(`parse() takes text or its UTF-8 bytes, got ${show(input)}. Use fromJson() for data.`);
  if (bytes.length > limits.maxMessageBytes) refuseSize(bytes.length, limits);
  // JSON starts with an ASCII character. In UTF-16, either that has a zero byte or a byte order mark comes first.
  if (bytes.length > 1 && (bytes[0] === 0 || bytes[1] === 0 || bytes[0] + bytes[1] === 0xff + 0xfe))
    refuseSyntax("must be UTF-8, but looks like UTF-16");
  return decodeUtf8(bytes, 0, bytes.length) ?? refuseSyntax("is not valid UTF-8");
}

/** Says where the syntax is wrong, if the engine does. The engine's own message may quote the text. */
function placeOf(error: unknown, text: string): string {
  const position = /at position (\d+)(?: \(line \d+ column \d+\))?$/.exec(messageOf(error));
  if (!position) return "";
  const before = text.slice(0, Number(position[1]));
  let line = 1;
  for (let at = before.indexOf("\n"); at >= 0; at = before.indexOf("\n", at + 1)) line++;
  return ` at line ${line}, column ${before.length - before.lastIndexOf("\n")}`;
}

/** The text of a string or of its UTF-8 bytes, without a byte order mark. */
function textOf(input: unknown, limits: Limits): string {
  const text = decoded(input, limits);
  return text.charCodeAt(0) === 0xfeff ? text.slice(1) : text;
}

export function parseText(input: unknown, limits: Limits): unknown {
  const text = textOf(input, limits);
  try {
    return JSON.parse(text);
  } catch (error) {
    return refuseSyntax(
      text.trim() === "" ? "is empty, and so is not JSON" : `is not valid JSON${placeOf(error, text)}`,
      error,
    );
  }
}
