import type { FieldPoint } from "../index/segment";

const STRETCHES = 1500;

const compare = (a: FieldPoint, b: FieldPoint): number => a.at - b.at || a.row - b.row;

/**
 * The points that a stretch of the axis keeps. `low` and `high` save the spikes, `first` and `last` give the value that
 * holds between stretches, and `nonFinite` saves a single NaN.
 */
type Stretch = Partial<Record<"first" | "last" | "low" | "high" | "nonFinite", FieldPoint>>;

/** Thins one field over a range of the axis to a bounded number of points. They may arrive in any order. */
export class Thinning {
  private readonly stretches: Stretch[] = [];
  /** The nearest point on each side of the range, for the line to reach the edges. */
  private before: FieldPoint | undefined;
  private after: FieldPoint | undefined;

  constructor(
    private readonly from: number,
    private readonly to: number,
  ) {}

  add(point: FieldPoint): void {
    const { from, to } = this;
    const { at, value } = point;
    if (at < from) {
      if (!this.before || compare(point, this.before) > 0) this.before = point;
    } else if (at > to) {
      if (!this.after || compare(point, this.after) < 0) this.after = point;
    } else {
      const stretch = (this.stretches[Math.floor(((at - from) / (to - from)) * STRETCHES)] ??= {});
      if (!stretch.first || compare(point, stretch.first) < 0) stretch.first = point;
      if (!stretch.last || compare(point, stretch.last) > 0) stretch.last = point;
      if (value === null) return;
      if (!Number.isFinite(value)) return void (stretch.nonFinite ??= point);
      if (value < (stretch.low?.value ?? Infinity)) stretch.low = point;
      if (value >= (stretch.high?.value ?? -Infinity)) stretch.high = point;
    }
  }

  /** The chosen points of each stretch, in the order of time. */
  points(...kinds: (keyof Stretch)[]): FieldPoint[] {
    const points = this.before ? [this.before] : [];
    this.stretches.forEach((stretch) => {
      for (const kind of kinds) if (stretch[kind]) points.push(stretch[kind]);
    });
    if (this.after) points.push(this.after);
    return points.sort(compare).filter(({ row }, index) => row !== points[index - 1]?.row);
  }
}
