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

/** The usual reasons for a character that JSON does not allow outside a string. */
const CAUSES: readonly (readonly [start: RegExp, cause: string])[] = [
  [/^,/, "a comma too many"],
  [/^[/#]/, "a comment"],
  [/^(NaN|Infinity)/, "NaN or Infinity"],
  [/^['“”]/, 'a quote other than "'],
];

/** The place of the first thing outside a string that is no part of JSON, or -1. */
function firstStray(text: string): number {
  const [outside, inside] = [/(true|false|null|\d[eE])|,\s*[\]}]|[^ \t\r\n\d{}[\],:.+-]/g, /\\.|"/gs];
  for (let found = outside.exec(text); found; found = outside.exec(text)) {
    if (found[1]) continue;
    if (found[0] !== '"') return found.index;
    inside.lastIndex = outside.lastIndex;
    let end = inside.exec(text);
    while (end && end[0] !== '"') end = inside.exec(text);
    if (!end) return -1;
    outside.lastIndex = inside.lastIndex;
  }
  return -1;
}

/**
 * Says where the syntax is wrong, and why if that is plain. The engine's own message may quote the text, or lack the
 * place.
 */
function faultIn(text: string, error: unknown): string {
  const byEngine = /at position (\d+)(?: \(line \d+ column \d+\))?$/.exec(messageOf(error));
  const stray = firstStray(text);
  const position = Math.min(stray < 0 ? Infinity : stray, byEngine ? Number(byEngine[1]) : Infinity);
  if (position === Infinity) return "";
  const before = text.slice(0, position);
  let line = 1;
  for (let at = before.indexOf("\n"); at >= 0; at = before.indexOf("\n", at + 1)) line++;
  const cause = position === stray && CAUSES.find(([start]) => start.test(text.slice(stray, stray + 8)));
  return `${cause ? `: it has ${cause[1]}` : ""} at line ${line}, column ${position - before.lastIndexOf("\n")}`;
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
      text.trim() === "" ? "is empty, and so is not JSON" : `is not valid JSON${faultIn(text, error)}`,
      error,
    );
  }
}
