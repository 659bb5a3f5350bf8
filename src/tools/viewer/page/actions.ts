import type { NonFiniteMessage } from "../api";
import { clamp } from "./numbers";
import type { Store } from "./store";
import { fitted, isSameTick, type PickedMessage, type Range, rounded, type Tick, type View } from "./view";

const MAX_FAULTY_LINES = 4;

/** Sets the time, and lets the table follow it again. */
export function goTo(store: Store, time: View["time"]): void {
  store.adjust({ time, message: undefined, row: undefined });
}

export function goToMessage(store: Store, message: PickedMessage): void {
  store.setPlaying(false);
  store.adjust({ time: message.at, message, row: undefined });
}

/** The change that shows a range. The time stays if it is inside, and else goes to the nearer edge. */
export function zoomTo({ scene, view }: Store, wanted: Range): Partial<View> {
  const { summary } = scene;
  const [from, to] = fitted([rounded(scene, wanted[0]), rounded(scene, wanted[1])], summary);
  const keepsEnd = view.time === "end" && to === summary.to;
  return {
    zoom: from === summary.from && to === summary.to ? "all" : [from, to],
    time: keepsEnd ? "end" : clamp(view.time === "end" ? to : view.time, from, to),
  };
}

/** Changes the width of the zoom by a factor, with the time in its middle as far as the log allows. */
export function zoomBy(store: Store, factor: number): void {
  const { from, to, now } = store.scene;
  const half = ((to - from) * factor) / 2;
  store.step(zoomTo(store, [now - half, now + half]), "zoom");
}

/** Moves the zoom by half its width. */
export function pan(store: Store, direction: 1 | -1): void {
  const { from, to } = store.scene;
  const shift = (direction * (to - from)) / 2;
  store.step(zoomTo(store, [from + shift, to + shift]), "zoom");
}

export function zoomToMatch(store: Store): void {
  const { time } = store.view;
  store.step({ zoom: "match", time: time === "end" ? time : Math.max(time, store.scene.summary.start) }, "zoom");
}

export function zoomToAll(store: Store): void {
  store.step({ zoom: "all" }, "zoom");
}

/** The ticks with this one added at the end, or put in the place of the one for the same field. */
function withTick(ticks: readonly Tick[] = [], tick: Tick): Tick[] {
  const index = ticks.findIndex((other) => isSameTick(other, tick));
  return index < 0 ? [...ticks, tick] : ticks.map((other, at) => (at === index ? tick : other));
}

/** The change that goes to a message with NaN or an infinity, and plots the fields that hold them. */
export function toFault({ view }: Store, channel: string, { at, row, fields }: NonFiniteMessage): Partial<View> {
  const ticks = fields
    .slice(0, MAX_FAULTY_LINES)
    .reduce((some, label) => withTick(some, { channel, kind: "plot", label }), view.ticks);
  return { ticks, row: undefined, time: at, message: { channel, at, row } };
}

export function setTick(store: Store, tick: Tick, isTicked: boolean): void {
  const { ticks = [] } = store.view;
  store.step({ ticks: isTicked ? withTick(ticks, tick) : ticks.filter((other) => !isSameTick(other, tick)) });
}
