import type { Pose } from "../api";
import { themeColour } from "./dom";

/** In inches: an FTC field is six tiles square around the origin, and a robot at most 18 wide. */
const TILE = 24;
const HALF_FIELD = 72;
const ROBOT = 18;

export type Point = readonly [x: number, y: number];

/** What one ticked pose puts on the field. */
export interface Figure {
  readonly colour: string;
  /** The poses of the whole log, thinned. */
  readonly trail: readonly Pose[];
  readonly robot?: readonly [x: number, y: number, heading: number];
  /** The points of an array of poses. Those that are not finite leave a gap. */
  readonly plan: readonly Point[];
}

const isFinitePoint = ([x, y]: Point): boolean => Number.isFinite(x) && Number.isFinite(y);

export function drawField(canvas: HTMLCanvasElement, figures: readonly Figure[], now: number): void {
  const size = (canvas.width = canvas.height = Math.round(canvas.clientWidth * devicePixelRatio));
  const context = canvas.getContext("2d") as CanvasRenderingContext2D;
  const points = figures.flatMap(({ trail, plan }) => [
    ...trail.map(([, x, y]): Point => [x, y]),
    ...plan.filter(isFinitePoint),
  ]);
  const [left, right] = extent(points.map(([x]) => x));
  const [bottom, top] = extent(points.map(([, y]) => y));
  const scale = size / (Math.max(right - left, top - bottom) * 1.02);
  context.translate(size / 2, size / 2);
  context.scale(scale, -scale);
  context.translate(-(left + right) / 2, -(bottom + top) / 2);
  const pixel = devicePixelRatio / scale;
  drawTiles(context, pixel);
  for (const { colour, trail, robot, plan } of figures) {
    const style = themeColour(colour);
    Object.assign(context, { strokeStyle: style, fillStyle: style, lineWidth: 2 * pixel, lineJoin: "round" });
    drawPlan(context, plan, pixel);
    drawTrail(context, trail, now, pixel);
    if (robot) drawRobot(context, robot);
  }
}

function drawPlan(context: CanvasRenderingContext2D, plan: readonly Point[], pixel: number): void {
  context.setLineDash([6 * pixel, 4 * pixel]);
  context.beginPath();
  plan.forEach((point, index) => context[index > 0 && isFinitePoint(plan[index - 1]) ? "lineTo" : "moveTo"](...point));
  context.stroke();
  context.setLineDash([]);
  for (const [x, y] of plan) context.fillRect(x - 2 * pixel, y - 2 * pixel, 4 * pixel, 4 * pixel);
}

/** The part that is yet to be driven is faint. Where the log has no finite pose, a ring marks the start of the gap. */
function drawTrail(context: CanvasRenderingContext2D, trail: readonly Pose[], now: number, pixel: number): void {
  const [whole, driven, rings] = [new Path2D(), new Path2D(), new Path2D()];
  trail.forEach(([at, x, y, , skipped], index) => {
    const before = trail[index - 1] as Pose | undefined;
    const step = before?.[4] === skipped ? "lineTo" : "moveTo";
    whole[step](x, y);
    if (at <= now) driven[step](x, y);
    if (!before || step === "lineTo") return;
    rings.moveTo(before[1] + 3 * pixel, before[2]);
    rings.arc(before[1], before[2], 3 * pixel, 0, 2 * Math.PI);
  });
  context.save();
  context.stroke(driven);
  context.globalAlpha = 0.25;
  context.stroke(whole);
  Object.assign(context, { globalAlpha: 1, strokeStyle: themeColour("fault"), lineWidth: pixel });
  context.stroke(rings);
  context.restore();
}

function drawRobot(context: CanvasRenderingContext2D, [x, y, heading]: NonNullable<Figure["robot"]>): void {
  context.save();
  context.translate(x, y);
  context.rotate(heading);
  context.strokeRect(-ROBOT / 2, -ROBOT / 2, ROBOT, ROBOT);
  context.fill(new Path2D(`M${ROBOT / 2} 0 l-5 3 v-6 z`));
  context.globalAlpha = 0.12;
  context.fillRect(-ROBOT / 2, -ROBOT / 2, ROBOT, ROBOT);
  context.restore();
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
