import uPlot from "uplot";
import type { ChannelSummary, Line } from "../api";
import { Asker } from "./client";
import { byId, element, seriesColour, shortNumber, themeColour } from "./dom";
import type { Timeline } from "./timeline";

const HEIGHT = 190;

/** The chosen fields of one channel over time. */
class Plot {
  readonly card: HTMLElement;
  readonly fields = new Set<string>();
  private readonly holder = element("div");
  private readonly asker = new Asker<Line[]>("lines");
  private chart: uPlot | undefined;

  constructor(
    private readonly channel: ChannelSummary,
    private readonly timeline: Timeline,
  ) {
    this.card = element("div", { className: "card plot" }, element("h2", {}, channel.name), this.holder);
    new ResizeObserver(() => this.chart?.setSize({ width: this.holder.clientWidth, height: HEIGHT })).observe(
      this.holder,
    );
  }

  async load(): Promise<void> {
    const { from, to } = this.timeline;
    const labels = [...this.fields];
    this.card.ariaBusy = "true";
    const range = [
      ["from", String(from)],
      ["to", String(to)],
    ];
    const lines = await this.asker.ask([
      ["channel", this.channel.name],
      ...range,
      ...labels.map((label) => ["field", label]),
    ]);
    if (!lines) return;
    this.chart?.destroy();
    this.chart = new uPlot(this.options(labels, from, to), uPlot.join(lines), this.holder);
    this.card.ariaBusy = "false";
    this.showMoment();
  }

  showMoment(): void {
    this.chart?.setCursor({ left: this.chart.valToPos(this.timeline.now, "x"), top: HEIGHT / 2 }, false);
  }

  remove(): void {
    this.asker.cancel();
    this.chart?.destroy();
    this.card.remove();
  }

  private options(labels: readonly string[], from: number, to: number): uPlot.Options {
    const { timeline } = this;
    const line = { stroke: themeColour("line"), width: 1 };
    const axis = { stroke: themeColour("muted"), grid: line, ticks: line };
    const tick = (value: number): string => (Math.abs(value) >= 1e6 ? value.toExponential(1) : shortNumber(value));
    // The lines have their points at different places, so each shows its latest one.
    const latest = (chart: uPlot, series: number, index: number): number => {
      while (index > 0 && chart.data[series][index] == null) index--;
      return index;
    };
    return {
      width: this.holder.clientWidth,
      height: HEIGHT,
      scales: { x: { time: false, range: [from, to] } },
      axes: [
        { ...axis, size: 30 },
        { ...axis, size: 56, values: (_, values) => values.map(tick) },
      ],
      cursor: { y: false, drag: { setScale: false }, dataIdx: latest },
      series: [
        {
          label: timeline.summary.axis === "seconds" ? "time" : "message",
          value: (_, at) => (at == null ? "–" : timeline.label(at)),
        },
        ...labels.map((label, index): uPlot.Series => ({
          label,
          stroke: seriesColour(index),
          width: 1.75,
          spanGaps: true,
          value: (_, value) => (value == null ? "–" : shortNumber(value)),
        })),
      ],
      hooks: {
        ready: [
          (chart) => {
            chart.over.addEventListener("pointermove", (event) => timeline.move(chart.posToVal(event.offsetX, "x")));
            chart.over.addEventListener("mouseleave", () => this.showMoment());
            chart.over.addEventListener("dblclick", () => timeline.zoom(timeline.summary.from, timeline.summary.to));
          },
        ],
        setSelect: [
          (chart) => {
            const { left, width } = chart.select;
            if (width > 4) timeline.zoom(chart.posToVal(left, "x"), chart.posToVal(left + width, "x"));
          },
        ],
      },
    };
  }
}

/** One plot for each channel that has a chosen field, because channels differ in their units. */
export class Plots {
  private readonly plots = new Map<string, Plot>();
  private readonly hint = element(
    "p",
    { className: "hint" },
    "Tick a field to plot it. Drag across a plot to zoom in.",
  );

  constructor(private readonly timeline: Timeline) {
    byId("plots").append(this.hint);
    timeline.onZoom.add(() => this.plots.forEach((plot) => void plot.load()));
    timeline.onMove.add(() => this.plots.forEach((plot) => plot.showMoment()));
  }

  show(channel: ChannelSummary, field: string, shown: boolean): void {
    const plot = this.plots.get(channel.name) ?? new Plot(channel, this.timeline);
    if (!this.plots.has(channel.name)) this.hint.before(plot.card);
    this.plots.set(channel.name, plot);
    if (shown) plot.fields.add(field);
    else plot.fields.delete(field);
    if (plot.fields.size > 0) return void plot.load();
    plot.remove();
    this.plots.delete(channel.name);
  }
}
