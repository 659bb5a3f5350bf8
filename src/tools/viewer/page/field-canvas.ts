import { isFarOff, type Pose } from "../api";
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
  /** The points of an array of poses. Those that are not finite, or far off, leave a gap. */
  readonly plan: readonly Point[];
}

/** The square that the canvas shows, with half its width. */
interface Frame {
  readonly centre: Point;
  readonly half: number;
}

const isFinitePoint = ([x, y]: Point): boolean => Number.isFinite(x) && Number.isFinite(y);
const isShown = (point: Point): boolean => isFinitePoint(point) && !isFarOff(...point);

export function drawField(canvas: HTMLCanvasElement, figures: readonly Figure[], now: number): void {
  const size = (canvas.width = canvas.height = Math.round(canvas.clientWidth * devicePixelRatio));
  const context = canvas.getContext("2d") as CanvasRenderingContext2D;
  const points = figures.flatMap(({ trail, plan }) => [
    ...trail.map(([, x, y]): Point => [x, y]),
    ...plan.filter(isFinitePoint),
  ]);
  const [left, right] = extent(points.filter(isShown).map(([x]) => x));
  const [bottom, top] = extent(points.filter(isShown).map(([, y]) => y));
  const strays = points.filter((point) => !isShown(point));
  // The arrows that point to strays get a margin of their own.
  const half = (Math.max(right - left, top - bottom) / 2) * (strays.length > 0 ? 1.12 : 1.02);
  const scale = size / 2 / half;
  const frame: Frame = { centre: [(left + right) / 2, (bottom + top) / 2], half };
  context.translate(size / 2, size / 2);
  context.scale(scale, -scale);
  context.translate(-frame.centre[0], -frame.centre[1]);
  const pixel = devicePixelRatio / scale;
  drawTiles(context, pixel);
  context.fillStyle = themeColour("fault");
  for (const stray of strays) drawArrow(context, frame, stray);
  for (const { colour, trail, robot, plan } of figures) {
    const style = themeColour(colour);
    Object.assign(context, { strokeStyle: style, fillStyle: style, lineWidth: 2 * pixel, lineJoin: "round" });
    drawPlan(context, plan, pixel);
    drawTrail(context, trail, now, pixel);
    if (robot && isFarOff(robot[0], robot[1])) drawArrow(context, frame, [robot[0], robot[1]]);
    else if (robot) drawRobot(context, robot);
  }
}

/** An arrow at the edge of the canvas, which points to a place beyond it. */
function drawArrow(context: CanvasRenderingContext2D, { centre, half }: Frame, [x, y]: Point): void {
  const [dx, dy] = [x - centre[0], y - centre[1]];
  const share = (0.99 * half) / Math.max(Math.abs(dx), Math.abs(dy));
  const length = 0.08 * half;
  context.save();
  context.translate(centre[0] + dx * share, centre[1] + dy * share);
  context.rotate(Math.atan2(dy, dx));
  context.fill(new Path2D(`M0 0 l${-length} ${length / 2} v${-length} z`));
  context.restore();
}

function drawPlan(context: CanvasRenderingContext2D, plan: readonly Point[], pixel: number): void {
  context.setLineDash([6 * pixel, 4 * pixel]);
  context.beginPath();
  plan.forEach((point, index) => {
    if (isShown(point)) context[index > 0 && isShown(plan[index - 1]) ? "lineTo" : "moveTo"](...point);
  });
  context.stroke();
  context.setLineDash([]);
  for (const [x, y] of plan.filter(isShown)) context.fillRect(x - 2 * pixel, y - 2 * pixel, 4 * pixel, 4 * pixel);
}

/** The part that is yet to be driven is faint. Where the log has no pose to show, a ring marks the start of the gap. */
function drawTrail(context: CanvasRenderingContext2D, trail: readonly Pose[], now: number, pixel: number): void {
  const [whole, driven, rings] = [new Path2D(), new Path2D(), new Path2D()];
  let before: Pose | undefined;
  for (const pose of trail) {
    const [at, x, y, , skipped] = pose;
    const isFar = isFarOff(x, y);
    const isJoined = before?.[4] === skipped && !isFar;
    if (before && !isJoined) {
      rings.moveTo(before[1] + 3 * pixel, before[2]);
      rings.arc(before[1], before[2], 3 * pixel, 0, 2 * Math.PI);
    }
    before = isFar ? undefined : pose;
    if (isFar) continue;
    for (const path of at <= now ? [whole, driven] : [whole]) path[isJoined ? "lineTo" : "moveTo"](x, y);
  }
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

/** The field, widened to hold a robot that has left it but is not far off. */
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
