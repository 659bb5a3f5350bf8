import uPlot from "uplot";
import type { Trace } from "../api";
import { themeColour } from "./dom";
import { markText } from "./numbers";
import type { Range } from "./view";

const HEIGHT = 170;
const FONT = "12px system-ui, sans-serif";
const DIGIT_WIDTH = 7.7;

export interface ChartLine {
  readonly trace: Trace;
  readonly colour: string;
}

export interface Drawing {
  readonly lines: readonly ChartLine[];
  readonly range: Range;
  /** The range that the traces were made for. It differs from `range` while new ones are on their way. */
  readonly known: Range;
  readonly isTimed: boolean;
  /** The room to the left of the area. All plots have the same, so that one time is at one place in each. */
  readonly gutter: number;
}

/** Calls `use` for each value of a trace that holds somewhere in the range, with the part of the range where it does. */
function eachHeld(
  { places, values }: Trace,
  [from, to]: Range,
  use: (value: Trace["values"][number], start: number, end: number) => void,
): void {
  places.forEach((at, index) => {
    const next = places[index + 1] ?? Infinity;
    if (at <= to && (next > from || at === from)) use(values[index], Math.max(at, from), Math.min(next, to));
  });
}

/** The ends of the upright axis, in units of ten to the power of `exponent`. */
interface Height {
  readonly low: number;
  readonly high: number;
  readonly exponent: number;
}

function heightOf({ lines, known }: Drawing): Height {
  let [low, high] = [Infinity, -Infinity];
  for (const { trace } of lines) {
    if (trace.isBoolean) [low, high] = [Math.min(low, 0), Math.max(high, 1)];
    eachHeld(trace, known, (value) => {
      if (typeof value === "number") [low, high] = [Math.min(low, value), Math.max(high, value)];
    });
  }
  if (low > high) return { low: 0, high: 1, exponent: 0 };
  // uPlot cannot label very large or very small numbers, and a sensor that sees nothing may report the largest double.
  const magnitude = Math.floor(Math.log10(Math.max(-low, high) || 1));
  const exponent = magnitude >= 9 || magnitude < -4 ? Math.max(magnitude, -300) : 0;
  [low, high] = [low / 10 ** exponent, high / 10 ** exponent];
  // Marks that lie closer together than a double can tell apart could not be labelled.
  const margin = low === high ? Math.abs(low) / 10 || 1 : Math.max((high - low) / 10, Math.abs(high) * 1e-11);
  return { low: low - margin, high: high + margin, exponent };
}

/** The canvas of a plot. uPlot lays out the axes. The lines are drawn here, because each has places of its own. */
export class Chart {
  /** The room that the labels of the upright axis need. */
  labelWidth = 0;
  private readonly plot: uPlot;
  private readonly resizing: ResizeObserver;
  private drawing: Drawing = { lines: [], range: [0, 1], known: [0, 1], isTimed: true, gutter: 0 };
  private height = heightOf(this.drawing);

  /** `onLayout` is called when places have moved to other pixels. */
  constructor(holder: HTMLElement, onLayout: () => void) {
    const line = { stroke: () => themeColour("line"), width: 1 };
    const axis = { stroke: () => themeColour("muted"), grid: line, ticks: { ...line, size: 4 }, font: FONT, gap: 3 };
    const options: uPlot.Options = {
      width: 300,
      height: HEIGHT,
      padding: [10, 24, 0, 0],
      legend: { show: false },
      cursor: { show: false },
      scales: {
        x: { time: false, range: () => [...this.drawing.range] },
        y: { range: () => [this.height.low, this.height.high] },
      },
      series: [{}, { paths: () => null, points: { show: false } }],
      axes: [
        {
          ...axis,
          size: 24,
          space: (_chart, _axis, low, high) => 24 + DIGIT_WIDTH * markText(high, (high - low) / 10).length,
          values: (_chart, marks, _axis, _space, step) =>
            marks.map((at) => (this.drawing.isTimed || Number.isInteger(at) ? markText(at, step) : "")),
        },
        {
          ...axis,
          space: 22,
          size: (_chart, labels) => {
            if (labels) this.labelWidth = 10 + DIGIT_WIDTH * Math.max(4, ...labels.map(({ length }) => length));
            return Math.max(this.labelWidth, this.drawing.gutter);
          },
          values: (_chart, marks, _axis, _space, step) => marks.map((value) => this.heightLabel(value, step)),
        },
      ],
      hooks: { draw: [() => this.drawLines(), onLayout] },
    };
    this.plot = new uPlot(options, [[], []], holder);
    this.resizing = new ResizeObserver(() => this.plot.setSize({ width: holder.clientWidth, height: HEIGHT }));
    this.resizing.observe(holder);
  }

  /** The element that covers the area inside the axes. */
  get area(): HTMLElement {
    return this.plot.over;
  }

  /** The difference between the values at the top and at the bottom. */
  get span(): number {
    return (this.height.high - this.height.low) * 10 ** this.height.exponent;
  }

  /** How far below the top of the area a value lies, in CSS pixels. */
  depthOf(value: number): number {
    return this.plot.valToPos(value / 10 ** this.height.exponent, "y");
  }

  draw(drawing: Drawing): void {
    this.drawing = drawing;
    this.height = heightOf(drawing);
    this.plot.setData([[...drawing.range], [this.height.low, this.height.high]]);
    // uPlot measures its axes only when a scale has changed, and the gutter can change alone.
    this.plot.redraw(false, true);
  }

  close(): void {
    this.resizing.disconnect();
    this.plot.destroy();
  }

  private heightLabel(value: number, step: number): string {
    const { lines } = this.drawing;
    if (lines.length === 0) return "";
    if (lines.every(({ trace }) => trace.isBoolean)) return value === 0 || value === 1 ? String(value === 1) : "";
    const [text, { exponent }] = [markText(value, step), this.height];
    if (text === "0" || exponent === 0) return text;
    const [digits, power] = Number(text).toExponential().split("e");
    return `${digits}e${Number(power) + exponent}`;
  }

  private drawLines(): void {
    const { plot, drawing } = this;
    const { ctx: context, bbox } = plot;
    const pixel = uPlot.pxRatio;
    const xOf = (at: number): number => plot.valToPos(at, "x", true);
    context.save();
    context.beginPath();
    context.rect(bbox.left - pixel, 0, bbox.width + 2 * pixel, bbox.top + bbox.height);
    context.clip();
    const [bands, marks] = [new Path2D(), new Path2D()];
    for (const { trace, colour } of drawing.lines) {
      let isJoined = false;
      context.beginPath();
      eachHeld(trace, drawing.known, (value, start, end) => {
        const [left, right] = [xOf(start), xOf(end)];
        if (typeof value === "number") {
          const y = bbox.top + this.depthOf(value) * pixel;
          if (isJoined) context.lineTo(left, y);
          else context.moveTo(left - pixel / 2, y);
          context.lineTo(right, y);
        } else if (value === "NaN") {
          const width = Math.max(right - left, 2 * pixel);
          bands.rect(left, bbox.top, width, bbox.height);
          marks.rect(left - pixel, bbox.top - 6 * pixel, width + 2 * pixel, 6 * pixel);
        }
        isJoined = typeof value === "number";
      });
      Object.assign(context, { strokeStyle: themeColour(colour), lineWidth: 1.5 * pixel, lineJoin: "round" });
      context.stroke();
    }
    context.fillStyle = themeColour("fault");
    context.fill(marks);
    context.globalAlpha = 0.18;
    context.fill(bands);
    context.restore();
  }
}
