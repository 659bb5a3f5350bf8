import type { ChannelSummary, NonFinite } from "../api";
import { withTick } from "./actions";
import { byId, Changes, element, Parts, setText } from "./dom";
import { counted, fixed, placeText } from "./numbers";
import type { Store } from "./store";
import type { Scene } from "./view";

const MAX_LINES = 4;

/** What the top of the page says about the whole log. */
export class Notices {
  private readonly changes = new Changes();
  private readonly buttons = new Parts<{ node: HTMLElement }>(byId("non-finite").appendChild(element("span")));

  constructor(private readonly store: Store) {}

  draw({ summary }: Scene): void {
    if (!this.changes.in(summary)) return;
    const { count, format, size, from, to, axis, warning } = summary;
    const duration = axis === "seconds" ? [`${fixed(to - from, 1)} s`] : [];
    setText(byId("facts"), [format, ...duration, counted(count, "message"), size].join(" · "));
    setText(byId("warning"), warning ?? "");
    byId("warning").hidden = warning === undefined;

    const affected = summary.channels
      .flatMap((channel) => (channel.nonFinite ? [{ channel, ...channel.nonFinite }] : []))
      .sort((a, b) => a.first - b.first);
    byId("non-finite").hidden = affected.length === 0;
    const names = affected.map(({ channel }) => channel.name);
    this.buttons
      .match(names, () => ({ node: element("button", { type: "button" }) }))
      .forEach(({ node }, index) => {
        const { channel, ...found } = affected[index];
        setText(node, `${channel.name}: ${found.count.toLocaleString()}×, first at ${placeText(summary, found.first)}`);
        node.onclick = () => this.show(channel, found);
      });
  }

  private show({ name }: ChannelSummary, { first, row, fields }: NonFinite): void {
    const ticks = fields
      .slice(0, MAX_LINES)
      .reduce((some, label) => withTick(some, { channel: name, kind: "plot", label }), this.store.view.ticks);
    this.store.setPlaying(false);
    this.store.step({ ticks, table: name, row: undefined, time: first, message: { channel: name, at: first, row } });
  }
}
