import { compareMessages, type MessageKey, type Readout, type Sample, type Samples } from "../api";
import type { Segment } from "../index/segment";
import { JUMP_BYTES } from "./excerpts";

/** How many numbers are kept on each side of the centre. The nearest message is kept whatever its size. */
const NUMBERS_PER_SIDE = 6000;
/** How much of the file is read for one side, in a narrow and in a wide window. */
const [NARROW_BYTES, WIDE_BYTES] = [16 * 1024, 1024 * 1024];

/** The messages on one side of the centre that are nearest to it. They may arrive in any order. */
class Side {
  /** The nearest message that was dropped. */
  dropped: MessageKey | null = null;
  private readonly samples: Sample[] = [];
  private size = 0;

  /** `direction` is 1 for the side after the centre, and -1 for the side before it. */
  constructor(private readonly direction: 1 | -1) {}

  /** Picks the nearest of the segments that lie wholly on this side, and counts the others as dropped. */
  choose(segments: readonly Segment[], sampleSize: number, maxBytes: number): Segment[] {
    const { direction } = this;
    const nearest = segments
      .map((segment) => ({ segment, key: direction > 0 ? segment.earliest : segment.latest }))
      .sort((a, b) => compareMessages(a.key, b.key) * direction);
    const chosen: Segment[] = [];
    let [numbers, bytes] = [0, 0];
    for (const { segment, key } of nearest) {
      if (numbers >= NUMBERS_PER_SIDE || bytes >= maxBytes) {
        this.dropped = key;
        break;
      }
      const [start, end, last] = [segment.bookmark.offset, segment.end, chosen.at(-1)];
      const gap = last ? Math.max(start - last.end, last.bookmark.offset - end) : 0;
      numbers += segment.count * sampleSize;
      bytes += end - start + Math.min(gap, JUMP_BYTES);
      chosen.push(segment);
    }
    return chosen;
  }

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

  constructor(
    private readonly centre: MessageKey,
    private readonly isWide: boolean,
  ) {}

  /** The segments whose messages are to be added. `values` is how many of those each message will give. */
  choose(segments: readonly Segment[], values: number): Segment[] {
    const [before, around, after]: Segment[][] = [[], [], []];
    for (const segment of segments) {
      if (compareMessages(segment.latest, this.centre) <= 0) before.push(segment);
      else (compareMessages(segment.earliest, this.centre) > 0 ? after : around).push(segment);
    }
    const size = [this.centre.length + values, this.isWide ? WIDE_BYTES : NARROW_BYTES] as const;
    return [...this.before.choose(before, ...size), ...around, ...this.after.choose(after, ...size)];
  }

  add(key: MessageKey, read: () => Readout[]): void {
    const side = compareMessages(key, this.centre) <= 0 ? this.before : this.after;
    if (side.wants(key)) side.add([...key, ...read()]);
  }

  finish(): Samples {
    const samples = [...this.before.prune().reverse(), ...this.after.prune()];
    return { samples, before: this.before.dropped, after: this.after.dropped };
  }
}
