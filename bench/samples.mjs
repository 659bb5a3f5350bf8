import { mapValues } from "./shared.mjs";
import { median } from "./timing.mjs";

const TURNS = 7;

/** A process goes on collecting garbage after its turn, which slows the next one. So that must not always be the same. */
const shuffled = (items) =>
  items
    .map((item) => ({ item, place: Math.random() }))
    .sort((a, b) => a.place - b.place)
    .map(({ item }) => item);

/** Every sample of every figure, by job. */
export class Samples {
  #byKey = {};

  /** Starts the jobs, each a `[key, start]`. They take short turns, one at a time, so that a slow spell hits all alike. */
  async collect(group) {
    const jobs = [];
    try {
      for (const [key, start] of group) {
        const job = await start();
        jobs.push({ key, ...job });
        for (const [figure, value] of Object.entries(job.facts)) this.#add(key, figure, value);
      }
      // One figure after the other, so that the garbage of writing is not collected during the turns of reading.
      for (const figure of [...new Set(jobs.flatMap(({ figures }) => figures))].sort()) {
        for (let turn = 0; turn < TURNS; turn++) {
          for (const { key, figures, sample } of shuffled(jobs))
            if (figures.includes(figure)) this.#add(key, figure, await sample(figure));
        }
      }
    } finally {
      for (const { stop } of jobs) await stop();
    }
  }

  medians() {
    return mapValues(this.#byKey, (figures) => mapValues(figures, (all) => median(all)));
  }

  #add(key, figure, value) {
    ((this.#byKey[key] ??= {})[figure] ??= []).push(value);
  }
}
