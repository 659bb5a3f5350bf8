// Deltas beside Colyseus: the table for docs/performance.md, and the rows of the targets.
import { DELTA_CASES, DELTA_CONTENDERS } from "../jobs/deltas.mjs";
import { table, times, whole } from "./markdown.mjs";

function measured(results) {
  return DELTA_CASES.flatMap((title) => {
    const [ours, closures, peer] = DELTA_CONTENDERS.map((name) => results[`deltas ${title}/${name}`]);
    return ours
      ? [{ title, ours, closures, peer, write: peer.encode / ours.encode, read: peer.decode / ours.decode }]
      : [];
  });
}

export function deltaFigures(results) {
  const rows = measured(results).map(({ title, ours, closures, peer, write, read }) => [
    title,
    `${whole(ours.bytes)} / ${whole(peer.bytes)}`,
    times(write),
    times(read),
    `${times(peer.encode / closures.encode)} / ${times(peer.decode / closures.decode)}`,
  ]);
  return table(
    ["A tick of deltas", "Bytes: Fatewire / Colyseus", "Change and write", "Read", "No generated code"],
    rows,
  );
}

/** The title, the aim, the figure, and whether it is met. The aims are for the first two cases. */
export const deltaAims = (results) =>
  measured(results)
    .slice(0, 2)
    .flatMap(({ title, ours, peer, write, read }) => [
      [`Deltas, ${title}: bytes`, "at most 0.9×", times(ours.bytes / peer.bytes), ours.bytes <= 0.9 * peer.bytes],
      [`Deltas, ${title}: change and write`, "1×", times(write), write >= 1],
      [`Deltas, ${title}: read`, "2.5×", times(read), read >= 2.5],
    ]);
