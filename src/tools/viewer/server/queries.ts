import {
  LAST_ROW,
  type Line,
  type Pose,
  type Readout,
  type Rows,
  ROWS_PER_PAGE,
  type Samples,
  type Trace,
} from "../api";
import { cellText, Column, isPlottable } from "../scan/columns";
import { poseReadouts, PoseTrack } from "./poses";
import type { Question } from "./question";
import { MAX_COLUMNS, readoutOf, shortened, valueAt } from "./values";
import { SampleWindow } from "./sample-window";
import { Thinning } from "./thinning";

interface ThinnedField {
  readonly label: string;
  readonly thinning: Thinning;
  isBoolean: boolean;
}

async function thinFields(question: Question, keeps: (value: number | null) => boolean): Promise<ThinnedField[]> {
  const [asked, range] = [question.fields(), question.range()];
  const fields = asked.map(({ label, path }) => ({ label, path, thinning: new Thinning(...range), isBoolean: true }));
  await question.eachMessage((at, item) => {
    for (const field of fields) {
      const leaf = valueAt(item.value, field.path);
      const value = isPlottable(leaf) ? Number(leaf) : null;
      field.isBoolean &&= value === null || typeof leaf === "boolean";
      if (keeps(value)) field.thinning.add({ at, row: item.series.count, value });
    }
  });
  return fields;
}

/** The finite values alone. The page draws `traces`, but scripts may depend on this answer. */
async function lines(question: Question): Promise<Line[]> {
  return (await thinFields(question, Number.isFinite)).map(({ thinning }) => {
    const points = new Map(thinning.points("low", "high").map(({ at, value }) => [at, value as number]));
    return [[...points.keys()], [...points.values()]];
  });
}

async function traces(question: Question): Promise<Trace[]> {
  return (await thinFields(question, () => true)).map(({ label, isBoolean, thinning }) => {
    const points = thinning.points("first", "last", "low", "high", "nonFinite");
    const values = points.map(({ value }) => (value === null || Number.isFinite(value) ? value : "NaN"));
    return { label, isBoolean, places: points.map(({ at }) => at), values };
  });
}

/** The exact values around `at` and `row`, of each `field` or else of one `pose`. */
async function samples(question: Question): Promise<Samples> {
  const poseLabel = question.parameters.get("pose");
  const [fields, pose] = [question.fields(), poseLabel === null ? undefined : question.pose(poseLabel)];
  const read = (message: unknown): Readout[] =>
    pose ? poseReadouts(message, pose) : fields.map(({ path }) => readoutOf(valueAt(message, path)));
  const window = new SampleWindow([question.place("at"), question.number("row", LAST_ROW)]);
  await question.eachMessage((at, { series, value }) => window.add([at, series.count - 1], () => read(value)));
  return window.finish();
}

async function poses(question: Question): Promise<Pose[]> {
  const { parameters, channel } = question;
  if (!parameters.has("field") && !channel.poses.some(({ label }) => label === "")) return [];
  const track = new PoseTrack(question.pose(parameters.get("field") ?? ""), parameters.has("skipped"));
  await question.eachMessage((at, item) => track.add(at, item.value));
  return track.poses();
}

async function rows(question: Question): Promise<Rows> {
  const first = question.number("first", 0);
  const budget = { left: MAX_COLUMNS };
  const root = new Column(budget);
  const page: { at: number; cells: Map<Column, string> }[] = [];
  const isFull = (): boolean => page.length === ROWS_PER_PAGE;
  await question.eachMessage((at, item, scan) => {
    if (item.series.count <= first || isFull()) return;
    const cells = new Map<Column, string>();
    const json = scan.printerFor(item.value);
    root.visit(item.value, json, (column, leaf) => cells.set(column, shortened(cellText(leaf, json))));
    page.push({ at, cells });
  }, isFull);
  const columns = root.leaves();
  return {
    columns: columns.map((column) => column.label("")),
    rows: page.map(({ at, cells }) => ({ at, cells: columns.map((column) => cells.get(column) ?? "") })),
    hasMoreColumns: budget.left < 0 || undefined,
  };
}

/** What can be asked about a channel, by the last part of the address. */
export const QUERIES = new Map<string, (question: Question) => Promise<unknown>>(
  Object.entries({ lines, traces, samples, poses, rows }),
);
