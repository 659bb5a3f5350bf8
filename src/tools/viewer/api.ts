/** What the server tells the page. */

export interface FieldSummary {
  readonly label: string;
  readonly path: readonly (string | number)[];
}

export interface PoseSummary extends FieldSummary {
  readonly isArray: boolean;
}

/** The messages of a channel that hold NaN or an infinity. */
export interface NonFinite {
  readonly count: number;
  /** The place of the earliest on the axis, its number in the channel, and its fields that are not finite. */
  readonly first: number;
  readonly row: number;
  readonly fields: readonly string[];
}

export interface NonFiniteMessage {
  readonly at: number;
  readonly row: number;
  readonly fields: readonly string[];
}

export interface ChannelSummary {
  readonly name: string;
  readonly count: number;
  readonly description: string;
  /** The fields that can be plotted. */
  readonly fields: readonly FieldSummary[];
  /** The labels of the fields that only the table can show. */
  readonly otherFields: readonly string[];
  /** Whether the messages have more fields than are listed. */
  readonly hasMoreFields: boolean;
  readonly nonFinite: NonFinite | undefined;
  /** Whether the message as a whole is a pose. */
  readonly isPose: boolean;
  /** Each place in the messages that holds a pose or an array of them. The whole message has the label `""`. */
  readonly poses: readonly PoseSummary[];
}

export interface Summary {
  readonly format: string;
  readonly size: string;
  readonly count: number;
  /** A file with no times is laid out by message number. */
  readonly axis: "seconds" | "message";
  readonly from: number;
  readonly to: number;
  /** When the robot was started, after however long it stood waiting. */
  readonly start: number;
  /** Says that the tail is cut or damaged. */
  readonly warning: string | undefined;
  readonly channels: readonly ChannelSummary[];
  /** Changes whenever the file does. */
  readonly revision: string;
  /** Whether the file has changed within the last few seconds, and does not end with the robot's stop. */
  readonly isGrowing: boolean;
}

/** How many of a file's bytes the server has read, while the page waits for the summary. */
export interface ReadProgress {
  readonly read: number;
  readonly size: number;
}

/** The places on the axis, and the values there. */
export type Line = [at: number[], values: number[]];

/** A number that JSON cannot hold is text: NaN, an infinity, or a long with all its digits. An absent value is `null`. */
export type Readout = number | string | boolean | null;

/** A field over a range of the axis, thinned for drawing. Each value holds until the next place. */
export interface Trace {
  readonly label: string;
  readonly isBoolean: boolean;
  readonly places: readonly number[];
  /** `"NaN"` stands for the infinities too, and `null` for a message that lacks the field. */
  readonly values: readonly (number | "NaN" | null)[];
}

/**
 * In inches and radians. The poses of one array have the same `at`. On request, `skipped` counts the earlier messages
 * that had no finite pose.
 */
export type Pose = [at: number, x: number, y: number, heading: number, skipped?: number];

/**
 * Whether a point lies more than a field's width beyond the walls. A robot that counts from a corner, or from where it
 * has started, stays nearer than that.
 */
export function isFarOff(x: number, y: number): boolean {
  return Math.abs(x) > 216 || Math.abs(y) > 216;
}

/** A message's place on the axis, and its number in its channel, which orders the messages at one place. */
export type MessageKey = readonly [at: number, row: number];

/** A row that comes after all messages at its place. */
export const LAST_ROW = Number.MAX_SAFE_INTEGER;

/**
 * A message with the values that were asked for. Those of a pose are x, y and heading. Those of an array of poses are
 * its length, and then x and y of each pose that is drawn.
 */
export type Sample = readonly [...key: MessageKey, ...values: Readout[]];

export function compareMessages(a: MessageKey | Sample, b: MessageKey | Sample): number {
  return a[0] - b[0] || a[1] - b[1];
}

/** Every message of a channel around some place, in the order of their keys. */
export interface Samples {
  readonly samples: readonly Sample[];
  /** The nearest messages that are left out, or `null` where there are none. */
  readonly before: MessageKey | null;
  readonly after: MessageKey | null;
}

export interface Rows {
  readonly columns: readonly string[];
  readonly rows: readonly { readonly at: number; readonly cells: readonly string[] }[];
  /** Present if these messages have more columns than are given. */
  readonly hasMoreColumns?: true;
}

export const ROWS_PER_PAGE = 50;
