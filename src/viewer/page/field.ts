import type { ChannelSummary, Pose } from "../api";
import { Asker } from "./client";
import { byId, element, seriesColour, themeColour } from "./dom";
import type { Timeline } from "./timeline";

/** In inches: an FTC field is six tiles square around the origin, and a robot at most 18 wide. */
const TILE = 24;
const HALF_FIELD = 72;
const ROBOT = 18;

interface Path {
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
  private readonly paths = new Map<ChannelSummary, Path>();
  private readonly poseChannels: readonly ChannelSummary[];

  constructor(private readonly timeline: Timeline) {
    this.poseChannels = timeline.summary.channels.filter((channel) => channel.isPose);
    timeline.onMove.add(() => this.draw());
    new ResizeObserver(() => this.draw()).observe(this.canvas);
  }

  async show(channel: ChannelSummary, shown: boolean): Promise<void> {
    this.paths.get(channel)?.asker.cancel();
    this.paths.get(channel)?.legend.remove();
    this.paths.delete(channel);
    if (shown) {
      const colour = seriesColour(this.poseChannels.indexOf(channel));
      const [swatch, readout] = [element("i"), element("output")];
      swatch.style.background = colour;
      const legend = element("li", {}, swatch, element("span", {}, channel.name), readout);
      const path: Path = { colour, asker: new Asker("poses"), legend, readout, poses: [] };
      this.paths.set(channel, path);
      this.section.querySelector("ul")?.append(legend);
      this.section.hidden = false;
      path.poses = (await path.asker.ask([["channel", channel.name]])) ?? [];
    }
    this.section.hidden = this.paths.size === 0;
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
    for (const path of this.paths.values()) this.drawPath(context, path, pixel);
  }

  private drawPath(context: CanvasRenderingContext2D, { poses, colour, readout }: Path, pixel: number): void {
    if (poses.length === 0) return;
    const driven = poses.slice(0, Math.max(1, poses.findLastIndex(([at]) => at <= this.timeline.now) + 1));
    Object.assign(context, { strokeStyle: colour, fillStyle: colour, lineWidth: 2 * pixel, lineJoin: "round" });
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
