/** The recorder's own files. The `.fw` keeps other programs' dated logs from being taken for them. */
const RUN_NAME =
  /^(\d{4}-\d\d-\d\d)_(\d\d)-(\d\d)-(\d\d\.\d{3})_[\p{L}\p{N}_-]+(?:\.at_[\d_-]+)?(?:\.(\d+))?\.fw\.log$/u;

/** A recorded run's place among the others, or `undefined` if the file is not one. */
export function placeOfRun(fileName: string): { time: number; attempt: number } | undefined {
  const [, day, hours, minutes, seconds, attempt = "1"] = RUN_NAME.exec(fileName) ?? [];
  const time = Date.parse(`${day}T${hours}:${minutes}:${seconds}Z`);
  return Number.isNaN(time) ? undefined : { time, attempt: Number(attempt) };
}

/** The earlier run first. */
export function byRunOrder(a: { readonly name: string }, b: { readonly name: string }): number {
  const [first, second] = [placeOfRun(a.name), placeOfRun(b.name)];
  return first && second ? first.time - second.time || first.attempt - second.attempt : 0;
}

function stampOf(time: number): string {
  const date = new Date();
  date.setTime(time);
  return date.toISOString().slice(0, -1).replace("T", "_").replaceAll(":", "-");
}

/**
 * The file name for a run. Names sort in the order of the runs, so if the clock is behind the `latest` one, the name
 * starts just after that and has the clock's own date further on.
 */
export function runFileName(run: string, now: number, latest: string | undefined): string {
  const safe = [...run.replace(/[^\p{L}\p{N}_-]+/gu, "_")].slice(0, 50).join("") || "run";
  const last = latest === undefined ? undefined : placeOfRun(latest);
  const plain = `${stampOf(now)}_${safe}`;
  if (!last || now > last.time) return `${plain}.fw.log`;
  if (latest?.startsWith(`${plain}.`)) return `${plain}.${last.attempt + 1}.fw.log`;
  const byClock = last.time - now > 1000 ? `.at_${stampOf(now).slice(0, -4)}` : "";
  return `${stampOf(last.time + 1)}_${safe}${byClock}.fw.log`;
}
