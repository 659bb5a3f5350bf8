import { goTo, pan, rounded, zoomBy, zoomTo } from "./actions";
import { element } from "./dom";
import { clamp } from "./numbers";
import type { Sampler } from "./sampler";
import type { Store } from "./store";

/** A pointer that moves fewer pixels than this has clicked or tapped. */
const SHORTEST_DRAG = 8;

/** A finger or the mouse, while it is down. */
interface Grip {
  /** The place on the axis where it went down, which stays the same while a growing log moves under it. */
  readonly at: number;
  readonly startX: number;
  x: number;
}

/** What the mouse and fingers do on a plot: pointing shows a time, a click sets it, and a drag or a pinch zooms. */
export class Gestures {
  private readonly grips = new Map<number, Grip>();
  private readonly selection = element("div", { className: "selection", hidden: true });
  /** A second finger makes a gesture a pinch until all fingers are up. A pinch is one step in the history. */
  private pinch: "none" | "begun" | "zoomed" = "none";

  constructor(
    private readonly area: HTMLElement,
    private readonly store: Store,
  ) {
    area.append(this.selection);
    area.onpointerdown = (event) => this.press(event);
    area.onpointermove = (event) => this.move(event);
    area.onpointerup = (event) => this.release(event);
    area.onpointercancel = (event) => this.forget(event);
    area.onpointerleave = () => store.point(undefined);
    area.ondblclick = () => store.step({ zoom: "all" });
  }

  drawSelection(): void {
    const [grip] = this.grips.values();
    this.selection.hidden = !grip || !this.isDrag(grip);
    if (this.selection.hidden) return;
    const { from, to } = this.store.scene;
    const ends = [clamp((grip.at - from) / (to - from), 0, 1), this.fractionAt(grip.x)];
    this.selection.style.left = `${100 * Math.min(...ends)}%`;
    this.selection.style.width = `${100 * Math.abs(ends[1] - ends[0])}%`;
  }

  private isDrag({ x, startX }: Grip): boolean {
    return this.pinch === "none" && Math.abs(x - startX) >= SHORTEST_DRAG;
  }

  private fractionAt(x: number): number {
    const { left, width } = this.area.getBoundingClientRect();
    return clamp((x - left) / width, 0, 1);
  }

  private placeAt(x: number): number {
    const { scene } = this.store;
    return clamp(rounded(scene, scene.from + this.fractionAt(x) * (scene.to - scene.from)), scene.from, scene.to);
  }

  private press({ pointerId, button, clientX }: PointerEvent): void {
    if (button !== 0) return;
    this.area.setPointerCapture(pointerId);
    this.grips.set(pointerId, { at: this.placeAt(clientX), startX: clientX, x: clientX });
    if (this.grips.size > 1 && this.pinch === "none") this.pinch = "begun";
  }

  private move({ pointerId, pointerType, clientX }: PointerEvent): void {
    const grip = this.grips.get(pointerId);
    if (grip) grip.x = clientX;
    if (this.grips.size === 2) this.keepUnderFingers();
    else if (pointerType !== "touch") this.store.point(this.placeAt(clientX));
    this.drawSelection();
  }

  /** Zooms and moves the range so that each finger stays on the place where it went down. */
  private keepUnderFingers(): void {
    const [a, b] = this.grips.values();
    const width = (b.at - a.at) / (this.fractionAt(b.x) - this.fractionAt(a.x));
    if (!(width > 0 && width < Infinity)) return;
    const from = a.at - this.fractionAt(a.x) * width;
    this.store[this.pinch === "zoomed" ? "adjust" : "step"](zoomTo(this.store, [from, from + width]));
    this.pinch = "zoomed";
  }

  private release(event: PointerEvent): void {
    const grip = this.grips.get(event.pointerId);
    if (grip && this.isDrag(grip)) {
      const end = this.placeAt(grip.x);
      this.store.step(zoomTo(this.store, [Math.min(grip.at, end), Math.max(grip.at, end)]));
    } else if (grip && this.pinch === "none") goTo(this.store, grip.at);
    this.forget(event);
  }

  private forget({ pointerId }: PointerEvent): void {
    this.grips.delete(pointerId);
    if (this.grips.size === 0) this.pinch = "none";
    this.drawSelection();
  }
}

export const PLOT_KEYS = "Left and right step through the messages, or with Shift move the zoom. Plus and minus zoom.";

export function listenToKeys(plot: HTMLElement, store: Store, sampler: Sampler): void {
  plot.onkeydown = (event) => {
    const sideways = (direction: 1 | -1): void => (event.shiftKey ? pan(store, direction) : sampler.step(direction));
    const keys: Partial<Record<string, () => void>> = {
      ArrowLeft: () => sideways(-1),
      ArrowRight: () => sideways(1),
      "+": () => zoomBy(store, 1 / 2),
      "=": () => zoomBy(store, 1 / 2),
      "-": () => zoomBy(store, 2),
    };
    const act = keys[event.key];
    if (!act || event.ctrlKey || event.altKey || event.metaKey) return;
    event.preventDefault();
    act();
  };
}
