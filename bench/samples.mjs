import { fork } from "node:child_process";
import { mapValues } from "./shared.mjs";
import { median } from "./timing.mjs";

const TURNS = 11;
/** V8 shrinks the heap of a process that has been idle for seconds, which would slow those that were started first. */
const ENGINE_FLAGS = [...process.execArgv, "--no-memory-reducer"];

function answerOf(worker) {
  return new Promise((resolve, reject) => {
    const died = (status) => reject(new Error(`A benchmark process ended with status ${status}.`));
    worker.once("exit", died).once("message", (answer) => {
      worker.off("exit", died);
      resolve(answer);
    });
  });
}

/** Every sample of every figure, by job. */
export class Samples {
  #byKey = {};

  /** Each job has its own process. They take short turns, one at a time, so that a slow spell hits all alike. */
  async collect(group) {
    const workers = [];
    try {
      const timed = [];
      for (const [key, job, args] of group) {
        const worker = fork(new URL("worker.mjs", import.meta.url), [job, JSON.stringify(args)], {
          execArgv: ENGINE_FLAGS,
        });
        workers.push(worker);
        const { figures, facts } = await answerOf(worker);
        for (const [figure, value] of Object.entries(facts)) this.#add(key, figure, value);
        timed.push(...figures.map((figure) => ({ worker, key, figure })));
      }
      // One figure after the other, so that the garbage of writing is not collected during the turns of reading.
      for (const figure of [...new Set(timed.map((each) => each.figure))].sort()) {
        for (let turn = 0; turn < TURNS; turn++) {
          for (const { worker, key } of timed.filter((each) => each.figure === figure)) {
            worker.send(figure);
            this.#add(key, figure, await answerOf(worker));
          }
        }
      }
    } finally {
      for (const worker of workers) worker.kill();
    }
  }

  medians() {
    return mapValues(this.#byKey, (figures) => mapValues(figures, (all) => median(all)));
  }

  #add(key, figure, value) {
    ((this.#byKey[key] ??= {})[figure] ??= []).push(value);
  }
}
