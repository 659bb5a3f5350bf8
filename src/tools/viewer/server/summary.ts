import type { Summary } from "../api";
import { formatBytes } from "../format-bytes";
import { revisionOf } from "../index/log-files";
import type { IndexedLog } from "../index/log-indexes";

/** A file that has changed this recently is taken to be still written. */
const GROWING_MS = 10_000;

export function summarise({ file: { stats }, facts: { tail, endsWithStop, ...facts } }: IndexedLog): Summary {
  // A file that was copied from a robot may be dated in the future.
  const isGrowing = !endsWithStop && Math.abs(Date.now() - stats.mtimeMs) < GROWING_MS;
  return {
    ...facts,
    size: formatBytes(stats.size),
    warning: isGrowing && tail?.mayBeUnfinished ? undefined : tail?.warning,
    revision: revisionOf(stats),
    isGrowing,
  };
}
