import { isThenable } from "../errors/promises";
import type { Bytes } from "./bytes";

/** Where bytes go. Each chunk holds whole frames or entries, and is the sink's to keep. */
export interface Sink {
  /** Takes all of the chunk, or throws. If it returns a promise, the sink is not called again until that settles. */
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
  readonly errored?: unknown;
}

export function isNodeWritable(sink: object): sink is NodeWritable {
  return ["end", "on", "cork"].every((method) => typeof Reflect.get(sink, method) === "function");
}

/** A Node `FileHandle` may take only a part of a chunk, as on a full disk, and says so in its result. */
export function writeChunk(sink: Sink, chunk: Bytes, fail: (cause: unknown) => void): unknown {
  const { length } = chunk;
  const result = sink.write(chunk);
  if (!isThenable(result)) return undefined;
  return result.then((outcome) => {
    const { bytesWritten, buffer } = Object(outcome) as { bytesWritten: number; buffer?: unknown };
    if (buffer !== chunk || !(bytesWritten < length)) return undefined;
    if (bytesWritten === 0) throw new Error("the file took no more bytes");
    return writeChunk(sink, chunk.subarray(bytesWritten), fail);
  }, fail);
}

/**
 * A file has to be closed, and a transform such as gzip or a cipher keeps its last bytes until it ends. Any other stream,
 * such as a socket or a hash, stays open for what the program does next.
 */
function needsEnding(stream: object): boolean {
  const has = (method: string): boolean => typeof Reflect.get(stream, method) === "function";
  return has("close") || (has("_flush") && !has("digest"));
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
    close: () => needsEnding(stream) && void stream.end(),
  };
}
