import type { ChannelSummary, NonFinite } from "../api";
import { toFault } from "./actions";
import { byId, Changes, element, Parts, setText } from "./dom";
import { counted, fixed, placeText } from "./numbers";
import { revealTable, revealTick } from "./sight";
import type { Store } from "./store";
import { isInLog, type Scene, type Tick } from "./view";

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

  private show({ name }: ChannelSummary, faults: NonFinite): void {
    const { store } = this;
    store.setPlaying(false);
    store.step({ ...toFault(store, name, { ...faults, at: faults.first }), table: name });
    // A NaN in a map or a long array has no plot.
    const tick: Tick = { channel: name, kind: "plot", label: faults.fields[0] };
    if (isInLog(store.scene.summary, tick)) revealTick(tick);
    else revealTable();
  }
}
