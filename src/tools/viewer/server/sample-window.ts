import { compareMessages, type MessageKey, type Readout, type Sample, type Samples } from "../api";

/** How many numbers are kept on each side of the centre. The nearest message is kept whatever its size. */
const NUMBERS_PER_SIDE = 6000;

/** The messages on one side of the centre that are nearest to it. They may arrive in any order. */
class Side {
  /** The nearest message that was dropped. */
  dropped: MessageKey | null = null;
  private readonly samples: Sample[] = [];
  private size = 0;

  /** `direction` is 1 for the side after the centre, and -1 for the side before it. */
  constructor(private readonly direction: 1 | -1) {}

  wants(key: MessageKey): boolean {
    return this.dropped === null || compareMessages(key, this.dropped) * this.direction < 0;
  }

  add(sample: Sample): void {
    this.samples.push(sample);
    if ((this.size += sample.length) > 4 * NUMBERS_PER_SIDE) this.prune();
  }

  /** Drops the messages that are too far away, and returns the others, nearest first. */
  prune(): Sample[] {
    const samples = this.samples.sort((a, b) => compareMessages(a, b) * this.direction);
    let kept = 0;
    for (this.size = 0; kept < samples.length && this.size < NUMBERS_PER_SIDE; kept++)
      this.size += samples[kept].length;
    if (kept < samples.length) this.dropped = [samples[kept][0], samples[kept][1]];
    samples.length = kept;
    return samples;
  }
}

/** Gathers the messages around one place of the axis, with none left out in between. */
export class SampleWindow {
  private readonly before = new Side(-1);
  private readonly after = new Side(1);

  constructor(private readonly centre: MessageKey) {}

  add(key: MessageKey, read: () => Readout[]): void {
    const side = compareMessages(key, this.centre) <= 0 ? this.before : this.after;
    if (side.wants(key)) side.add([...key, ...read()]);
  }

  finish(): Samples {
    const samples = [...this.before.prune().reverse(), ...this.after.prune()];
    return { samples, before: this.before.dropped, after: this.after.dropped };
  }
}
