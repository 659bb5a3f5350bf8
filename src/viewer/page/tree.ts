import type { ChannelSummary } from "../api";
import { byId, element } from "./dom";

export interface Choices {
  plot(channel: ChannelSummary, field: string, shown: boolean): void;
  path(channel: ChannelSummary, shown: boolean): void;
  table(channel: ChannelSummary): void;
}

/** What is ticked when the page opens. */
export interface Preset {
  readonly plotted: ReadonlyMap<ChannelSummary, readonly string[]>;
  readonly paths: readonly ChannelSummary[];
}

function checkbox(label: string, checked: boolean, change: (checked: boolean) => void, className = ""): HTMLElement {
  const input = element("input", { type: "checkbox", checked, onchange: () => change(input.checked) });
  if (checked) change(true);
  return element("label", { className }, input, label);
}

function channelNode(channel: ChannelSummary, label: string, preset: Preset, choices: Choices): HTMLElement {
  const plotted = preset.plotted.get(channel) ?? [];
  const count = element("span", { className: "count" }, channel.count.toLocaleString());
  const title = element(
    "summary",
    { title: channel.description },
    element("span", { className: "name" }, label),
    count,
  );
  const node = element("details", { className: "channel", open: plotted.length > 0 }, title);
  node.dataset.name = channel.name;
  if (channel.isPose) {
    count.before(element("span", { className: "tag" }, "pose"));
    node.append(
      checkbox("path on the field", preset.paths.includes(channel), (shown) => choices.path(channel, shown), "path"),
    );
  }
  for (const { label: field } of channel.fields) {
    node.append(checkbox(field, plotted.includes(field), (shown) => choices.plot(channel, field, shown)));
  }
  node.append(element("button", { type: "button", onclick: () => choices.table(channel) }, "Show table"));
  if (channel.fields.length === 0 || channel.count === 1) title.onclick = () => node.open || choices.table(channel);
  return node;
}

/** Lists the channels, with a folder for each part of a name before a `/`. */
export function buildTree(channels: readonly ChannelSummary[], preset: Preset, choices: Choices): void {
  const root = byId("tree");
  const folders = new Map<string, HTMLElement>();
  const nodes = [...channels]
    .sort((a, b) => a.name.localeCompare(b.name, undefined, { numeric: true }))
    .map((channel) => {
      const parts = channel.name.split("/").filter(Boolean);
      const label = parts.pop() ?? channel.name;
      const parent = parts.reduce((outer, part, depth) => {
        const key = parts.slice(0, depth + 1).join("/");
        const folder =
          folders.get(key) ??
          outer.appendChild(element("details", { className: "folder", open: true }, element("summary", {}, part)));
        folders.set(key, folder);
        return folder;
      }, root);
      return parent.appendChild(channelNode(channel, label, preset, choices));
    });
  const filter = byId<HTMLInputElement>("filter");
  filter.oninput = () => {
    const wanted = filter.value.toLowerCase();
    for (const node of nodes) node.hidden = !node.dataset.name?.toLowerCase().includes(wanted);
    for (const folder of folders.values()) folder.hidden = !folder.querySelector(".channel:not([hidden])");
  };
}
