import type { Sample, Samples } from "../api";

/** How many numbers are kept on each side of the centre. The nearest message is kept whatever its size. */
const NUMBERS_PER_SIDE = 6000;

/** The messages on one side of the centre that are nearest to it. They may arrive in any order. */
class Side {
  /** The place of the nearest message that was dropped. */
  dropped: number | null = null;
  private samples: Sample[] = [];
  private size = 0;

  /** `direction` is 1 for the side after the centre, and -1 for the side before it. */
  constructor(private readonly direction: 1 | -1) {}

  wants(at: number): boolean {
    return this.dropped === null || (at - this.dropped) * this.direction < 0;
  }

  add(sample: Sample): void {
    this.samples.push(sample);
    if ((this.size += sample.length) > 4 * NUMBERS_PER_SIDE) this.prune();
  }

  /** Drops the messages that are too far away, and those that a later one at the same place replaces. */
  prune(): Sample[] {
    const nearestFirst = this.samples.sort(([a, rowA], [b, rowB]) => (a - b) * this.direction || rowB - rowA);
    [this.samples, this.size] = [[], 0];
    for (const sample of nearestFirst) {
      if (sample[0] === this.samples.at(-1)?.[0]) continue;
      if (this.size >= NUMBERS_PER_SIDE) {
        this.dropped = sample[0];
        break;
      }
      this.samples.push(sample);
      this.size += sample.length;
    }
    return this.samples;
  }
}

/** Gathers the messages around one place of the axis, with none left out in between. */
export class SampleWindow {
  private readonly before = new Side(-1);
  private readonly after = new Side(1);

  constructor(private readonly centre: number) {}

  add(at: number, makeSample: () => Sample): void {
    const side = at <= this.centre ? this.before : this.after;
    if (side.wants(at)) side.add(makeSample());
  }

  finish(): Samples {
    const samples = [...this.before.prune().reverse(), ...this.after.prune()];
    return { samples, before: this.before.dropped, after: this.after.dropped };
  }
}
