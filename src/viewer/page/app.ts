import type { ChannelSummary, Summary } from "../api";
import { Asker } from "./client";
import { byId, warn } from "./dom";
import { Field } from "./field";
import { Plots } from "./plots";
import { Table } from "./table";
import { Timeline } from "./timeline";
import { buildTree, type Preset } from "./tree";

const isClock = (name: string): boolean => /^(timestamp|OPMODE_\w+)$/i.test(name);

/** A first view that says something: the paths, the position over time, and the last of the busy channels. */
function presetFor(channels: readonly ChannelSummary[]): Preset {
  const changing = channels.filter(({ name, count }) => count > 1 && !isClock(name));
  const paths = changing.filter((channel) => channel.isPose).slice(0, 2);
  const plotted = new Map(paths.slice(-1).map((channel) => [channel, ["x", "y"]]));
  const labelsOf = ({ fields }: ChannelSummary): string[] =>
    fields.map(({ label }) => label).filter((label) => !isClock(label));
  const others = changing.filter((channel) => !channel.isPose && labelsOf(channel).length > 0);
  const richest = others.sort((a, b) => Math.min(labelsOf(a).length, 4) - Math.min(labelsOf(b).length, 4)).at(-1);
  if (richest) plotted.set(richest, labelsOf(richest).slice(0, 4));
  return { paths, plotted };
}

function open(summary: Summary): void {
  const { channels, count, format, size, from, to, axis, warning } = summary;
  const duration = axis === "seconds" ? [`${(to - from).toFixed(1)} s`] : [];
  byId("facts").textContent = [format, ...duration, `${count.toLocaleString()} messages`, size].join(" · ");
  if (warning) warn(warning);
  byId<HTMLDetailsElement>("channels").open = matchMedia("(min-width: 800px)").matches;

  const timeline = new Timeline(summary);
  const [plots, field, table] = [new Plots(timeline), new Field(timeline), new Table(timeline)];
  buildTree(channels, presetFor(channels), {
    plot: (channel, label, shown) => plots.show(channel, label, shown),
    path: (channel, shown) => void field.show(channel, shown),
    table: (channel) => void table.show(channel).then(() => table.reveal()),
  });
  const tabled =
    channels.find((channel) => channel.fields.length === 0 && channel.count > 0) ??
    channels.find(({ name }) => !isClock(name));
  if (tabled) void table.show(tabled);
}

void new Asker<Summary>("summary").ask().then((summary) => summary && open(summary));
