import { isSameTick, type PickedMessage, type Tick, type View } from "./view";

/** Safari refuses more than 100 changes of the address in 30 seconds. */
const REPLACE_EVERY_MS = 350;

function numberIn(text: string | null | undefined): number | undefined {
  return text?.trim() && Number.isFinite(Number(text)) ? Number(text) : undefined;
}

/** Such as `channel=Drive/Pose&path=&plot=x&table=State&zoom=10,12&time=11`. A tick belongs to the channel before it. */
function textOf({ ticks, table, row, zoom, time, message }: View): string {
  const pairs: [string, unknown][] = ticks?.length === 0 ? [["channel", ""]] : [];
  ticks?.forEach(({ channel, kind, label }, index) => {
    if (channel !== ticks[index - 1]?.channel) pairs.push(["channel", channel]);
    pairs.push([kind, label]);
  });
  pairs.push(["table", table], ["row", row], ["zoom", zoom], ["time", time]);
  pairs.push(["message", message && [message.at, message.row, message.channel]]);
  const given = pairs.filter(([, value]) => value !== undefined).map(([key, value]) => [key, String(value)]);
  return String(new URLSearchParams(given)).replace(/%2F|%2C/g, decodeURIComponent);
}

function messageIn(text: string | null): PickedMessage | undefined {
  const parts = (text ?? "").split(",");
  const [at, row] = parts.map(numberIn);
  return at === undefined || row === undefined ? undefined : { at, row, channel: parts.slice(2).join(",") };
}

/** What makes no sense is left out, because an address may have been cut or typed by hand. */
function viewIn(text: string): View {
  const parameters = new URLSearchParams(text);
  const ticks: Tick[] = [];
  let channel: string | undefined;
  parameters.forEach((value, key) => {
    if (key === "channel") channel = value;
    if (channel === undefined || (key !== "plot" && key !== "hidden" && key !== "path")) return;
    const tick: Tick = { channel, kind: key, label: value };
    if (!ticks.some((other) => isSameTick(other, tick))) ticks.push(tick);
  });
  const zoom = parameters.get("zoom");
  const [from, to] = (zoom ?? "").split(",").map(numberIn);
  const isRange = from !== undefined && to !== undefined && from < to;
  return {
    ticks: channel === undefined ? undefined : ticks,
    table: parameters.get("table") ?? undefined,
    row: numberIn(parameters.get("row")),
    zoom: isRange ? [from, to] : zoom === "all" ? "all" : "match",
    time: numberIn(parameters.get("time")) ?? (isRange && !parameters.has("time") ? to : "end"),
    message: messageIn(parameters.get("message")),
  };
}

/** What an entry of the browser's history holds. */
export interface AddressEntry {
  readonly view: View;
  /**
   * Whether the view's time stands for the end of a growing log. This is not in the address, so a reload and Back go on
   * following, while a link opens at the moment at which it was copied.
   */
  readonly isLive: boolean;
}

/** Keeps the view in the part of the address after `#`. */
export class Address {
  private waiting: AddressEntry | undefined;
  private timer: number | undefined;

  /** `onVisit` is called when the user changes the address, or goes back or forward. */
  constructor(onVisit: (view: View) => void) {
    addEventListener("popstate", () => {
      this.waiting = undefined;
      onVisit(this.read());
    });
    // The last change must be in the address before it is copied or the page is left.
    for (const event of ["blur", "beforeunload"]) addEventListener(event, () => this.flush());
  }

  read(): View {
    const view = viewIn(location.hash.slice(1));
    return (history.state as Partial<AddressEntry> | null)?.isLive ? { ...view, time: "end" } : view;
  }

  /** Makes a new entry in the history, which Back undoes. */
  push({ view, isLive }: AddressEntry): void {
    this.flush();
    const hash = `#${textOf(view)}`;
    history[hash === location.hash ? "replaceState" : "pushState"]({ isLive }, "", hash);
  }

  replace(entry: AddressEntry): void {
    this.waiting = entry;
    if (this.timer !== undefined) return;
    this.flush();
    this.timer = window.setTimeout(() => {
      this.timer = undefined;
      if (this.waiting) this.replace(this.waiting);
    }, REPLACE_EVERY_MS);
  }

  private flush(): void {
    const { waiting } = this;
    if (waiting) history.replaceState({ isLive: waiting.isLive }, "", `#${textOf(waiting.view)}`);
    this.waiting = undefined;
  }
}
