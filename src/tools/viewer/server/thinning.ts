const STRETCHES = 1500;

/** A field's value in one message, which is `null` if the message lacks the field. */
export interface Point {
  readonly at: number;
  readonly row: number;
  readonly value: number | null;
}

/**
 * The points that a stretch of the axis keeps. `low` and `high` save the spikes, `first` and `last` give the value that
 * holds between stretches, and `nonFinite` saves a single NaN.
 */
type Stretch = Partial<Record<"first" | "last" | "low" | "high" | "nonFinite", Point>>;

/** Thins one field over a range of the axis to a bounded number of points. */
export class Thinning {
  private readonly stretches: Stretch[] = [];
  /** The nearest point on each side of the range, for the line to reach the edges. */
  private before: Point | undefined;
  private after: Point | undefined;

  constructor(
    private readonly from: number,
    private readonly to: number,
  ) {}

  add(point: Point): void {
    const { from, to } = this;
    const { at, value } = point;
    if (at < from) {
      if (!this.before || at >= this.before.at) this.before = point;
    } else if (at > to) {
      if (!this.after || at < this.after.at) this.after = point;
    } else {
      const stretch = (this.stretches[Math.floor(((at - from) / (to - from)) * STRETCHES)] ??= {});
      if (!stretch.first || at < stretch.first.at) stretch.first = point;
      if (!stretch.last || at >= stretch.last.at) stretch.last = point;
      if (value === null) return;
      if (!Number.isFinite(value)) return void (stretch.nonFinite ??= point);
      if (value < (stretch.low?.value ?? Infinity)) stretch.low = point;
      if (value >= (stretch.high?.value ?? -Infinity)) stretch.high = point;
    }
  }

  /** The chosen points of each stretch, in the order of time. */
  points(...kinds: (keyof Stretch)[]): Point[] {
    const inside = this.stretches.flatMap((stretch) => kinds.map((kind) => stretch[kind]));
    const points = [...new Set([this.before, ...inside, this.after])].filter((point) => point !== undefined);
    return points.sort((a, b) => a.at - b.at || a.row - b.row);
  }
}
