export function median(numbers) {
  const sorted = [...numbers].sort((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Results go here, so that the engine cannot skip making them. */
export const kept = [];

/** The median time of `work` in nanoseconds, after a warm-up. Short work is repeated to fill each sample. */
export function nanoseconds(work, { warmUpMs = 250, sampleMs = 25, samples = 7 } = {}) {
  const sample = (milliseconds) => {
    const start = performance.now();
    let runs = 0;
    do {
      kept[0] = work();
      runs++;
    } while (performance.now() - start < milliseconds);
    return ((performance.now() - start) * 1e6) / runs;
  };
  sample(warmUpMs);
  return median(Array.from({ length: samples }, () => sample(sampleMs)));
}
