import { once } from "node:events";
import { formatBytes } from "../viewer/format-bytes";

/** Escapes the control characters in text from a file, which could otherwise drive the terminal. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

export function note(text: string): void {
  process.stderr.write(`fatewire: ${printable(text)}\n`);
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;
}

/** Gathers lines for standard output, and waits for a slow reader. */
export class Lines {
  private text = "";

  add(line: string): void {
    this.text += `${line}\n`;
  }

  async flush(): Promise<void> {
    const { text } = this;
    this.text = "";
    if (text !== "" && !process.stdout.write(text)) await once(process.stdout, "drain");
  }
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
