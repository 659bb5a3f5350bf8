import { formatPath } from "../../../base/errors/path";
import { isObject, isPlainObject } from "../../../base/support/objects";
import type { Pose, PoseSummary, Readout } from "../api";
import { readoutOf, valueAt } from "./values";

const INCHES_PER_METRE = 1 / 0.0254;
const MAX_DEPTH = 8;
const MAX_PLACES = 32;
const MAX_POSES = 6000;

const isNumber = (value: unknown): value is number | bigint => typeof value === "number" || typeof value === "bigint";

function located(point: unknown, scale: number, heading: unknown): [number, number, number] | undefined {
  if (!isObject(point) || !isNumber(point.x) || !isNumber(point.y) || !isNumber(heading)) return undefined;
  return [Number(point.x) * scale, Number(point.y) * scale, Number(heading)];
}

/** A pose in inches and radians, from any of its three spellings: flat, Road Runner's, or AdvantageScope's in metres. */
function poseOf(value: unknown): [x: number, y: number, heading: number] | undefined {
  if (!isObject(value)) return undefined;
  const { heading, position, rotation, translation } = value;
  if (isObject(rotation) && translation) return located(translation, INCHES_PER_METRE, rotation.value);
  const angle =
    isObject(heading) && isNumber(heading.real) && isNumber(heading.imag)
      ? Math.atan2(Number(heading.imag), Number(heading.real))
      : heading;
  return located(value, 1, angle) ?? located(position, 1, angle);
}

/** Of a long array, evenly spaced items and the last. */
function drawnItems(items: readonly unknown[]): unknown[] {
  const step = Math.ceil(items.length / (MAX_POSES / 4));
  return items.filter((_, index) => index % step === 0 || index === items.length - 1);
}

/** The values of a `Sample` for one place of a message. There are none if the message has no pose there. */
export function poseReadouts(message: unknown, { path, isArray }: PoseSummary): Readout[] {
  const value = valueAt(message, path);
  if (!isArray) return poseOf(value)?.map(readoutOf) ?? [];
  if (!Array.isArray(value)) return [];
  const points = drawnItems(value).flatMap((item) => poseOf(item)?.slice(0, 2).map(readoutOf) ?? [null, null]);
  return [value.length, ...points];
}

/** The places in the messages of a channel that hold poses. It keeps a tree of those that it has looked into. */
export class PosePlaces {
  private found: "pose" | "array" | undefined;
  private readonly children = new Map<string, PosePlaces>();

  constructor(
    private readonly path: readonly string[] = [],
    private readonly budget = { left: 8 * MAX_PLACES },
  ) {}

  visit(value: unknown): void {
    if (!isObject(value)) return;
    if (Array.isArray(value)) return void (this.found ??= poseOf(value[0]) && "array");
    this.found ??= poseOf(value) && "pose";
    if (this.path.length === MAX_DEPTH || !isPlainObject(value)) return;
    for (const key in value) {
      if (!isObject(value[key])) continue;
      if (!this.children.has(key) && this.budget.left-- > 0)
        this.children.set(key, new PosePlaces([...this.path, key], this.budget));
      this.children.get(key)?.visit(value[key]);
    }
  }

  list(): PoseSummary[] {
    const { path, found } = this;
    const own = found ? [{ label: formatPath("", path).replace(/^\./, ""), path, isArray: found === "array" }] : [];
    return [...own, ...[...this.children.values()].flatMap((child) => child.list())].slice(0, MAX_PLACES);
  }
}

/** Gathers the poses at one place of a channel. Whenever they get too many, every other message's are dropped. */
export class PoseTrack {
  private kept: Pose[][] = [];
  private latest: Pose[] = [];
  private latestText = "";
  private size = 0;
  private messages = 0;
  private stride = 1;
  private skipped = 0;

  constructor(
    private readonly place: PoseSummary,
    private readonly countsSkipped: boolean,
  ) {}

  add(at: number, message: unknown): void {
    const value = valueAt(message, this.place.path);
    const items = this.place.isArray && Array.isArray(value) ? value : [value];
    const poses = drawnItems(items)
      .map(poseOf)
      .filter((pose) => pose?.every(Number.isFinite)) as [number, number, number][];
    if (poses.length === 0) return void this.skipped++;
    // A planned path is mostly logged again and again as it is.
    if (this.place.isArray && this.latestText === (this.latestText = poses.join())) return;
    if (this.place.isArray && this.kept.at(-1)?.[0][0] === at) this.size -= (this.kept.pop() as Pose[]).length;
    this.latest = poses.map((pose) => (this.countsSkipped ? [at, ...pose, this.skipped] : [at, ...pose]));
    if (this.messages++ % this.stride !== 0) return;
    this.kept.push(this.latest);
    if ((this.size += poses.length) < MAX_POSES) return;
    this.kept = this.kept.filter((_, index) => index % 2 === 0);
    this.size = this.kept.reduce((sum, each) => sum + each.length, 0);
    this.stride *= 2;
  }

  poses(): Pose[] {
    return (this.kept.at(-1) === this.latest ? this.kept : [...this.kept, this.latest]).flat();
  }
}
