import type { Input } from "./input";

/** Where the run of zeros begins that the bytes from `start` to `end` close with. It is `end` if there is none. */
export function startOfZeros(bytes: Uint8Array, start: number, end: number): number {
  let at = end;
  while (at > start && bytes[at - 1] === 0) at--;
  return at;
}

/** A power cut can leave zeros where a file's last bytes should be. They are a cut if nothing else follows them. */
export class ZeroTail {
  /** The error to give if something else does follow. */
  private damage: { error: unknown } | undefined = undefined;

  constructor(private readonly input: Input) {}

  get isSuspected(): boolean {
    return this.damage !== undefined;
  }

  /** Throws the error, unless the input is all zeros from the index `from` on. Then the rest of it is passed over. */
  excuse(error: unknown, from: number): false {
    const { input } = this;
    if (from >= input.filled || startOfZeros(input.reader.bytes, from, input.filled) > from) throw error;
    this.damage = { error };
    input.start = input.filled;
    return false;
  }

  /** Takes in what has arrived since. */
  passOver(): false {
    const { input, damage } = this;
    return input.start < input.filled && this.excuse(damage?.error, input.start);
  }
}
