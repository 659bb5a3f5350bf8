import type { ChannelSummary } from "../api";
import { setTick } from "./actions";
import { byId, Changes, element, Parts, setText } from "./dom";
import { revealTable, revealTick } from "./sight";
import type { Store } from "./store";
import { isSameTick, type Scene, type Tick } from "./view";

const compareNames = (a: string, b: string): number => a.localeCompare(b, undefined, { numeric: true });

interface Checkbox {
  readonly node: HTMLElement;
  readonly input: HTMLInputElement;
}

/** One channel in the tree, with a checkbox for each of its poses and numeric fields. */
class ChannelNode {
  readonly node = element("details", { className: "channel" });
  private readonly title = element("summary");
  private readonly tag = element("span", { className: "tag" }, "pose");
  private readonly fault = element("span", { className: "tag fault", title: "Has NaN or Infinity" }, "NaN");
  private readonly count = element("span", { className: "count" });
  private readonly more = element("p", { className: "count" }, "The messages have more fields than are listed.");
  private readonly button = element("button", { type: "button" }, "Show table");
  private readonly boxes: Parts<Checkbox>;
  private hasLines = false;
  private isOpenedByFilter = false;

  constructor(
    name: string,
    shortName: string,
    private readonly store: Store,
  ) {
    const list = element("div");
    this.boxes = new Parts(list);
    this.title.append(element("span", { className: "name" }, shortName), this.fault, this.tag, this.count);
    this.node.append(this.title, list, this.more, this.button);
    this.button.onclick = () => {
      store.step({ table: name, row: undefined });
      revealTable();
    };
  }

  draw(channel: ChannelSummary, scene: Scene, filter: string): void {
    const { name, count, fields, poses } = channel;
    this.title.title = channel.description;
    setText(this.count, count.toLocaleString());
    this.tag.hidden = poses.length === 0;
    this.fault.hidden = !channel.nonFinite;
    this.more.hidden = !channel.hasMoreFields;
    this.button.ariaPressed = String(scene.table === channel);
    // A channel with nothing to plot is opened for its table.
    this.title.onclick = () => void (!this.node.open && (fields.length === 0 || count === 1) && this.button.click());

    const words = filter.split(/\s+/);
    const matches = (text: string): boolean => words.every((word) => text.toLowerCase().includes(word));
    // A field goes by the name of its column in `fatewire csv`, such as `Drive/Pose.x` or `Powers[2]`.
    const fieldMatches = (label: string): boolean => matches(name + (label.startsWith("[") ? "" : ".") + label);
    const offers = [
      ...poses.map(({ label }): Tick => ({ channel: name, kind: "path", label })),
      ...fields.map(({ label }): Tick => ({ channel: name, kind: "plot", label })),
    ];
    const ticks = scene.ticks.filter((tick) => tick.channel === name);
    const keys = offers.map(({ kind, label }) => `${kind} ${label}`);
    this.boxes
      .match(keys, (index) => this.checkbox(offers[index]))
      .forEach(({ node, input }, index) => {
        input.checked = ticks.some((tick) => isSameTick(tick, offers[index]));
        node.hidden = !fieldMatches(offers[index].label);
      });

    const isFoundByField =
      !matches(name) && [...offers.map(({ label }) => label), ...channel.otherFields].some(fieldMatches);
    this.node.hidden = !matches(name) && !isFoundByField;
    const hasLines = ticks.some(({ kind }) => kind !== "path");
    this.setOpen(hasLines, isFoundByField);
  }

  /** It opens for its first plotted field, and for as long as the filter has found one of its fields. */
  private setOpen(hasLines: boolean, isFoundByField: boolean): void {
    if (isFoundByField && !this.node.open) this.node.open = this.isOpenedByFilter = true;
    if (!isFoundByField && this.isOpenedByFilter) [this.node.open, this.isOpenedByFilter] = [hasLines, false];
    if (hasLines && !this.hasLines) this.node.open = true;
    this.hasLines = hasLines;
  }

  private checkbox(tick: Tick): Checkbox {
    const input = element("input", { type: "checkbox" });
    input.onchange = () => {
      setTick(this.store, tick, input.checked);
      if (input.checked) revealTick(tick);
    };
    const text = tick.kind === "path" ? `${tick.label || "path"} on the field` : tick.label;
    return { node: element("label", {}, input, text), input };
  }
}

/** Lists the channels, with a folder for each part of a name before a `/`. It grows along with the log. */
export class Tree {
  private readonly nodes = new Map<string, ChannelNode>();
  private readonly folders = new Map<string, HTMLElement>();
  private readonly filter = byId<HTMLInputElement>("filter");
  private readonly changes = new Changes();

  constructor(private readonly store: Store) {
    this.filter.oninput = () => store.redraw();
  }

  draw(scene: Scene): void {
    const filter = this.filter.value.trim().toLowerCase();
    if (!this.changes.in(scene.summary, scene.table, filter, ...scene.ticks)) return;
    for (const { node } of this.nodes.values()) node.hidden = true;
    for (const channel of [...scene.summary.channels].sort((a, b) => compareNames(a.name, b.name)))
      (this.nodes.get(channel.name) ?? this.add(channel.name)).draw(channel, scene, filter);
    const isEmpty = (parent: HTMLElement): boolean => !parent.querySelector(".channel:not([hidden])");
    for (const folder of this.folders.values()) folder.hidden = isEmpty(folder);
    byId("no-match").hidden = filter === "" || !isEmpty(byId("tree"));
  }

  private add(name: string): ChannelNode {
    const parts = name.split("/").filter(Boolean);
    const added = new ChannelNode(name, parts.pop() ?? name, this.store);
    this.folderFor(parts).append(added.node);
    this.nodes.set(name, added);
    return added;
  }

  private folderFor(parts: readonly string[]): HTMLElement {
    return parts.reduce((outer, part, depth) => {
      const key = parts.slice(0, depth + 1).join("/");
      const folder =
        this.folders.get(key) ??
        outer.appendChild(element("details", { className: "folder", open: true }, element("summary", {}, part)));
      this.folders.set(key, folder);
      return folder;
    }, byId("tree"));
  }
}
