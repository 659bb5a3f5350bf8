import type { Summary } from "../api";
import { Address } from "./address";
import { clamp } from "./numbers";
import { presetFor } from "./preset";
import { channelNamed, isInLog, pageOf, rangeOf, type Scene, type View } from "./view";

const darkMode = matchMedia("(prefers-color-scheme: dark)");

/** The one state of the page. The controls change it, and each change writes the address and draws the page again. */
export class Store {
  private readonly address = new Address((view) => this.visit(view));
  private chosen = this.address.read();
  private preset: Pick<View, "ticks" | "table">;
  /** The place under the mouse. It stands in for the time until the mouse leaves the plot, and is not in the address. */
  private pointed: number | undefined;
  private isPlaying = false;
  private isDrawDue = false;

  constructor(
    private summary: Summary,
    private readonly draw: (scene: Scene) => void,
  ) {
    this.preset = presetFor(summary);
    darkMode.addEventListener("change", () => this.redraw());
    this.redraw();
  }

  get view(): View {
    const { chosen, preset } = this;
    return { ...chosen, ticks: chosen.ticks ?? preset.ticks, table: chosen.table ?? preset.table };
  }

  get scene(): Scene {
    const { view, summary, isPlaying } = this;
    const [from, to] = rangeOf(view, summary);
    const table = channelNamed(summary, view.table);
    const now = clamp(this.pointed ?? (view.time === "end" ? to : view.time), from, to);
    return {
      summary,
      ticks: view.ticks?.filter((tick) => isInLog(summary, tick)) ?? [],
      table,
      heldPage: table && view.row !== undefined ? pageOf(view.row, table) : undefined,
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
  step(change: Partial<View>): void {
    this.address.push(this.choose(change));
  }

  /** A change that comes in great numbers, such as a move of the time. */
  adjust(change: Partial<View>): void {
    this.address.replace(this.choose(change));
  }

  point(at: number | undefined): void {
    this.pointed = this.isPlaying ? undefined : at;
    this.redraw();
  }

  setPlaying(isPlaying: boolean): void {
    this.isPlaying = isPlaying;
    this.point(undefined);
  }

  setSummary(summary: Summary): void {
    const isNewAxis = summary.axis !== this.summary.axis;
    [this.summary, this.preset] = [summary, presetFor(summary)];
    // A place that was chosen as a message's number means nothing in seconds.
    if (isNewAxis) {
      this.visit({ ...this.chosen, zoom: "match", time: "end" });
      this.address.replace(this.chosen);
    }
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

  private choose(change: Partial<View>): View {
    const old = this.view;
    // A zoom that has moved along with the end of the log is changed from where it now is.
    const view = { ...old, zoom: typeof old.zoom === "string" ? old.zoom : rangeOf(old, this.summary), ...change };
    if (view.message?.at !== view.time) view.message = undefined;
    // A zoom that had to change to hold the time stays as it now is, and does not spring back.
    const range = rangeOf(view, this.summary);
    const isMatch = view.zoom === "match" && range[0] === this.summary.start;
    this.chosen = { ...view, zoom: isMatch ? "match" : typeof view.zoom === "string" ? "all" : range };
    this.point(undefined);
    return this.chosen;
  }

  private visit(view: View): void {
    this.chosen = view;
    this.setPlaying(false);
  }
}
