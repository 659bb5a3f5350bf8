import type { ChannelSummary, Pose, PoseSummary } from "../api";
import { Asker } from "./client";
import { byId, element, seriesColour, themeColour } from "./dom";
import type { Timeline } from "./timeline";

/** In inches: an FTC field is six tiles square around the origin, and a robot at most 18 wide. */
const TILE = 24;
const HALF_FIELD = 72;
const ROBOT = 18;

export function pathKey({ name }: ChannelSummary, { label }: PoseSummary): string {
  return JSON.stringify([name, label]);
}

interface Path {
  readonly query: string[][];
  readonly isArray: boolean;
  readonly colour: string;
  readonly asker: Asker<Pose[]>;
  readonly legend: HTMLElement;
  readonly readout: HTMLElement;
  poses: Pose[];
}

/** The x/y paths of pose channels, with the robot where it was at the timeline's moment. */
export class Field {
  private readonly section = byId("field");
  private readonly canvas = this.section.querySelector("canvas") as HTMLCanvasElement;
  private readonly paths = new Map<string, Path>();

  constructor(private readonly timeline: Timeline) {
    timeline.onMove.add(() => this.draw());
    new ResizeObserver(() => this.draw()).observe(this.canvas);
  }

  async show(channel: ChannelSummary, place: PoseSummary, shown: boolean): Promise<void> {
    const key = pathKey(channel, place);
    this.paths.get(key)?.asker.cancel();
    this.paths.get(key)?.legend.remove();
    this.paths.delete(key);
    this.section.hidden = !shown && this.paths.size === 0;
    if (!shown) return this.draw();
    const keys = this.timeline.summary.channels.flatMap((each) => each.poses.map((pose) => pathKey(each, pose)));
    const colour = seriesColour(keys.indexOf(key));
    const [swatch, readout] = [element("i"), element("output")];
    swatch.style.background = colour;
    const legend = element("li", {}, swatch, element("span", {}, `${channel.name} ${place.label}`.trim()), readout);
    const query = [
      ["channel", channel.name],
      ["field", place.label],
    ];
    const path: Path = { query, isArray: place.isArray, colour, asker: new Asker("poses"), legend, readout, poses: [] };
    this.paths.set(key, path);
    this.section.querySelector("ul")?.append(legend);
    await this.load(path);
  }

  reload(): void {
    for (const path of this.paths.values()) void this.load(path);
  }

  private async load(path: Path): Promise<void> {
    path.poses = (await path.asker.ask(path.query)) ?? path.poses;
    this.draw();
  }

  private draw(): void {
    const { canvas } = this;
    const size = (canvas.width = canvas.height = Math.round(canvas.clientWidth * devicePixelRatio));
    const context = canvas.getContext("2d") as CanvasRenderingContext2D;
    const all = [...this.paths.values()].flatMap((path) => path.poses);
    const [left, right] = extent(all.map(([, x]) => x));
    const [bottom, top] = extent(all.map(([, , y]) => y));
    const span = Math.max(right - left, top - bottom) * 1.02;
    const scale = size / span;
    context.setTransform(
      scale,
      0,
      0,
      -scale,
      size / 2 - ((left + right) / 2) * scale,
      size / 2 + ((bottom + top) / 2) * scale,
    );
    const pixel = devicePixelRatio / scale;
    drawTiles(context, pixel);
    for (const path of this.paths.values()) {
      if (path.poses.length === 0) continue;
      Object.assign(context, {
        strokeStyle: path.colour,
        fillStyle: path.colour,
        lineWidth: 2 * pixel,
        lineJoin: "round",
      });
      if (path.isArray) this.drawArray(context, path, pixel);
      else this.drawPath(context, path);
    }
  }

  /** The array as it was last logged before the timeline's moment: a dashed line through its poses. */
  private drawArray(context: CanvasRenderingContext2D, { poses, readout }: Path, pixel: number): void {
    const [logged] = poses.findLast(([at]) => at <= this.timeline.now) ?? poses[0];
    const shown = poses.filter(([at]) => at === logged);
    readout.textContent = `${shown.length} ${shown.length === 1 ? "pose" : "poses"}`;
    context.setLineDash([6 * pixel, 4 * pixel]);
    context.beginPath();
    for (const [, x, y] of shown) context.lineTo(x, y);
    context.stroke();
    context.setLineDash([]);
    for (const [, x, y] of shown) context.fillRect(x - 2 * pixel, y - 2 * pixel, 4 * pixel, 4 * pixel);
  }

  private drawPath(context: CanvasRenderingContext2D, { poses, readout }: Path): void {
    const driven = poses.slice(0, Math.max(1, poses.findLastIndex(([at]) => at <= this.timeline.now) + 1));
    for (const [part, globalAlpha] of [
      [poses, 0.25],
      [driven, 1],
    ] as const) {
      context.globalAlpha = globalAlpha;
      context.beginPath();
      for (const [, x, y] of part) context.lineTo(x, y);
      context.stroke();
    }
    const [, x, y, heading] = driven[driven.length - 1];
    readout.textContent = `${x.toFixed(1)}, ${y.toFixed(1)} in · ${((heading * 180) / Math.PI).toFixed(0)}°`;
    context.save();
    context.translate(x, y);
    context.rotate(heading);
    context.strokeRect(-ROBOT / 2, -ROBOT / 2, ROBOT, ROBOT);
    context.fill(new Path2D(`M${ROBOT / 2} 0 l-5 3 v-6 z`));
    context.globalAlpha = 0.12;
    context.fillRect(-ROBOT / 2, -ROBOT / 2, ROBOT, ROBOT);
    context.restore();
  }
}

/** The field, widened to hold a robot that has left it. */
function extent(values: readonly number[]): [number, number] {
  const low = values.reduce((a, b) => Math.min(a, b), -HALF_FIELD);
  const high = values.reduce((a, b) => Math.max(a, b), HALF_FIELD);
  return [low < -HALF_FIELD ? low - ROBOT : low, high > HALF_FIELD ? high + ROBOT : high];
}

function drawTiles(context: CanvasRenderingContext2D, pixel: number): void {
  Object.assign(context, { fillStyle: themeColour("tile"), strokeStyle: themeColour("seam"), lineWidth: pixel });
  context.fillRect(-HALF_FIELD, -HALF_FIELD, 2 * HALF_FIELD, 2 * HALF_FIELD);
  for (let x = -HALF_FIELD; x < HALF_FIELD; x += TILE) {
    for (let y = -HALF_FIELD; y < HALF_FIELD; y += TILE) context.strokeRect(x, y, TILE, TILE);
  }
  Object.assign(context, { strokeStyle: themeColour("muted"), fillStyle: themeColour("muted") });
  context.strokeRect(-HALF_FIELD, -HALF_FIELD, 2 * HALF_FIELD, 2 * HALF_FIELD);
  context.stroke(new Path2D("M0 10 V0 H10"));
  context.save();
  context.scale(pixel, -pixel);
  Object.assign(context, { font: "12px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
  context.fillText("x", 10 / pixel + 8, 0);
  context.fillText("y", 0, -10 / pixel - 10);
  context.restore();
}
