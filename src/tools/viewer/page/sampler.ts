import { compareMessages, type MessageKey, type Sample, type Samples } from "../api";
import { goToMessage } from "./actions";
import { type Query, Remote } from "./client";
import type { Store } from "./store";
import { isLive, keyIn, type Scene } from "./view";

/** What a channel holds at the page's time. */
export interface Moment {
  /** The message that the user has picked, or else the last one at or before the time, if there is one. */
  readonly sample: Sample | undefined;
  /** The server has yet to say which message that is. */
  readonly isPending: boolean;
}

/** The index of the last sample at or before a key, or -1. */
function indexAt(samples: readonly Sample[], key: MessageKey): number {
  return samples.findLastIndex((sample) => compareMessages(sample, key) <= 0);
}

/** The source of every value that the page reads out. Lines and paths are thinned, so nothing is read from them. */
export class Sampler {
  private readonly remote: Remote<Samples, { at: number; row: number; revision: string; end: number; wide?: "" }>;
  private channel = "";

  constructor(private readonly store: Store) {
    this.remote = new Remote("samples", () => store.redraw());
  }

  /** `values` names the fields or the pose that the samples are to hold. */
  read(scene: Scene, channel: string, values: Query = []): Moment {
    const { summary, now, isPlaying, isFollowing } = scene;
    this.channel = channel;
    const { latest } = this.remote.about([["channel", channel], ...values, ["axis", summary.axis]]);
    const samples = latest?.answer.samples ?? [];
    const key = keyIn(scene, this.channel);
    const index = indexAt(samples, key);
    const isKnown = this.covers(scene);
    // A replay asks for the next samples when it has used half of those that lay ahead.
    const centre = latest ? indexAt(samples, [latest.details.at, latest.details.row]) : 0;
    const runsLow = isPlaying && latest?.answer.after != null && index > (centre + samples.length) / 2;
    if (isKnown && !runsLow && latest?.details.revision === summary.revision) this.remote.wantNothing();
    else {
      const details = { at: key[0], row: key[1], revision: summary.revision, end: summary.to };
      this.remote.want(isPlaying || isLive(scene) ? { ...details, wide: "" } : details);
    }
    // While the time runs by itself, an older sample with its own time reads better than a blank that comes and goes.
    const mayLag = isPlaying || (isFollowing && now === summary.to && latest?.answer.after === null);
    return { sample: isKnown || mayLag ? samples[index] : undefined, isPending: !isKnown };
  }

  /** Goes to the next or the previous message. */
  step(direction: 1 | -1): void {
    const { scene } = this.store;
    if (!this.remote.latest || !this.covers(scene)) return;
    const { samples, before, after } = this.remote.latest.answer;
    const next = samples[indexAt(samples, keyIn(scene, this.channel)) + direction] ?? (direction > 0 ? after : before);
    if (next) goToMessage(this.store, { channel: this.channel, at: next[0], row: next[1] });
  }

  close(): void {
    this.remote.close();
  }

  private covers(scene: Scene): boolean {
    if (!this.remote.latest) return false;
    const { answer, details } = this.remote.latest;
    const { samples, before, after } = answer;
    const key = keyIn(scene, this.channel);
    if (before !== null && compareMessages(key, samples[0]) < 0) return false;
    return after === null ? scene.now <= details.end : compareMessages(key, after) < 0;
  }
}
