import type { ChannelSummary, PoseSummary } from "../api";
import { byId, element } from "./dom";
import { pathKey } from "./field";

export interface Choices {
  plot(channel: ChannelSummary, field: string, shown: boolean): void;
  path(channel: ChannelSummary, place: PoseSummary, shown: boolean): void;
  table(channel: ChannelSummary): void;
}

/** What is ticked until the reader chooses: fields by their channel's name, and paths by their keys. */
export interface Preset {
  readonly plotted: ReadonlyMap<string, ReadonlySet<string>>;
  readonly paths: ReadonlySet<string>;
}

interface ChannelNode {
  channel: ChannelSummary;
  readonly node: HTMLDetailsElement;
  readonly count: HTMLElement;
  readonly tag: HTMLElement;
  readonly button: HTMLElement;
  readonly boxes: Map<string, HTMLInputElement>;
}

const compareNames = (a: string, b: string): number => a.localeCompare(b, undefined, { numeric: true });

/** Lists the channels, with a folder for each part of a name before a `/`. It grows along with the log. */
export class Tree {
  private readonly nodes = new Map<string, ChannelNode>();
  private readonly folders = new Map<string, HTMLElement>();
  private readonly filter = byId<HTMLInputElement>("filter");
  private readonly ticked = { plots: false, paths: false };

  constructor(private readonly choices: Choices) {
    this.filter.oninput = () => this.applyFilter();
  }

  show(channels: readonly ChannelSummary[], preset: Preset): void {
    const { plots, paths } = this.ticked;
    for (const channel of [...channels].sort((a, b) => compareNames(a.name, b.name))) {
      const entry = this.nodes.get(channel.name) ?? this.add(channel);
      entry.channel = channel;
      entry.count.textContent = channel.count.toLocaleString();
      entry.tag.hidden = channel.poses.length === 0;
      for (const place of channel.poses) {
        const key = pathKey(channel, place);
        const change = (shown: boolean): void => (
          (this.ticked.paths = true),
          this.choices.path(entry.channel, place, shown)
        );
        this.offer(
          entry,
          key,
          `${place.label || "path"} on the field`,
          !paths && preset.paths.has(key),
          change,
          "path",
        );
      }
      for (const { label } of channel.fields) {
        const isPreset = !plots && preset.plotted.get(channel.name)?.has(label) === true;
        const change = (shown: boolean): void => (
          (this.ticked.plots = true),
          this.choices.plot(entry.channel, label, shown)
        );
        this.offer(entry, label, label, isPreset, change);
        entry.node.open ||= isPreset;
      }
    }
    this.applyFilter();
  }

  /** Adds a checkbox unless it is there already, and ticks it if the preset asks for that. */
  private offer(
    { boxes, button }: ChannelNode,
    key: string,
    text: string,
    tick: boolean,
    change: (checked: boolean) => void,
    className = "",
  ): void {
    let input = boxes.get(key);
    if (!input) {
      const made = (input = element("input", { type: "checkbox", onchange: () => change(made.checked) }));
      boxes.set(key, made);
      button.before(element("label", { className }, made, text));
    }
    if (tick) change((input.checked = true));
  }

  private add(channel: ChannelSummary): ChannelNode {
    const parts = channel.name.split("/").filter(Boolean);
    const name = element("span", { className: "name" }, parts.pop() ?? channel.name);
    const [tag, count] = [element("span", { className: "tag" }, "pose"), element("span", { className: "count" })];
    const title = element("summary", { title: channel.description }, name, tag, count);
    const button = element(
      "button",
      { type: "button", onclick: () => this.choices.table(entry.channel) },
      "Show table",
    );
    const node = element("details", { className: "channel" }, title, button);
    const entry = { channel, node, count, tag, button, boxes: new Map() };
    node.dataset.name = channel.name;
    title.onclick = () => {
      if (!node.open && (entry.channel.fields.length === 0 || entry.channel.count === 1))
        this.choices.table(entry.channel);
    };
    this.folderFor(parts).append(node);
    this.nodes.set(channel.name, entry);
    return entry;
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

  private applyFilter(): void {
    const wanted = this.filter.value.toLowerCase();
    for (const [name, { node }] of this.nodes) node.hidden = !name.toLowerCase().includes(wanted);
    for (const folder of this.folders.values()) folder.hidden = !folder.querySelector(".channel:not([hidden])");
  }
}
