import { isFarOff, type Pose, type Sample } from "../api";
import { goTo } from "./actions";
import { Remote } from "./client";
import { byId, Changes, element, Parts, seriesColour, setText } from "./dom";
import { drawField, type Figure, type Point } from "./field-canvas";
import { counted, fixed, placeText } from "./numbers";
import { Sampler } from "./sampler";
import type { Store } from "./store";
import { channelNamed, type Scene, type Tick } from "./view";

const numbersOf = (sample: Sample | undefined): number[] => sample?.slice(2).map((value) => Number(value ?? NaN)) ?? [];

function poseText([x, y, heading]: readonly number[]): string {
  return `${fixed(x, 1)}, ${fixed(y, 1)} in · ${fixed((heading * 180) / Math.PI, 0)}°`;
}

/** One ticked pose or array of poses, with its line below the field. */
class Path {
  readonly node = element("li");
  private readonly swatch = element("i", { className: "swatch" });
  private readonly value = element("output", { ariaLive: "off" });
  private readonly time = element("span", { className: "time" });
  private readonly stray = element("button", { type: "button", className: "fault", hidden: true });
  private readonly trail: Remote<Pose[], { revision: string }>;
  private readonly sampler: Sampler;

  constructor(
    private readonly tick: Tick,
    private readonly store: Store,
  ) {
    const name = element("span", { className: "label" }, `${tick.channel} ${tick.label}`.trim());
    this.node.append(this.swatch, name, this.value, this.time, this.stray);
    this.trail = new Remote("poses", () => store.redraw());
    this.sampler = new Sampler(store);
  }

  /** Writes the readout, and returns what the canvas is to show, with the answers that it is made from. */
  draw(scene: Scene, colour: string): { figure: Figure; sources: unknown[] } {
    const { summary } = scene;
    const { channel, label } = this.tick;
    const isArray = channelNamed(summary, channel)?.poses.some((place) => place.label === label && place.isArray);
    const { sample, isPending } = this.sampler.read(scene, channel, [["pose", label]]);
    const numbers = numbersOf(sample);
    const isFinite = numbers.every(Number.isFinite);
    const text = numbers.length === 0 ? "–" : isArray ? counted(numbers[0], "pose") : poseText(numbers);
    this.node.ariaBusy = String(isPending);
    this.swatch.style.background = `var(--${colour})`;
    const points = isArray ? numbers.slice(1) : numbers.slice(0, 2);
    const plan = points.flatMap((x, index): Point[] => (index % 2 === 0 ? [[x, points[index + 1]]] : []));
    this.value.classList.toggle("fault", !isFinite || plan.some((point) => isFarOff(...point)));
    setText(this.value, isPending && !sample ? "…" : text);
    setText(this.time, sample ? `at ${placeText(summary, sample[0])}` : "");

    if (isArray) return { figure: { colour, trail: [], plan }, sources: [sample, colour] };
    const subject = Object.entries({ channel, field: label, skipped: "", axis: summary.axis });
    this.trail.about(subject).want({ revision: summary.revision });
    const trail = this.trail.latest?.answer;
    this.drawStray(scene, trail ?? []);
    const [x, y, heading] = numbers;
    const robot = numbers.length > 0 && isFinite ? ([x, y, heading] as const) : undefined;
    return { figure: { colour, trail: trail ?? [], robot, plan: [] }, sources: [sample, colour, trail] };
  }

  close(): void {
    this.trail.close();
    this.sampler.close();
  }

  private drawStray({ summary }: Scene, trail: readonly Pose[]): void {
    const first = trail.find(([, x, y]) => isFarOff(x, y));
    this.stray.hidden = !first;
    if (!first) return;
    setText(this.stray, `Far off the field, first at ${placeText(summary, first[0])}`);
    this.stray.onclick = () => {
      this.store.setPlaying(false);
      goTo(this.store, first[0]);
    };
  }
}

/** The ticked paths, with each robot where it was at the page's time. */
export class Field {
  private readonly section = byId("field");
  private readonly canvas = this.section.querySelector("canvas") as HTMLCanvasElement;
  private readonly paths = new Parts<Path>(this.section.querySelector("ul") as HTMLElement);
  private readonly changes = new Changes();
  private width = 0;

  constructor(private readonly store: Store) {
    new ResizeObserver(([{ contentRect }]) => {
      this.width = contentRect.width;
      store.redraw();
    }).observe(this.canvas);
  }

  draw(scene: Scene): void {
    const ticks = scene.ticks.filter(({ kind }) => kind === "path");
    this.section.hidden = ticks.length === 0;
    const keys = ticks.map(({ channel, label }) => JSON.stringify([channel, label]));
    const drawn = this.paths
      .match(keys, (index) => new Path(ticks[index], this.store))
      .map((path, index) => path.draw(scene, seriesColour(index)));
    if (!this.changes.in(this.width, scene.isDark, scene.now, ...drawn.flatMap(({ sources }) => sources))) return;
    const figures = drawn.map(({ figure }) => figure);
    drawField(this.canvas, figures, scene.now);
  }
}
