import type { Readout, Trace } from "../api";
import { setTick, toFault } from "./actions";
import { Chart } from "./chart";
import { type Query, Remote } from "./client";
import { byId, Changes, element, Parts, seriesColour, setText } from "./dom";
import { Gestures, listenToKeys, PLOT_KEYS } from "./gestures";
import { NextFault } from "./next-fault";
import { placeText, readoutText } from "./numbers";
import { Sampler } from "./sampler";
import type { Store } from "./store";
import type { Scene, Tick } from "./view";

const percentAlong = ({ from, to }: Scene, at: number): string => `${(100 * (at - from)) / (to - from)}%`;

/** One field in the readout, which is also the button that hides its line, and the dot on that line. */
class Entry {
  readonly node = element("button", { type: "button" });
  readonly dot = element("i", { className: "dot" });
  private readonly value = element("span", { className: "value" });
  private readonly swatch = element("i", { className: "swatch" });

  constructor(
    label: string,
    private readonly chart: Chart,
  ) {
    this.node.append(this.swatch, element("span", { className: "label" }, label), this.value);
    chart.area.append(this.dot);
  }

  draw(scene: Scene, tick: Tick, colour: string, shown: Readout | undefined): void {
    const number = Number(shown ?? NaN);
    this.node.ariaPressed = String(tick.kind === "plot");
    this.swatch.style.background = this.dot.style.background = `var(--${colour})`;
    setText(this.value, shown === undefined ? "…" : readoutText(shown, this.chart.span));
    this.value.title = String(shown ?? "");
    this.value.classList.toggle("fault", shown != null && !Number.isFinite(number));
    this.dot.hidden = tick.kind === "hidden" || !Number.isFinite(number);
    Object.assign(this.dot.style, { left: percentAlong(scene, scene.now), top: `${this.chart.depthOf(number)}px` });
  }

  close(): void {
    this.dot.remove();
  }
}

/** The ticked fields of one channel over time. */
class Plot {
  readonly node = element("div", { className: "card plot" });
  private readonly holder = element("div", { className: "chart", tabIndex: 0, role: "application" });
  private readonly cursor = element("div", { className: "cursor" });
  private readonly time = element("span", { className: "time" });
  private readonly readout = element("div", { className: "readout" });
  private readonly entries = new Parts<Entry>(this.readout);
  private readonly changes = new Changes();
  private readonly traces: Remote<Trace[], { from: number; to: number; revision: string }>;
  private readonly sampler: Sampler;
  private readonly nextFault: NextFault;
  readonly chart: Chart;
  private readonly gestures: Gestures;

  constructor(
    private readonly channel: string,
    private readonly store: Store,
  ) {
    this.nextFault = new NextFault(store, (name, message) => store.step(toFault(store, name, message), "fault"));
    const title = element("div", { className: "title" }, element("h2", {}, channel), this.nextFault.node, this.time);
    this.node.dataset.channel = channel;
    this.node.append(title, this.holder, this.readout);
    this.holder.ariaLabel = `Plot of ${channel}. ${PLOT_KEYS}`;
    this.traces = new Remote("traces", () => store.redraw());
    this.sampler = new Sampler(store);
    this.chart = new Chart(this.holder, () => store.redraw());
    this.chart.area.append(this.cursor);
    this.gestures = new Gestures(this.chart.area, store);
    listenToKeys(this.holder, store, this.sampler);
  }

  draw(scene: Scene, ticks: readonly Tick[], gutter: number): void {
    const fields: Query = ticks.map(({ label }) => ["field", label]);
    this.drawLines(scene, ticks, fields, gutter);
    this.drawReadout(scene, ticks, fields);
    this.cursor.style.left = percentAlong(scene, scene.now);
    this.gestures.drawSelection();
    this.nextFault.draw(scene, this.channel);
  }

  close(): void {
    for (const part of [this.traces, this.sampler, this.nextFault, this.chart]) part.close();
  }

  private drawLines({ summary, from, to, isDark }: Scene, ticks: readonly Tick[], fields: Query, gutter: number): void {
    const isCurrent = this.traces
      .about([["channel", this.channel], ...fields, ["axis", summary.axis]])
      .want({ from, to, revision: summary.revision });
    this.holder.ariaBusy = String(!isCurrent);
    const { latest } = this.traces;
    if (!this.changes.in(latest, from, to, isDark, gutter, ...ticks.map(({ kind }) => kind))) return;
    const lines = latest?.answer.map((trace, index) => ({ trace, colour: seriesColour(index) })) ?? [];
    this.chart.draw({
      lines: lines.filter((_, index) => ticks[index].kind === "plot"),
      range: [from, to],
      known: latest ? [latest.details.from, latest.details.to] : [from, to],
      isTimed: summary.axis === "seconds",
      gutter,
    });
  }

  private drawReadout(scene: Scene, ticks: readonly Tick[], fields: Query): void {
    const { sample, isPending } = this.sampler.read(scene, this.channel, fields);
    this.readout.ariaBusy = String(isPending);
    setText(
      this.time,
      sample ? `logged at ${placeText(scene.summary, sample[0])}` : isPending ? "…" : "no message yet",
    );
    const labels = ticks.map(({ label }) => label);
    this.entries
      .match(labels, (index) => new Entry(labels[index], this.chart))
      .forEach((entry, index) => {
        const tick = ticks[index];
        entry.draw(scene, tick, seriesColour(index), sample ? sample[2 + index] : isPending ? undefined : null);
        entry.node.onclick = () =>
          setTick(this.store, { ...tick, kind: tick.kind === "plot" ? "hidden" : "plot" }, true);
      });
  }
}

/** One plot for each channel that has a ticked field, because channels differ in their units. */
export class Plots {
  private readonly plots = new Parts<Plot>(byId("plots"));

  constructor(private readonly store: Store) {}

  draw(scene: Scene): void {
    const ticks = scene.ticks.filter(({ kind }) => kind !== "path");
    const names = [...new Set(ticks.map(({ channel }) => channel))];
    const plots = this.plots.match(names, (index) => new Plot(names[index], this.store));
    const gutter = Math.max(...plots.map(({ chart }) => chart.labelWidth));
    for (const [index, plot] of plots.entries()) {
      const own = ticks.filter(({ channel }) => channel === names[index]);
      plot.draw(scene, own, gutter);
    }
  }
}
