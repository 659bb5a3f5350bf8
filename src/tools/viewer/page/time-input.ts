import { goTo } from "./actions";
import { byId } from "./dom";
import { clamp, placeText } from "./numbers";
import type { Store } from "./store";
import type { Scene } from "./view";

/** A place as the page writes it, or just its number. Many keyboards have only a decimal comma. */
function placeIn(text: string): number {
  const match = /^#?\s*(-?(?:\d+[.,]?\d*|[.,]\d+))\s*s?$/.exec(text.trim());
  return match ? Number(match[1].replace(",", ".")) : NaN;
}

/** Shows the page's time, and takes a new one that is typed. */
export class TimeInput {
  private readonly input = byId<HTMLInputElement>("now");

  constructor(private readonly store: Store) {
    const { input } = this;
    input.onfocus = () => input.select();
    input.oninput = () => input.setCustomValidity("");
    input.onkeydown = ({ key }) => {
      if (key === "Escape") input.value = "";
      if (key === "Escape" || (key === "Enter" && this.submit())) input.blur();
      else if (key === "Enter") input.reportValidity();
    };
    // Some phones have no Enter on their keypad, so leaving the field also takes the time.
    input.onchange = () => void this.submit();
    input.onblur = () => {
      input.setCustomValidity("");
      store.redraw();
    };
    // A finger on the slider or a plot does not take the focus, and the field would go on showing the old time.
    addEventListener("pointerdown", ({ target }) => void (target === input || input.blur()), { capture: true });
  }

  draw({ summary, now }: Scene): void {
    // A time that moves by itself must not overwrite what is being typed.
    if (document.activeElement !== this.input) this.input.value = placeText(summary, now);
  }

  /** Goes to the typed time, and returns whether the log has it. */
  private submit(): boolean {
    const { store, input } = this;
    const { summary } = store.scene;
    const at = placeIn(input.value);
    const [first, last] = [summary.from, summary.to].map((end) => placeText(summary, end));
    // The ends are compared as they are shown, which is rounded.
    const isValid = at >= placeIn(first) && at <= placeIn(last) && (summary.axis === "seconds" || Number.isInteger(at));
    input.setCustomValidity(isValid ? "" : `Type a number from ${first} to ${last}.`);
    if (!isValid) return false;
    store.setPlaying(false);
    goTo(store, clamp(at, summary.from, summary.to));
    return true;
  }
}
