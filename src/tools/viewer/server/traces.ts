import type { Line, Trace } from "../api";
import type { Segment } from "../index/segment";
import { valueAt } from "../index/values";
import { isPlottable } from "../scan/columns";
import type { Question } from "./question";
import { Thinning } from "./thinning";

/** A segment that is narrower than this share of the range takes a pixel or two, so its outline looks like the whole. */
const OUTLINED_SHARE = 1 / 500;

interface ThinnedField {
  readonly label: string;
  readonly path: readonly (string | number)[];
  readonly thinning: Thinning;
  isBoolean: boolean;
}

function fieldsOf(question: Question): ThinnedField[] {
  const [fields, range] = [question.fields(), question.range()];
  return fields.map((field) => ({ ...field, thinning: new Thinning(...range), isBoolean: true }));
}

function readInto(
  fields: readonly ThinnedField[],
  question: Question,
  segments: readonly Segment[],
  keeps: (value: number | null) => boolean,
): Promise<void> {
  return question.read(segments, ([at, row], message) => {
    for (const field of fields) {
      const leaf = valueAt(message, field.path);
      const value = isPlottable(leaf) ? Number(leaf) : null;
      field.isBoolean &&= value === null || typeof leaf === "boolean";
      if (keeps(value)) field.thinning.add({ at, row, value });
    }
  });
}

/** The finite values alone, from the whole channel. The page draws `traces`, but scripts may depend on this answer. */
export async function lines(question: Question): Promise<Line[]> {
  const fields = fieldsOf(question);
  await readInto(fields, question, question.segments, Number.isFinite);
  return fields.map(({ thinning }) => {
    const points = new Map(thinning.points("low", "high").map(({ at, value }) => [at, value as number]));
    return [[...points.keys()], [...points.values()]];
  });
}

export async function traces(question: Question): Promise<Trace[]> {
  const [fields, [from, to]] = [fieldsOf(question), question.range()];
  const outlines = fields.flatMap((field) => question.index?.outlineOf(field) ?? []);
  const outlineIsEnough = ({ earliest: [first], latest: [last] }: Segment): boolean =>
    last < from || first > to || (first >= from && last <= to && last - first <= (to - from) * OUTLINED_SHARE);
  let unread = question.segments;
  if (outlines.length === fields.length) {
    const outlined = unread.filter(outlineIsEnough);
    unread = unread.filter((segment) => !outlineIsEnough(segment));
    outlines.forEach(({ field, isBoolean }, index) => {
      fields[index].isBoolean = isBoolean;
      for (const segment of outlined) for (const point of segment.outline(field)) fields[index].thinning.add(point);
    });
  }
  await readInto(fields, question, unread, () => true);
  return fields.map(({ label, isBoolean, thinning }) => {
    const points = thinning.points("first", "last", "low", "high", "nonFinite");
    const values = points.map(({ value }) => (value === null || Number.isFinite(value) ? value : "NaN"));
    return { label, isBoolean, places: points.map(({ at }) => at), values };
  });
}
