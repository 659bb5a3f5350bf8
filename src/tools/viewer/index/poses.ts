import { formatPath } from "../../../base/errors/path";
import { isObject, isPlainObject } from "../../../base/support/objects";
import { isFarOff, type Pose, type PoseSummary, type Readout } from "../api";
import { readoutOf, valueAt } from "./values";

const INCHES_PER_METRE = 1 / 0.0254;
const MAX_DEPTH = 8;
const MAX_PLACES = 32;
const MAX_POSES = 6000;
const MAX_STRAYS = 100;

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
  private found: PoseSummary | undefined;
  private readonly children = new Map<string, PosePlaces>();

  constructor(
    private readonly onFound: (place: PoseSummary) => void,
    private readonly path: readonly string[] = [],
    private readonly budget = { left: 8 * MAX_PLACES },
  ) {}

  visit(value: unknown): void {
    if (!isObject(value)) return;
    const { path, children } = this;
    const isArray = Array.isArray(value);
    if (!this.found && poseOf(isArray ? value[0] : value))
      this.onFound((this.found = { label: formatPath("", path).replace(/^\./, ""), path, isArray }));
    if (isArray || path.length === MAX_DEPTH || !isPlainObject(value)) return;
    for (const key in value) {
      if (!isObject(value[key])) continue;
      if (!children.has(key) && this.budget.left-- > 0)
        children.set(key, new PosePlaces(this.onFound, [...path, key], this.budget));
      children.get(key)?.visit(value[key]);
    }
  }

  list(): PoseSummary[] {
    const below = [...this.children.values()].flatMap((child) => child.list());
    return [...(this.found ? [this.found] : []), ...below].slice(0, MAX_PLACES);
  }
}

const isFinitePose = (pose: readonly number[] | undefined): pose is [number, number, number] =>
  pose !== undefined && Number.isFinite(pose[0]) && Number.isFinite(pose[1]) && Number.isFinite(pose[2]);

/** The poses of one message, which is number `order` among those that a track has taken. */
interface TrackEntry {
  order: number;
  at: number;
  skipped: number;
  poses: readonly (readonly [x: number, y: number, heading: number])[];
}

/** Gathers the poses at one place of a channel. Whenever they get too many, every other message's are dropped. */
export class PoseTrack {
  private kept: TrackEntry[] = [];
  /** The messages in which the robot jumps far off the field. They are never dropped, for each may be the only one. */
  private readonly strays: TrackEntry[] = [];
  /** It is overwritten by each message, and copied only for the few that are kept. */
  private readonly latest: TrackEntry = { order: -1, at: 0, skipped: 0, poses: [] };
  private latestText = "";
  private wasFarOff = false;
  private size = 0;
  private stride = 1;

  /** `skipped` counts the messages so far that had no finite pose. */
  constructor(
    readonly place: PoseSummary,
    private skipped: number,
  ) {}

  add(at: number, message: unknown): void {
    const value = valueAt(message, this.place.path);
    if (this.place.isArray) return this.addArray(at, Array.isArray(value) ? value : [value]);
    const pose = poseOf(value);
    if (!isFinitePose(pose)) return void this.skipped++;
    this.take(at, [pose]);
    const isFar = isFarOff(pose[0], pose[1]);
    if (isFar && !this.wasFarOff && this.strays.length < MAX_STRAYS) this.strays.push({ ...this.latest });
    this.wasFarOff = isFar;
  }

  poses(): Pose[] {
    const entries = [...this.kept, ...this.strays, this.latest].sort((a, b) => a.order - b.order);
    return entries
      .filter(({ order }, index) => order !== entries[index - 1]?.order)
      .flatMap(({ at, skipped, poses }) => poses.map(([x, y, heading]): Pose => [at, x, y, heading, skipped]));
  }

  private addArray(at: number, items: readonly unknown[]): void {
    const poses = drawnItems(items).map(poseOf).filter(isFinitePose);
    if (poses.length === 0) return void this.skipped++;
    // A planned path is mostly logged again and again as it is.
    if (this.latestText === (this.latestText = poses.join())) return;
    if (this.kept.at(-1)?.at === at) this.size -= (this.kept.pop() as TrackEntry).poses.length;
    this.take(at, poses);
  }

  private take(at: number, poses: TrackEntry["poses"]): void {
    const { latest } = this;
    latest.at = at;
    latest.skipped = this.skipped;
    latest.poses = poses;
    if (++latest.order % this.stride !== 0) return;
    this.kept.push({ ...latest });
    if ((this.size += poses.length) < MAX_POSES) return;
    this.kept = this.kept.filter((_, index) => index % 2 === 0);
    this.size = this.kept.reduce((sum, each) => sum + each.poses.length, 0);
    this.stride *= 2;
  }
}
