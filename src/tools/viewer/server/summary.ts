import type { Stats } from "node:fs";
import { cached } from "../../../base/support/collections";
import { describe } from "../../../engine/shape/describe";
import { phaseMarkOf, POST_STOP, PRE_START } from "../../../formats/log/format";
import type { ChannelSummary, Summary } from "../api";
import type { CatNotation } from "../cat-notation";
import { formatBytes } from "../format-bytes";
import { Column } from "../scan/columns";
import { type Item, Scan, type Series } from "../scan/scan";
import { PosePlaces } from "./poses";
import type { Pass } from "./question";
import { holdsNonFinite, isNonFinite, MAX_COLUMNS, shortened } from "./values";

/** A file that has changed this recently is taken to be still written. */
const GROWING_MS = 10_000;

/** The part of a summary that depends only on the file's bytes, and so can be kept. */
export interface Survey extends Omit<Summary, "size" | "revision" | "isGrowing"> {
  readonly endsInsideEntry: boolean;
  readonly endsWithStop: boolean;
}

/** Learns what the messages of one channel hold. */
class ChannelSurvey {
  private readonly budget = { left: MAX_COLUMNS };
  private readonly columns = new Column(this.budget);
  private readonly poses = new PosePlaces();
  private nonFiniteCount = 0;
  private firstNonFinite: { elapsed: number; index: number; row: number; fields: string[] } | undefined;

  add({ series, value, elapsed, index }: Item, json: CatNotation): void {
    this.columns.visit(value, json);
    this.poses.visit(value);
    if (!holdsNonFinite(value)) return;
    this.nonFiniteCount++;
    if (this.firstNonFinite && this.firstNonFinite.elapsed <= elapsed) return;
    const fields: string[] = [];
    this.columns.visit(value, json, (column, leaf) => isNonFinite(leaf) && fields.push(column.label("")));
    this.firstNonFinite = { elapsed, index, row: series.count - 1, fields };
  }

  summary({ name, count, shapes }: Series, isTimed: boolean): ChannelSummary {
    const [leaves, poses, first] = [this.columns.leaves(), this.poses.list(), this.firstNonFinite];
    return {
      name,
      count,
      description: shortened(describe(shapes[0], 4)),
      fields: leaves.filter(({ numeric }) => numeric).map((column) => ({ label: column.label(""), path: column.path })),
      otherFields: leaves.filter(({ numeric }) => !numeric).map((column) => column.label("")),
      hasMoreFields: this.budget.left < 0,
      nonFinite: first && {
        count: this.nonFiniteCount,
        first: isTimed ? first.elapsed : first.index,
        row: first.row,
        fields: first.fields,
      },
      isPose: poses.some(({ label, isArray }) => label === "" && !isArray),
      poses,
    };
  }
}

export async function surveyOf({ chunks, options }: Pass): Promise<Survey> {
  const surveys = new Map<Series, ChannelSurvey>();
  const surveyFor = (series: Series): ChannelSurvey => cached(surveys, series, () => new ChannelSurvey());
  let start: number | undefined;
  let endsWithStop = false;
  const scan: Scan = new Scan(
    {
      item(item) {
        const { series, value, elapsed } = item;
        const mark = phaseMarkOf(series.name, value) ?? series.name;
        if (mark === PRE_START) start ??= elapsed;
        endsWithStop = mark === POST_STOP;
        surveyFor(series).add(item, scan.printerFor(value));
      },
    },
    options,
  );
  const damage = await scan.runToDamage(chunks);
  const isTimed = scan.latest > scan.earliest;
  const kind = scan.format === "log" ? "Robot log" : "Object stream";
  return {
    format: `${kind} v${[...scan.versions].join(", v")}${scan.parts > 1 ? `, ${scan.parts} joined` : ""}`,
    count: scan.count,
    axis: isTimed ? "seconds" : "message",
    from: scan.earliest,
    to: isTimed ? scan.latest : Math.max(scan.count - 1, 1),
    start: start !== undefined && start < scan.latest ? start : scan.earliest,
    warning:
      damage &&
      `The file ${damage.limit ? "is beyond a limit" : "is damaged"}, and is shown up to there. ${damage.message}`,
    endsInsideEntry: scan.truncated,
    endsWithStop: endsWithStop && !scan.truncated,
    channels: [...scan.series.values()].map((series) => surveyFor(series).summary(series, isTimed)),
  };
}

export function revisionOf({ ino, size, mtimeMs }: Stats): string {
  return `${ino}-${size}-${mtimeMs}`;
}

export function summarise({ endsInsideEntry, endsWithStop, ...survey }: Survey, stats: Stats): Summary {
  // A file that was copied from a robot may be dated in the future.
  const isGrowing = !endsWithStop && Math.abs(Date.now() - stats.mtimeMs) < GROWING_MS;
  const cut =
    "The file ends inside an entry and is not growing, as after a power cut. Every complete message is shown.";
  return {
    ...survey,
    size: formatBytes(stats.size),
    warning: survey.warning ?? (endsInsideEntry && !isGrowing ? cut : undefined),
    revision: revisionOf(stats),
    isGrowing,
  };
}
