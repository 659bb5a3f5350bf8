/** What the server tells the page. */

export interface FieldSummary {
  readonly label: string;
  readonly path: readonly (string | number)[];
}

export interface PoseSummary extends FieldSummary {
  readonly isArray: boolean;
}

export interface ChannelSummary {
  readonly name: string;
  readonly count: number;
  readonly description: string;
  /** The fields that can be plotted. */
  readonly fields: readonly FieldSummary[];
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
}

/** The places on the axis, and the values there. */
export type Line = [at: number[], values: number[]];

/** In inches and radians. The poses of one array have the same `at`. */
export type Pose = [at: number, x: number, y: number, heading: number];

export interface Rows {
  readonly columns: readonly string[];
  readonly rows: readonly { readonly at: number; readonly cells: readonly string[] }[];
}

export const ROWS_PER_PAGE = 50;
