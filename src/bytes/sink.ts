import type { Bytes } from "./bytes";

/** Where bytes go. Each chunk holds whole frames or entries, and is the sink's to keep. */
export interface Sink {
  /** Takes all of the chunk, or throws. If it returns a promise, that is its result. */
  write(chunk: Bytes): unknown;
  /** Called by `flush()` and `close()`, after the last chunk. */
  flush?(): unknown;
  close?(): unknown;
  /** @internal It is done with a chunk when `write` returns, so it needs no copy. */
  readonly borrows?: boolean;
}

/** A Node `Writable`, as far as writing needs it. */
interface NodeWritable {
  write(chunk: Bytes, done: (error?: unknown) => void): unknown;
  end(): unknown;
  readonly flush?: unknown;
  readonly close?: unknown;
  readonly errored?: unknown;
}

export function isNodeWritable(sink: object): sink is NodeWritable {
  return ["end", "on", "cork"].every((method) => typeof Reflect.get(sink, method) === "function");
}

/** The `close` of a Node stream throws away what is still on its way, so `end` takes its place. */
export function sinkOfWritable(stream: NodeWritable, fail: (cause: unknown) => void): Sink {
  const check = (): void => {
    if (stream.errored) throw stream.errored;
  };
  return {
    // It gets no listener for errors, so one that nobody else listens for still ends the process.
    write: (chunk) => (check(), void stream.write(chunk, (error) => error && fail(error))),
    flush: () => (check(), typeof stream.flush === "function" && void stream.flush()),
    // A socket or the standard output has no `close`, and stays open for what the program sends next.
    close: () => typeof stream.close === "function" && void stream.end(),
  };
}
