import { byId } from "./dom";
import type { Tick } from "./view";

let frame = 0;

const stop = (): void => cancelAnimationFrame(frame);
for (const event of ["wheel", "pointerdown", "keydown"])
  addEventListener(event, stop, { capture: true, passive: true });

// The style sheet keeps what is scrolled to, and the list of channels, clear of the bar that stays at the top.
new ResizeObserver(() => {
  document.documentElement.style.setProperty("--bar-height", `${byId("timeline").offsetHeight}px`);
}).observe(byId("timeline"));

/** A part grows when its answer arrives, so it is kept in sight until then, or until the user does something else. */
function bringIntoSight(find: () => HTMLElement | undefined): void {
  const follow = (): void => {
    const part = find();
    part?.scrollIntoView({ block: "nearest" });
    if (part?.querySelector("[aria-busy=true]")) frame = requestAnimationFrame(follow);
  };
  stop();
  frame = requestAnimationFrame(follow);
}

export function revealTable(): void {
  bringIntoSight(() => byId("table"));
}

/** Scrolls to the plot or the field that shows a tick. */
export function revealTick({ kind, channel }: Tick): void {
  const plots = (): HTMLElement[] => [...document.querySelectorAll<HTMLElement>(".plot")];
  bringIntoSight(() => (kind === "path" ? byId("field") : plots().find(({ dataset }) => dataset.channel === channel)));
}
