import type { ChannelSummary, Summary } from "../api";
import type { Tick, View } from "./view";

const MAX_LINES = 4;

/** Clocks, phase marks and the channels that name a type for AdvantageScope say nothing about the robot. */
const isBookkeeping = (name: string): boolean => /^(timestamp|OPMODE_\w+)$|(^|\/)\.type$/i.test(name);

function pathsIn(channels: readonly ChannelSummary[], ofArrays: boolean): Tick[] {
  return channels.flatMap(({ name, poses }) =>
    poses.filter(({ isArray }) => isArray === ofArrays).map(({ label }) => ({ channel: name, kind: "path", label })),
  );
}

function linesIn({ name, fields }: ChannelSummary): Tick[] {
  return fields
    .filter(({ label }) => !isBookkeeping(label))
    .map(({ label }) => ({ channel: name, kind: "plot", label }));
}

/** A first view that says something: the paths, the position over time, and the last of the busy channels. */
export function presetFor(summary: Summary): Pick<View, "ticks" | "table"> {
  const channels = summary.channels.filter(({ name, count }) => count > 0 && !isBookkeeping(name));
  const changing = channels.filter(({ count }) => count > 1);
  const position = changing
    .filter(({ isPose }) => isPose)
    .slice(0, 2)
    .slice(-1)
    .flatMap(linesIn)
    .filter(({ label }) => /^(position\.|translation\.)?[xy]$/.test(label));
  const richest = changing
    .filter(({ poses }) => poses.length === 0)
    .map((channel) => linesIn(channel).slice(0, MAX_LINES))
    .reduce((best, lines) => (lines.length >= best.length ? lines : best), []);
  const paths = [...pathsIn(changing, false).slice(0, 2), ...pathsIn(channels, true).slice(0, 1)];
  const ticks = [...paths, ...position, ...richest];
  const table = channels.find(({ fields }) => fields.length === 0) ?? channels.at(0);
  return { ticks: ticks.length > 0 ? ticks : undefined, table: table?.name };
}
