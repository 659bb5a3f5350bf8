import type { Sample, Samples } from "../api";
import { goTo } from "./actions";
import { type Query, Remote } from "./client";
import type { Store } from "./store";
import type { Scene } from "./view";

/** What a channel holds at the page's time. */
export interface Moment {
  /** The last message at or before the time, if there is one. */
  readonly sample: Sample | undefined;
  /** The server has yet to say which message that is. */
  readonly isPending: boolean;
}

/** The index of the last sample at or before a place, or -1. */
function indexAt(samples: readonly Sample[], at: number): number {
  return samples.findLastIndex((sample) => sample[0] <= at);
}

/** The source of every value that the page reads out. Lines and paths are thinned, so nothing is read from them. */
export class Sampler {
  private readonly remote: Remote<Samples, { at: number; revision: string; end: number }>;

  constructor(private readonly store: Store) {
    this.remote = new Remote("samples", () => store.redraw());
  }

  read(scene: Scene, subject: Query): Moment {
    const { summary, now, isPlaying, isFollowing } = scene;
    const { latest } = this.remote.about([...subject, ["axis", summary.axis]]);
    const samples = latest?.answer.samples ?? [];
    const index = indexAt(samples, now);
    const isKnown = this.covers(now);
    // A replay asks for the next samples when it has used half of those that lay ahead.
    const runsLow =
      isPlaying && latest?.answer.after != null && index > (indexAt(samples, latest.details.at) + samples.length) / 2;
    if (isKnown && !runsLow && latest?.details.revision === summary.revision) this.remote.wantNothing();
    else this.remote.want({ at: now, revision: summary.revision, end: summary.to });
    // While the time runs by itself, an older sample with its own time reads better than a blank that comes and goes.
    const mayLag = isPlaying || (isFollowing && now === summary.to && latest?.answer.after === null);
    return { sample: isKnown || mayLag ? samples[index] : undefined, isPending: !isKnown };
  }

  /** Sets the time to that of the next or the previous message. */
  step(direction: 1 | -1): void {
    const { now } = this.store.scene;
    if (!this.remote.latest || !this.covers(now)) return;
    const { samples, before, after } = this.remote.latest.answer;
    const place =
      direction > 0
        ? (samples.find(([at]) => at > now)?.[0] ?? after)
        : (samples[indexAt(samples, now) - 1]?.[0] ?? before);
    if (place !== null) goTo(this.store, place);
  }

  close(): void {
    this.remote.close();
  }

  private covers(at: number): boolean {
    if (!this.remote.latest) return false;
    const { answer, details } = this.remote.latest;
    const { samples, before, after } = answer;
    return (before === null || at >= samples[0][0]) && (after === null ? at <= details.end : at < after);
  }
}
