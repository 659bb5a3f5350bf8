import { goTo, pan, zoomBy, zoomTo, zoomToAll } from "./actions";
import { element } from "./dom";
import { clamp } from "./numbers";
import type { Sampler } from "./sampler";
import type { Store } from "./store";
import { isLive, placeAlong } from "./view";

/** A pointer that moves fewer pixels than this has clicked or tapped. */
const SHORTEST_DRAG = 8;
/** Two fingers that have both moved this many pixels to the right are pulling the plot back in time. */
const SHORTEST_PULL = 24;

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
  /** A second finger makes a gesture a pinch until all fingers are up. */
  private isPinch = false;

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
    area.ondblclick = () => zoomToAll(store);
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
    return !this.isPinch && Math.abs(x - startX) >= SHORTEST_DRAG;
  }

  private fractionAt(x: number): number {
    const { left, width } = this.area.getBoundingClientRect();
    return clamp((x - left) / width, 0, 1);
  }

  private placeAt(x: number): number {
    return placeAlong(this.store.scene, this.fractionAt(x));
  }

  private press({ pointerId, button, clientX }: PointerEvent): void {
    if (button !== 0) return;
    this.area.setPointerCapture(pointerId);
    this.grips.set(pointerId, { at: this.placeAt(clientX), startX: clientX, x: clientX });
    if (this.grips.size === 1) return;
    this.isPinch = true;
    // The first finger may have moved by now, and so may a growing log.
    for (const [id, { x }] of this.grips) this.grips.set(id, { at: this.placeAt(x), startX: x, x });
  }

  private move({ pointerId, pointerType, clientX }: PointerEvent): void {
    const grip = this.grips.get(pointerId);
    if (grip) grip.x = clientX;
    if (this.grips.size === 2) this.keepUnderFingers();
    else if (pointerType !== "touch") this.store.point(this.fractionAt(clientX));
    this.drawSelection();
  }

  /** Zooms and moves the range so that each finger stays on the place where it went down, or a live log on its end. */
  private keepUnderFingers(): void {
    const [a, b] = this.grips.values();
    const width = (b.at - a.at) / (this.fractionAt(b.x) - this.fractionAt(a.x));
    if (!(width > 0 && width < Infinity)) return;
    const { scene } = this.store;
    const keepsEnd = isLive(scene) && [a, b].some(({ x, startX }) => x - startX < SHORTEST_PULL);
    // A range that starts at the log's end is moved back until it ends there.
    const from = keepsEnd ? scene.to : a.at - this.fractionAt(a.x) * width;
    this.store.step(zoomTo(this.store, [from, from + width]), "pinch");
  }

  private release(event: PointerEvent): void {
    const grip = this.grips.get(event.pointerId);
    if (grip && this.isDrag(grip)) {
      const end = this.placeAt(grip.x);
      this.store.step(zoomTo(this.store, [Math.min(grip.at, end), Math.max(grip.at, end)]));
    } else if (grip && !this.isPinch) goTo(this.store, grip.at);
    this.forget(event);
  }

  private forget({ pointerId }: PointerEvent): void {
    this.grips.delete(pointerId);
    if (this.grips.size === 0) this.isPinch = false;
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
