import { writeAll } from "../../node/file-io";
import { formatBytes } from "../viewer/format-bytes";
import { printable } from "../viewer/printable";

export function note(text: string): void {
  process.stderr.write(`fatewire: ${printable(text)}\n`);
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;
}

/** Writes all of it before it returns. Node's own stream takes a short write to a full disk for a success. */
export function print(output: string | Uint8Array): void {
  if (process.stdout.isTTY) process.stdout.write(output);
  else writeAll(1, typeof output === "string" ? Buffer.from(output) : output);
}

const GATHERED = 64 * 1024;

/** Gathers text for standard output. */
export class Printer {
  private text = "";

  readonly add = (text: string): void => {
    if ((this.text += text).length >= GATHERED) this.flush();
  };

  readonly flush = (): void => {
    const { text } = this;
    this.text = "";
    if (text !== "") print(text);
  };
}

const QUIET_START_MS = 400;
const REDRAW_MS = 100;
const BAR_WIDTH = 30;

/** Passes chunks on, with a progress bar on a terminal once the work turns out to be long. */
export async function* withProgress(
  chunks: AsyncIterable<Uint8Array>,
  total: number | undefined,
): AsyncGenerator<Uint8Array> {
  let [done, nextDraw, drawn] = [0, Date.now() + QUIET_START_MS, false];
  try {
    for await (const chunk of chunks) {
      yield chunk;
      done += chunk.length;
      if (!process.stderr.isTTY || Date.now() < nextDraw) continue;
      const share = total ? Math.min(done / total, 1) : undefined;
      const bar =
        share === undefined
          ? ""
          : `[${"#".repeat(share * BAR_WIDTH).padEnd(BAR_WIDTH, "·")}] ${Math.floor(share * 100)}% `;
      process.stderr.write(`\r\x1b[K${bar}${formatBytes(done)}`);
      [nextDraw, drawn] = [Date.now() + REDRAW_MS, true];
    }
  } finally {
    if (drawn) process.stderr.write("\r\x1b[K");
  }
}
