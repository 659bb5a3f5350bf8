import type { ChannelSummary, Summary } from "../api";
import { Asker } from "./client";
import { byId, warn } from "./dom";
import { Field, pathKey } from "./field";
import { Plots } from "./plots";
import { Table } from "./table";
import { Timeline } from "./timeline";
import { type Preset, Tree } from "./tree";

const POLL_MS = 1000;

const isClock = (name: string): boolean => /^(timestamp|OPMODE_\w+)$/i.test(name);

/** A first view that says something: the paths, the position over time, and the last of the busy channels. */
function presetFor(channels: readonly ChannelSummary[]): Preset {
  const changing = channels.filter(({ name, count }) => count > 1 && !isClock(name));
  const places = (some: readonly ChannelSummary[], isArray: boolean): string[] =>
    some.flatMap((channel) =>
      channel.poses.filter((place) => place.isArray === isArray).map((place) => pathKey(channel, place)),
    );
  const paths = new Set([...places(changing, false).slice(0, 2), ...places(channels, true).slice(0, 1)]);
  const position = ({ fields }: ChannelSummary): Set<string> =>
    new Set(fields.map(({ label }) => label).filter((label) => /^(position\.|translation\.)?[xy]$/.test(label)));
  const plotted = new Map(
    changing
      .filter((channel) => channel.isPose)
      .slice(0, 2)
      .slice(-1)
      .map((channel) => [channel.name, position(channel)]),
  );
  const labelsOf = ({ fields }: ChannelSummary): string[] =>
    fields.map(({ label }) => label).filter((label) => !isClock(label));
  const others = changing.filter((channel) => channel.poses.length === 0 && labelsOf(channel).length > 0);
  const richest = others.sort((a, b) => Math.min(labelsOf(a).length, 4) - Math.min(labelsOf(b).length, 4)).at(-1);
  if (richest) plotted.set(richest.name, new Set(labelsOf(richest).slice(0, 4)));
  return { paths, plotted };
}

function showFacts({ count, format, size, from, to, axis, warning }: Summary): void {
  const duration = axis === "seconds" ? [`${(to - from).toFixed(1)} s`] : [];
  byId("facts").textContent = [format, ...duration, `${count.toLocaleString()} messages`, size].join(" · ");
  warn(warning);
}

/** Builds the page, and returns what brings it up to date when the log has grown. */
function open(first: Summary): (summary: Summary) => void {
  byId<HTMLDetailsElement>("channels").open = matchMedia("(min-width: 800px)").matches;
  const timeline = new Timeline(first);
  const [plots, field, table] = [new Plots(timeline), new Field(timeline), new Table(timeline)];
  const tree = new Tree({
    plot: (channel, label, shown) => plots.show(channel, label, shown),
    path: (channel, place, shown) => void field.show(channel, place, shown),
    table: (channel) => void table.show(channel).then(() => table.reveal()),
  });
  const showChannels = ({ channels }: Summary): void => {
    tree.show(channels, presetFor(channels));
    const tabled =
      channels.find(({ name }) => name === table.channel) ??
      channels.find((channel) => channel.fields.length === 0 && channel.count > 0) ??
      channels.find(({ name }) => !isClock(name));
    if (tabled) void table.refresh(tabled);
  };
  showChannels(first);
  return (summary) => {
    timeline.grow(summary);
    field.reload();
    showChannels(summary);
  };
}

async function watch(): Promise<void> {
  const asker = new Asker<Summary>("summary");
  let shown = await asker.ask();
  if (!shown) return;
  showFacts(shown);
  const update = open(shown);
  for (let took = 0; ;) {
    // Each look at a growing log reads all of it, so a long one is asked less often.
    await new Promise((resolve) => setTimeout(resolve, Math.max(POLL_MS, 5 * took)));
    if (document.hidden) continue;
    const start = performance.now();
    const summary = await asker.ask();
    took = performance.now() - start;
    if (!summary) return;
    if (JSON.stringify(summary) === JSON.stringify(shown)) continue;
    showFacts((shown = summary));
    update(summary);
  }
}

void watch();
