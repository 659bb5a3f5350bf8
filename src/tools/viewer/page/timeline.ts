import type { Summary } from "../api";
import { byId } from "./dom";

/** The moment and the stretch of the log that all views show. */
export class Timeline {
  now: number;
  from: number;
  to: number;
  readonly onMove = new Set<() => void>();
  readonly onZoom = new Set<() => void>();
  private readonly scrubber = byId<HTMLInputElement>("scrubber");
  private frame: number | undefined;

  constructor(public summary: Summary) {
    [this.from, this.to, this.now] = [summary.from, summary.to, summary.to];
    this.scrubber.oninput = () => this.move(this.scrubber.valueAsNumber);
    byId("unzoom").onclick = () => this.zoom(this.summary.from, this.summary.to);
    byId("play").onclick = () => (this.frame === undefined ? this.play() : this.pause());
    // A long wait before the match would squeeze it into a corner.
    const waited = summary.start - summary.from > (summary.to - summary.from) / 20;
    this.zoom(waited ? summary.start : summary.from, summary.to);
  }

  /** Follows the end of a log that has grown, unless the reader has zoomed or moved away from there. */
  grow(summary: Summary): void {
    const old = this.summary;
    const isNewAxis = summary.axis !== old.axis;
    this.summary = summary;
    if (isNewAxis || this.now >= old.to) this.now = summary.to;
    this.zoom(isNewAxis ? summary.from : this.from, isNewAxis || this.to >= old.to ? summary.to : this.to);
  }

  label(at: number): string {
    return this.summary.axis === "seconds" ? `${at.toFixed(3)} s` : `#${Math.round(at)}`;
  }

  move(at: number): void {
    this.now = Math.min(Math.max(at, this.from), this.to);
    this.scrubber.valueAsNumber = this.now;
    byId("now").textContent = this.label(this.now);
    this.onMove.forEach((listener) => listener());
  }

  zoom(from: number, to: number): void {
    if (!(from < to)) return;
    [this.from, this.to] = [from, to];
    Object.assign(this.scrubber, { min: from, max: to });
    byId("unzoom").hidden = from <= this.summary.from && to >= this.summary.to;
    this.onZoom.forEach((listener) => listener());
    this.move(this.now);
  }

  private play(): void {
    if (this.now >= this.to) this.move(this.from);
    byId("play").textContent = "Pause";
    const perSecond = this.summary.axis === "seconds" ? 1 : (this.to - this.from) / 20;
    let last = performance.now();
    const step = (): void => {
      const time = performance.now();
      this.move(this.now + ((time - last) / 1000) * perSecond);
      last = time;
      if (this.now < this.to) this.frame = requestAnimationFrame(step);
      else this.pause();
    };
    this.frame = requestAnimationFrame(step);
  }

  private pause(): void {
    if (this.frame !== undefined) cancelAnimationFrame(this.frame);
    this.frame = undefined;
    byId("play").textContent = "Play";
  }
}
