import fs from "node:fs";
import type { Sink } from "../bytes/output";
import { DecodeError } from "../errors/errors";
import { LogReader, REPEATABLE } from "../log/reader";
import { LogWriter, type LogWriterOptions } from "../log/writer";
import { type Deserializer, StreamDeserializer } from "../stream/deserializer";
import { serializer, type Serializer } from "../stream/serializer";
import type { DeserializerOptions } from "../stream/values";
import type { SerializerOptions } from "../stream/write-options";
import { type CodecOptions, emptyRegistry } from "../value/options";
import { atExit } from "./at-exit";
import { fileChunks, type FilePath, fileSink, syncDirectoryOf } from "./file-io";

/** The option of everything that writes a file. */
export interface SyncOption {
  /** Makes `flush()` and `close()` wait until the disk has the bytes (`fsync`). Default: `false`. */
  readonly sync?: boolean;
}

/** The options of `fileSerializer`. */
export interface FileSerializerOptions extends SerializerOptions, SyncOption {
  /** Continues an existing file, dropping only a torn last frame. Without it the file is replaced. */
  readonly append?: boolean;
}

/** Opens the file and puts the writer's header into it, so that a crash at any later time leaves a readable file. */
function openWriter<W extends { flush(): void }>(
  path: FilePath,
  flags: string,
  sync: boolean,
  make: (sink: Sink) => W,
): W {
  const fd = fs.openSync(path, flags);
  try {
    if (sync) syncDirectoryOf(path);
    const sink = fileSink(fd, sync);
    const writer = make({
      ...sink,
      close() {
        cancel();
        sink.close?.();
      },
    });
    writer.flush();
    // A forgotten close() must not cost the values that are still buffered.
    const cancel = atExit(() => writer.flush());
    return writer;
  } catch (error) {
    fs.closeSync(fd);
    throw error;
  }
}

/** Checks a whole file, and returns the size of its complete part. */
function completeSize(path: FilePath, options: CodecOptions): number {
  const registry = emptyRegistry();
  const input = new StreamDeserializer(fileChunks(path), { ...options, registry, onTruncated: "stop" });
  const { frames } = input.stream;
  try {
    while (input.hasNext()) {
      if (frames.dialect.checksum) input.skip();
      else input.read();
    }
    return frames.completeUpTo;
  } catch (cause) {
    if (!(cause instanceof DecodeError)) throw cause;
    throw new DecodeError(`Cannot append to ${path}, which is left as it is. ${cause.reason}`, {
      offset: cause.offset,
      cause,
    });
  } finally {
    input.close();
  }
}

/** Writes an object stream to a file, with checksums unless they are turned off. */
export function fileSerializer(path: FilePath, options: FileSerializerOptions = {}): Serializer {
  const { append = false, sync = false, checksum = true } = options;
  // Bad options must fail before the file is touched.
  serializer(undefined, options);
  if (append && fs.existsSync(path)) {
    const size = completeSize(path, options);
    if (size < fs.statSync(path).size) fs.truncateSync(path, size);
  }
  return openWriter(path, append ? "a" : "w", sync, (sink) => serializer(sink, { ...options, checksum }));
}

/** Reads an object stream from a file, holding only the current value in memory. */
export function fileDeserializer(path: FilePath, options?: DeserializerOptions): Deserializer {
  const chunks = fileChunks(path);
  try {
    return new StreamDeserializer(chunks, options);
  } catch (error) {
    chunks.return?.();
    throw error;
  }
}

/** @internal */
export function openLog(path: FilePath, flags: "w" | "wx", options: LogWriterOptions & SyncOption): LogWriter {
  // Bad options must fail before the file is touched.
  new LogWriter(undefined, options);
  return openWriter(path, flags, options.sync ?? false, (sink) => new LogWriter(sink, options));
}

/** Writes a robot log to a file, replacing it. AdvantageScope wants the name to end in `.log`. */
export function fileLogWriter(path: FilePath, options: LogWriterOptions & SyncOption = {}): LogWriter {
  return openLog(path, "w", options);
}

/** Reads a robot log from a file, holding only the current message in memory. The file is open only during a loop. */
export function fileLogReader(path: FilePath, options?: CodecOptions): LogReader {
  fs.accessSync(path, fs.constants.R_OK);
  const source = { [REPEATABLE]: true, [Symbol.iterator]: () => fileChunks(path) };
  return new LogReader(source, options);
}
