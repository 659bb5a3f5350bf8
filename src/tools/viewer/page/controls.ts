import { goTo, pan, zoomBy, zoomToAll, zoomToMatch } from "./actions";
import { byId, onPress, setText, setUsable } from "./dom";
import { clamp, placeText } from "./numbers";
import type { Store } from "./store";
import { narrowestZoom, rounded, type Scene } from "./view";

/** How long the replay of a range takes if the file has no times. */
const UNTIMED_REPLAY_SECONDS = 20;

/** The bar above the views: replay, the slider, the zoom's buttons, and whether a growing log is followed. */
export class Controls {
  private readonly slider = byId<HTMLInputElement>("scrubber");
  private frame = 0;

  constructor(private readonly store: Store) {
    this.slider.oninput = () => this.slide(this.slider.valueAsNumber);
    this.slider.onkeydown = (event) => this.stepByMessage(event);
    const buttons = {
      play: () => (store.scene.isPlaying ? store.setPlaying(false) : this.play()),
      earlier: () => pan(store, -1),
      later: () => pan(store, 1),
      "zoom-in": () => zoomBy(store, 1 / 2),
      "zoom-out": () => zoomBy(store, 2),
      match: () => zoomToMatch(store),
      all: () => zoomToAll(store),
      follow: () => {
        store.setPlaying(false);
        goTo(store, store.scene.isFollowing ? store.scene.summary.to : "end");
      },
    };
    for (const [id, act] of Object.entries(buttons)) onPress(byId(id), act);
  }

  draw({ summary, from, to, now, isPlaying, isFollowing }: Scene): void {
    Object.assign(this.slider, { min: from, max: to, value: now, ariaValueText: placeText(summary, now) });
    setText(byId("play"), isPlaying ? "Pause" : "Play");
    const isAll = from === summary.from && to === summary.to;
    setUsable(byId("earlier"), from > summary.from);
    setUsable(byId("later"), to < summary.to);
    setUsable(byId("zoom-in"), to - from > 1.01 * narrowestZoom(summary));
    setUsable(byId("zoom-out"), !isAll);
    byId("all").ariaPressed = String(isAll);
    byId("match").ariaPressed = String(from === summary.start && to === summary.to);
    byId("match").hidden = summary.start === summary.from;
    byId("live").hidden = !summary.isGrowing;
    byId("follow").ariaPressed = String(isFollowing);
    const status = isFollowing ? "Live, following" : "Live, not following";
    setText(byId("live").firstElementChild as HTMLElement, status);
  }

  private slide(at: number): void {
    const { scene } = this.store;
    // The slider keeps fewer digits than a time has, so its ends can miss those of the range.
    const slack = (scene.to - scene.from) * 1e-6;
    const time = at >= scene.to - slack ? scene.to : at <= scene.from + slack ? scene.from : rounded(scene, at);
    goTo(this.store, time === scene.summary.to ? "end" : clamp(time, scene.from, scene.to));
  }

  /** An arrow key moves a slider by a hundredth, which among few messages would be rounded back to the same one. */
  private stepByMessage(event: KeyboardEvent): void {
    const { summary, now, from, to } = this.store.scene;
    if (summary.axis !== "message" || !event.key.startsWith("Arrow") || event.altKey || event.metaKey) return;
    event.preventDefault();
    this.slide(now + (/Right|Up/.test(event.key) ? 1 : -1) * Math.ceil((to - from) / 100));
  }

  private play(): void {
    const { store } = this;
    store.setPlaying(true);
    goTo(store, store.scene.now < store.scene.to ? store.scene.now : store.scene.from);
    let last = performance.now();
    // What rounding has taken from the time so far, which would otherwise change the speed.
    let remainder = 0;
    const advance = (): void => {
      const { scene } = store;
      if (!scene.isPlaying) return;
      const perSecond = scene.summary.axis === "seconds" ? 1 : (scene.to - scene.from) / UNTIMED_REPLAY_SECONDS;
      const clock = performance.now();
      const exact = scene.now + remainder + ((clock - last) / 1000) * perSecond;
      const time = clamp(rounded(scene, exact), scene.from, scene.to);
      [last, remainder] = [clock, exact - time];
      store.adjust({ time: time === scene.summary.to ? "end" : time });
      if (time < scene.to) this.frame = requestAnimationFrame(advance);
      else store.setPlaying(false);
    };
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(advance);
  }
}
