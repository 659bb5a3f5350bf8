import {
  compareMessages,
  type NonFiniteMessage,
  type Pose,
  type Readout,
  type Rows,
  ROWS_PER_PAGE,
  type Samples,
} from "../api";
import { poseReadouts, PoseTrack } from "../index/poses";
import { holdsNonFinite, MAX_COLUMNS, nonFiniteFields, readoutOf, shortened, valueAt } from "../index/values";
import { cellText, Column } from "../scan/columns";
import type { Question } from "./question";
import { SampleWindow } from "./sample-window";
import { lines, traces } from "./traces";

/** A log of up to this size answers so quickly that it is better to spare the page a request for each move of the mouse. */
const SMALL_LOG_BYTES = 8e6;

/** The exact values around `at` and `row`, of each `field` or else of one `pose`. A replay asks for a `wide` window. */
async function samples(question: Question): Promise<Samples> {
  const poseLabel = question.parameters.get("pose");
  const [fields, pose] = [question.fields(), poseLabel === null ? undefined : question.pose(poseLabel)];
  const read = (message: unknown): Readout[] =>
    pose ? poseReadouts(message, pose) : fields.map(({ path }) => readoutOf(valueAt(message, path)));
  const isWide = question.parameters.has("wide") || question.fileSize <= SMALL_LOG_BYTES;
  const window = new SampleWindow(question.key(), isWide);
  const near = window.choose(question.segments, pose ? 3 : fields.length);
  await question.read(near, (key, message) => window.add(key, () => read(message)));
  return window.finish();
}

async function poses(question: Question): Promise<Pose[]> {
  const { parameters, channel } = question;
  if (!parameters.has("field") && !channel.poses.some(({ label }) => label === "")) return [];
  const place = question.pose(parameters.get("field") ?? "");
  const gathered = question.index?.tracks.find((track) => track.place.label === place.label);
  const track = gathered ?? new PoseTrack(place, 0);
  if (!gathered) await question.read(question.segments, ([at], message) => track.add(at, message));
  return parameters.has("skipped") ? track.poses() : track.poses().map(([at, x, y, heading]) => [at, x, y, heading]);
}

async function rows(question: Question): Promise<Rows> {
  const first = Math.max(Math.floor(question.number("first", 0)), 0);
  const end = first + ROWS_PER_PAGE;
  const budget = { left: MAX_COLUMNS };
  const root = new Column(budget);
  const page: { at: number; cells: Map<Column, string> }[] = [];
  const segments = question.segments.filter(({ firstRow, count }) => firstRow < end && firstRow + count > first);
  await question.read(segments, ([at, row], message, scan) => {
    if (row < first || row >= end) return;
    const cells = new Map<Column, string>();
    const json = scan.printerFor(message);
    root.visit(message, json, (column, leaf) => cells.set(column, shortened(cellText(leaf, json))));
    page.push({ at, cells });
  });
  const columns = root.leaves();
  return {
    columns: columns.map((column) => column.label("")),
    rows: page.map(({ at, cells }) => ({ at, cells: columns.map((column) => cells.get(column) ?? "") })),
    hasMoreColumns: budget.left < 0 || undefined,
  };
}

/** The first message after `at` and `row` that holds NaN or an infinity. */
async function nextNonFinite(question: Question): Promise<NonFiniteMessage | null> {
  const after = question.key();
  const candidates = question.segments
    .flatMap((segment) => (segment.nonFinite ? [{ segment, keys: segment.nonFinite }] : []))
    .filter(({ keys }) => compareMessages(keys[1], after) > 0)
    .sort((a, b) => compareMessages(a.keys[0], b.keys[0]));
  // Of the segments whose faulty messages all come later, only the first can hold the next one.
  const needed = candidates.findLastIndex(({ keys }) => compareMessages(keys[0], after) <= 0) + 2;
  const segments = candidates.slice(0, needed).map(({ segment }) => segment);
  let next: NonFiniteMessage | null = null;
  await question.read(segments, (key, message, scan) => {
    const [at, row] = key;
    if (compareMessages(key, after) <= 0 || (next && next.at <= at) || !holdsNonFinite(message)) return;
    next = { at, row, fields: nonFiniteFields(message, scan.printerFor(message)) };
  });
  return next;
}

/** What can be asked about a channel, by the last part of the address. */
export const QUERIES = new Map<string, (question: Question) => Promise<unknown>>(
  Object.entries({ lines, traces, samples, poses, rows, "next-non-finite": nextNonFinite }),
);
