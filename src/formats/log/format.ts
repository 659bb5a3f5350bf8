import type { ByteReader } from "../../base/bytes/reader";
import type { ByteWriter } from "../../base/bytes/writer";
import type { Shape } from "../../engine/shape/plan";
import { SCALARS } from "../../engine/shape/scalars";
import { TYPE_KEY } from "../../base/support/objects";

/** The log format, which `docs/formats.md` specifies. */

/** `"RR"`, the upper half of a header. The lower half is the version. */
export const MAGIC = 0x5252;
export const NEWEST_VERSION = 3;
export const FIRST_VERSION_WITH_MAPS = 2;
export const FIRST_VERSION_WITH_TIMESTAMPS = 3;

export const CHANNEL_ENTRY = 0;
export const MESSAGE_ENTRY = 1;

/**
 * A message of a few bytes can claim thousands of empty values, so in a log their count carries over from message to
 * message, less the bytes of each. Returns what is carried over.
 */
export function emptiesAfter({ at, message }: ByteReader | ByteWriter): number {
  const headSize = 8;
  return Math.max(0, message.empties - (at - message.origin) - headSize);
}

export const TIMESTAMP = "TIMESTAMP";
export const PRE_INIT = "OPMODE_PRE_INIT";
export const PRE_START = "OPMODE_PRE_START";
export const POST_STOP = "OPMODE_POST_STOP";

/** The field that dates a struct message before version 3, if it is a long. */
export const TIME_FIELD = "timestamp";
/** The channel on which newer FateWeaver logs the phases of a run, as strings such as `PRE_INIT`. */
export const PHASE_EVENTS = "OpMode/Event";

/** The event that stands for the same phase as this channel does, if it is one of those marks. */
export function phaseEventOf(channel: string): string | undefined {
  return [PRE_INIT, PRE_START, POST_STOP].includes(channel) ? channel.slice("OPMODE_".length) : undefined;
}

/** The channel that marks the same phase as this message does, if it is one of those events. */
export function phaseMarkOf(channel: string, value: unknown): string | undefined {
  return channel === PHASE_EVENTS
    ? [PRE_INIT, PRE_START, POST_STOP].find((mark) => phaseEventOf(mark) === value)
    : undefined;
}

export function isLong(shape: Shape): boolean {
  return shape.kind === "scalar" && shape.tag === SCALARS.long.tag;
}

/** Whether the channel's messages are the time, in nanoseconds. */
export function isClock(name: string, shape: Shape): boolean {
  return [TIMESTAMP, PRE_INIT, PRE_START, POST_STOP].includes(name) && isLong(shape);
}

/** Whether a stored struct starts with its type name. */
export function isTypedStruct(shape: Shape): boolean {
  return shape.kind === "struct" && shape.fields[0]?.name === TYPE_KEY && shape.fields[0].shape.kind === "string";
}
