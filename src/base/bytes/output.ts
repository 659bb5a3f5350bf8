import { EncodeError, SchemaError } from "../errors/errors";
import { isThenable } from "../errors/promises";
import { messageOf, show } from "../errors/show";
import { type Bytes, copyOf } from "./bytes";
import type { Limits } from "./limits";
import { isNodeWritable, type Sink, sinkOfWritable, writeChunk } from "./sink";
import { ByteWriter } from "./writer";

/** Bytes are handed to the sink once this many have gathered. */
const CHUNK = 64 * 1024;

/** The buffer in front of a sink. It holds only whole messages, and stays failed once the sink has failed. */
export class Output {
  readonly writer = new ByteWriter();
  private readonly sink: Sink | undefined;
  /** Set while an asynchronous sink is at work. It settles when the sink has done all that it was given. */
  private pending: Promise<unknown> | undefined;
  private closing: Promise<void> | undefined;
  private readonly kept: Bytes[] = [];
  /** The size of the whole messages in the writer. */
  private committed = 0;
  private state: "open" | "writing" | "closed" | "failed" = "open";
  private failure: unknown;
  private released = false;
  private readonly postponed: (() => void)[] = [];

  constructor(sink: Sink | undefined, limits: Limits) {
    if (sink !== undefined && typeof sink?.write !== "function") {
      const remedy =
        typeof sink === "string" ? "To write a path, see fatewire/node." : "For memory, pass undefined first.";
      throw new SchemaError(`A sink needs a write(chunk) method, got ${show(sink)}. ${remedy}`);
    }
    this.sink = sink && isNodeWritable(sink) ? sinkOfWritable(sink, (cause) => this.fail(cause)) : sink;
    this.writer.limits = limits;
    this.writer.growth = 1024;
  }

  /** Whether a message is being written, so that the caller is one of its getters or encoders. */
  get busy(): boolean {
    return this.state === "writing";
  }

  /** Runs `work` once the current message is done. */
  postpone(work: () => void): void {
    this.postponed.push(work);
  }

  begin(): void {
    if (this.state !== "open") throw this.unusable();
    this.state = "writing";
  }

  commit(): void {
    this.committed = this.writer.at;
    if (this.committed >= CHUNK) this.drain();
    this.resume();
  }

  rollBack(): void {
    this.writer.at = this.committed;
    this.resume();
  }

  flush(): void {
    if (this.busy) return this.postpone(() => this.flush());
    if (this.state === "closed") return;
    if (this.state === "failed") throw this.unusable();
    if (!this.sink) return;
    this.drain();
    this.guard(() => this.sink?.flush?.());
  }

  /** With an asynchronous sink it returns a promise. A failure that comes too late for any call rejects that. */
  close(): Promise<void> | void {
    if (this.busy) return this.postpone(() => void this.close());
    if (this.released) return this.closing;
    this.released = true;
    try {
      this.flush();
      this.state = "closed";
    } finally {
      this.guard(() => this.sink?.close?.(), true);
    }
    return (this.closing = this.pending?.then(() => {
      if (this.state === "failed") throw this.unusable();
    }));
  }

  toBytes(): Bytes {
    if (this.sink)
      throw new EncodeError("toBytes() is for writing to memory. This output has gone to its sink.", {
        code: "unsupported",
      });
    const chunks = [...this.kept, this.writer.bytes.subarray(0, this.committed)];
    const all = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0));
    chunks.reduce((at, chunk) => (all.set(chunk, at), at + chunk.length), 0);
    return all;
  }

  private resume(): void {
    if (this.state === "writing") this.state = "open";
    while (this.postponed.length > 0) this.postponed.shift()?.();
  }

  private drain(): void {
    const { writer, sink, committed } = this;
    if (committed === 0) return;
    const chunk = sink?.borrows ? (writer.bytes.subarray(0, committed) as Bytes) : copyOf(writer.bytes, 0, committed);
    writer.at = this.committed = 0;
    // Let go of a buffer that one large message blew up.
    if (writer.end > 16 * CHUNK) writer.moveTo(new Uint8Array(2 * CHUNK));
    if (sink) this.guard(() => writeChunk(sink, chunk, (cause) => this.fail(cause)));
    else this.kept.push(chunk);
  }

  private fail(cause: unknown): void {
    if (this.state !== "failed") [this.state, this.failure] = ["failed", cause];
  }

  /** Calls a method of the sink once the one before it has finished. After a failure, only `close` is still called. */
  private guard(use: () => unknown, evenIfFailed = false): void {
    if (this.pending) return this.waitFor(this.pending.then(() => (evenIfFailed || this.state !== "failed") && use()));
    try {
      const result = use();
      if (isThenable(result)) this.waitFor(Promise.resolve(result));
    } catch (cause) {
      this.fail(cause);
      throw this.unusable();
    }
  }

  /** The failure of an asynchronous sink shows in the next call. */
  private waitFor(work: Promise<unknown>): void {
    const settled = work
      .catch((cause) => this.fail(cause))
      .then(() => {
        if (this.pending === settled) this.pending = undefined;
      });
    this.pending = settled;
  }

  private unusable(): EncodeError {
    if (this.state !== "failed")
      return new EncodeError("The output is closed. Open a new one to write more.", { code: "closed" });
    const reason = `The sink failed: ${messageOf(this.failure)}. Values since the last flush may be missing from it.`;
    return new EncodeError(reason, { cause: this.failure, code: "io-failed" });
  }
}
