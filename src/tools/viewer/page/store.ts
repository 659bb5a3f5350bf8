import type { Summary } from "../api";
import { Address, type AddressEntry } from "./address";
import { clamp } from "./numbers";
import { presetFor } from "./preset";
import { channelNamed, isInLog, isLive, placeAlong, rangeOf, type Scene, type View } from "./view";

const darkMode = matchMedia("(prefers-color-scheme: dark)");

/** Steps that come many in a row, and which Back undoes together. */
type StepSeries = "zoom" | "pinch" | "fault";

/** The one state of the page. The controls change it, and each change writes the address and draws the page again. */
export class Store {
  private readonly address = new Address((view) => this.visit(view));
  private chosen = this.address.read();
  private preset: Pick<View, "ticks" | "table">;
  /**
   * How far along a plot the mouse is, from 0 to 1. The place there stands in for the time until the mouse leaves, and
   * changes as a growing log moves under it. It is not in the address.
   */
  private pointed: number | undefined;
  /** The series of steps that the newest entry of the history belongs to. */
  private series: StepSeries | undefined;
  private isPlaying = false;
  private isDrawDue = false;

  constructor(
    private summary: Summary,
    private readonly draw: (scene: Scene) => void,
  ) {
    this.preset = presetFor(summary);
    darkMode.addEventListener("change", () => this.redraw());
    if (isLive(this.scene)) this.address.replace(this.entry);
    this.redraw();
  }

  get view(): View {
    const { chosen, preset } = this;
    return { ...chosen, ticks: chosen.ticks ?? preset.ticks, table: chosen.table ?? preset.table };
  }

  get scene(): Scene {
    const { view, summary, isPlaying } = this;
    const [from, to] = rangeOf(view, summary);
    const time = view.time === "end" ? to : clamp(view.time, from, to);
    const now = this.pointed === undefined ? time : placeAlong({ summary, from, to }, this.pointed);
    return {
      summary,
      ticks: view.ticks?.filter((tick) => isInLog(summary, tick)) ?? [],
      table: channelNamed(summary, view.table),
      heldRow: view.row,
      from,
      to,
      now,
      message: view.message?.at === now ? view.message : undefined,
      isFollowing: view.time === "end",
      isPlaying,
      isDark: darkMode.matches,
    };
  }

  /** A step that Back undoes, such as a tick or a zoom. */
  step(change: Partial<View>, series?: StepSeries): void {
    if (series && series === this.series) return this.adjust(change);
    this.series = series;
    this.choose(change);
    this.address.push(this.entry);
  }

  /** A change that comes in great numbers, such as a move of the time. */
  adjust(change: Partial<View>): void {
    this.choose(change);
    this.address.replace(this.entry);
  }

  point(fraction: number | undefined): void {
    this.pointed = this.isPlaying ? undefined : fraction;
    this.redraw();
  }

  setPlaying(isPlaying: boolean): void {
    this.isPlaying = isPlaying;
    this.point(undefined);
  }

  setSummary(summary: Summary): void {
    const isNewAxis = summary.axis !== this.summary.axis;
    const wasLive = isLive(this.scene);
    [this.summary, this.preset] = [summary, presetFor(summary)];
    // A place that was chosen as a message's number means nothing in seconds.
    if (isNewAxis) this.visit({ ...this.chosen, zoom: "match", time: "end" });
    if (isNewAxis || wasLive || isLive(this.scene)) this.address.replace(this.entry);
    this.redraw();
  }

  /** Several changes in a row are drawn once. */
  redraw(): void {
    if (this.isDrawDue) return;
    this.isDrawDue = true;
    queueMicrotask(() => {
      this.isDrawDue = false;
      this.draw(this.scene);
    });
  }

  private get entry(): AddressEntry {
    const { chosen, scene } = this;
    const zoom = typeof chosen.zoom === "string" ? chosen.zoom : ([scene.from, scene.to] as const);
    return { view: { ...chosen, zoom, time: isLive(scene) ? scene.to : chosen.time }, isLive: isLive(scene) };
  }

  private choose(change: Partial<View>): void {
    const old = this.view;
    // A zoom that has moved along with the end of the log is changed from where it now is.
    const view = { ...old, zoom: typeof old.zoom === "string" ? old.zoom : rangeOf(old, this.summary), ...change };
    if (view.message?.at !== view.time) view.message = undefined;
    // A zoom that had to change to hold the time stays as it now is, and does not spring back.
    const range = rangeOf(view, this.summary);
    const isMatch = view.zoom === "match" && range[0] === this.summary.start;
    this.chosen = { ...view, zoom: isMatch ? "match" : typeof view.zoom === "string" ? "all" : range };
    this.point(undefined);
  }

  private visit(view: View): void {
    this.chosen = view;
    this.series = undefined;
    this.setPlaying(false);
  }
}
