export function median(numbers) {
  const sorted = [...numbers].sort((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Results go here, so that the engine cannot skip making them. */
export const kept = [];

/** The mean time of `work` in nanoseconds, repeating it for at least the given time. */
export function sample(work, milliseconds) {
  const start = performance.now();
  let runs = 0;
  do {
    kept[0] = work();
    runs++;
  } while (performance.now() - start < milliseconds);
  return ((performance.now() - start) * 1e6) / runs;
}

const [SETTLE_MS, SAMPLE_MS] = [6, 20];

/** Others have just had their turns, so the caches are cold. The first runs count only if one alone fills a turn. */
function takeTurn(work) {
  const first = sample(work, SETTLE_MS);
  return first > SAMPLE_MS * 1e6 ? first : sample(work, SAMPLE_MS);
}

/** Warms up what a job has prepared. `per` is the number of values that each of its `timed` functions handles. */
export function warmedUp({ timed = {}, per = 1, facts = {}, warmUpMs = 200 }) {
  for (const work of Object.values(timed)) sample(work, warmUpMs);
  return { figures: Object.keys(timed), facts, sample: (figure) => takeTurn(timed[figure]) / per };
}
