import { fork } from "node:child_process";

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

/** Prepares a module of jobs/ in a process of its own. `figures` names what `sample` can time, and `facts` need no timing. */
export async function startJob(job, ...args) {
  const worker = fork(new URL("worker.mjs", import.meta.url), [job, JSON.stringify(args)], { execArgv: ENGINE_FLAGS });
  return {
    ...(await answerOf(worker)),
    sample: (figure) => (worker.send(figure), answerOf(worker)),
    stop: () => worker.kill(),
  };
}
