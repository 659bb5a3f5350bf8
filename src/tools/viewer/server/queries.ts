import { phaseMarkOf, PRE_START } from "../../../formats/log/format";
import { describe } from "../../../engine/shape/describe";
import { cached } from "../../../base/support/collections";
import {
  type ChannelSummary,
  type Line,
  type Pose,
  type PoseSummary,
  type Rows,
  ROWS_PER_PAGE,
  type Summary,
} from "../api";
import { formatBytes } from "../format-bytes";
import { cellText, Column, type FieldPath, isPlottable } from "../scan/columns";
import { type Item, Scan, type ScanOptions, type Series } from "../scan/scan";
import { PosePlaces, PoseTrack, valueAt } from "./poses";

/** Each query is one pass over the file that keeps a bounded answer, however long the file is. */
export interface Pass {
  readonly chunks: AsyncIterable<Uint8Array>;
  readonly options: ScanOptions;
}

const BUCKETS = 1500;
const MAX_COLUMNS_PER_CHANNEL = 256;
const MAX_CELL = 2000;

const placeOf = ({ axis }: Summary, item: Item): number => (axis === "seconds" ? item.elapsed : item.index);

async function eachItem(
  { chunks, options }: Pass,
  channel: string,
  use: (item: Item, scan: Scan) => void,
): Promise<void> {
  const scan: Scan = new Scan({ item: (item) => item.series.name === channel && use(item, scan) }, options);
  await scan.runToDamage(chunks);
}

interface Places {
  readonly columns: Column;
  readonly poses: PosePlaces;
}

function summariseChannel({ name, count, shapes }: Series, places: Places | undefined): ChannelSummary {
  const numeric = places?.columns.leaves().filter((column) => column.numeric) ?? [];
  const fields = numeric.map((column) => ({ label: column.label(""), path: column.path }));
  const poses = places?.poses.list() ?? [];
  const isPose = poses.some(({ label, isArray }) => label === "" && !isArray);
  return { name, count, description: describe(shapes[0], 4).slice(0, MAX_CELL), fields, isPose, poses };
}

export async function summarise({ chunks, options }: Pass, size: number): Promise<Summary> {
  const roots = new Map<Series, Places>();
  const newRoot = (): Places => ({ columns: new Column({ left: MAX_COLUMNS_PER_CHANNEL }), poses: new PosePlaces() });
  let start: number | undefined;
  const scan: Scan = new Scan(
    {
      item({ series, value, elapsed }) {
        if (series.name === PRE_START || phaseMarkOf(series.name, value) === PRE_START) start ??= elapsed;
        const places = cached(roots, series, newRoot);
        places.columns.visit(value, scan.printerFor(value));
        places.poses.visit(value);
      },
    },
    options,
  );
  const damage = await scan.runToDamage(chunks);
  const timed = scan.latest > scan.earliest;
  const kind = scan.format === "log" ? "Robot log" : "Object stream";
  return {
    format: `${kind} v${[...scan.versions].join(", v")}${scan.parts > 1 ? `, ${scan.parts} joined` : ""}`,
    size: formatBytes(size),
    count: scan.count,
    axis: timed ? "seconds" : "message",
    from: scan.earliest,
    to: timed ? scan.latest : Math.max(scan.count - 1, 1),
    start: start !== undefined && start < scan.latest ? start : scan.earliest,
    warning: damage
      ? `The file ${damage.limit ? "is beyond a limit" : "is damaged"}, and is shown up to there. ${damage.message}`
      : scan.truncated
        ? "The file ends inside an entry, as after a power cut. Every complete message is shown."
        : undefined,
    channels: [...scan.series.values()].map((series) => summariseChannel(series, roots.get(series))),
  };
}

function numberAt(value: unknown, path: FieldPath): number {
  const leaf = valueAt(value, path);
  return isPlottable(leaf) ? Number(leaf) : NaN;
}

/** Keeps the lowest and the highest point of each stretch of the axis, so that no spike is thinned away. */
class Extremes {
  /** The two outer buckets hold the nearest point on each side, for the line to reach the edges. */
  private readonly buckets: ([lowAt: number, low: number, highAt: number, high: number] | undefined)[] = new Array(
    BUCKETS + 3,
  );

  constructor(
    private readonly from: number,
    private readonly to: number,
  ) {}

  add(at: number, value: number): void {
    if (!Number.isFinite(value)) return;
    const { from, to } = this;
    const index = at < from ? 0 : at > to ? BUCKETS + 2 : 1 + Math.floor(((at - from) / (to - from)) * BUCKETS);
    const bucket = (this.buckets[index] ??= [at, value, at, value]);
    if (at < from || at > to) {
      if (Math.abs(at - from) < Math.abs(bucket[0] - from)) this.buckets[index] = [at, value, at, value];
    } else if (value < bucket[1]) [bucket[0], bucket[1]] = [at, value];
    else if (value >= bucket[3]) [bucket[2], bucket[3]] = [at, value];
  }

  line(): Line {
    const points = new Map<number, number>();
    for (const bucket of this.buckets) if (bucket) points.set(bucket[0], bucket[1]).set(bucket[2], bucket[3]);
    const places = [...points.keys()].sort((a, b) => a - b);
    return [places, places.map((at) => points.get(at) as number)];
  }
}

export async function lines(
  pass: Pass,
  summary: Summary,
  channel: string,
  paths: readonly FieldPath[],
  from: number,
  to: number,
): Promise<Line[]> {
  const extremes = paths.map(() => new Extremes(from, to));
  await eachItem(pass, channel, (item) => {
    for (let index = 0; index < paths.length; index++)
      extremes[index].add(placeOf(summary, item), numberAt(item.value, paths[index]));
  });
  return extremes.map((each) => each.line());
}

export async function poses(pass: Pass, summary: Summary, channel: string, place: PoseSummary): Promise<Pose[]> {
  const track = new PoseTrack(place);
  await eachItem(pass, channel, (item) => track.add(placeOf(summary, item), item.value));
  return track.poses();
}

export async function rows({ chunks, options }: Pass, summary: Summary, channel: string, first: number): Promise<Rows> {
  const root = new Column({ left: MAX_COLUMNS_PER_CHANNEL });
  const page: { at: number; cells: Map<Column, string> }[] = [];
  async function* untilFull(): AsyncIterable<Uint8Array> {
    for await (const chunk of chunks) {
      if (page.length === ROWS_PER_PAGE) return;
      yield chunk;
    }
  }
  await eachItem({ chunks: untilFull(), options }, channel, (item, scan) => {
    if (item.series.count <= first || page.length === ROWS_PER_PAGE) return;
    const cells = new Map<Column, string>();
    const json = scan.printerFor(item.value);
    root.visit(item.value, json, (column, leaf) => cells.set(column, cellText(leaf, json).slice(0, MAX_CELL)));
    page.push({ at: placeOf(summary, item), cells });
  });
  const columns = root.leaves();
  return {
    columns: columns.map((column) => column.label("")),
    rows: page.map(({ at, cells }) => ({ at, cells: columns.map((column) => cells.get(column) ?? "") })),
  };
}
