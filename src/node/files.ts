import fs from "node:fs";
import type { Sink } from "../base/bytes/sink";
import { EncodeError, SchemaError } from "../base/errors/errors";
import { LogReader, REPEATABLE } from "../formats/log/reader";
import { LogWriter, type LogWriterOptions } from "../formats/log/writer";
import { type Deserializer, StreamDeserializer } from "../formats/stream/deserializer";
import { serializer, type Serializer } from "../formats/stream/serializer";
import type { DeserializerOptions } from "../formats/stream/values";
import type { SerializerOptions } from "../formats/stream/write-options";
import type { ReadOptions } from "../formats/value/options";
import { prepareForAppending } from "./append";
import { atExit } from "./at-exit";
import { claimFile, soleWriter } from "./claim";
import {
  modeIn,
  type ModeOption,
  openForSync,
  requireSync,
  setMode,
  syncDirectoryOf,
  syncFile,
  type WriteFlags,
} from "./disk";
import { fileChunks, type FilePath, fileSink } from "./file-io";
import { AtomicSerializer } from "./save";

/** The option of everything that writes a file. */
export interface SyncOption {
  /** Makes `flush()` and `close()` wait until the disk has the bytes (`fsync`). Default: `false`. */
  readonly sync?: boolean;
}

/** The options of `fileSerializer`. */
export interface FileSerializerOptions extends SerializerOptions, SyncOption, ModeOption {
  /** Continues an existing file, which no other writer may have open. Without it the file is emptied at once. */
  readonly append?: boolean;
  /** Writes beside the file, and replaces it in one step when `close()` succeeds. Until then it is untouched. */
  readonly atomic?: boolean;
}

/** Opens the file and puts the writer's header into it, so that a crash at any later time leaves a readable file. */
function openWriter<W extends { flush(): void }>(
  path: FilePath,
  flags: WriteFlags,
  { sync = false, mode }: SyncOption & ModeOption,
  make: (sink: Sink) => W,
  guard = (_fd: number, sink: Sink): Sink => sink,
): W {
  if (sync) requireSync();
  const fd = sync ? openForSync(path, flags, mode) : fs.openSync(path, flags, mode);
  let sink: Sink = { ...fileSink(fd), flush: () => sync && syncFile(fd) };
  try {
    if (mode !== undefined && fs.fstatSync(fd).isFile()) setMode(fd, path, mode);
    if (sync) syncDirectoryOf(path);
    sink = guard(fd, sink);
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
    sink.close?.();
    throw error;
  }
}

/** Writes an object stream to a file, with checksums unless they are turned off. */
export function fileSerializer(path: FilePath, options: FileSerializerOptions = {}): Serializer {
  const { append = false, atomic = false, sync, checksum = true } = options;
  const mode = modeIn(options);
  const streamOptions = { ...options, checksum };
  // Bad options must fail before the file is touched.
  serializer(undefined, streamOptions);
  if (atomic && append)
    throw new SchemaError("atomic replaces a file and append continues one. Choose one of the two.");
  if (atomic && sync) requireSync();
  if (atomic) return new AtomicSerializer(path, streamOptions);
  const guard = (fd: number, sink: Sink): Sink => {
    if (!fs.fstatSync(fd).isFile()) return sink;
    const { rival, release } = claimFile(fd);
    try {
      if (append && rival)
        throw new EncodeError(`Cannot append to ${path}: process ${rival} is writing it. Close that writer first.`, {
          code: "io-failed",
        });
      if (append) prepareForAppending(path, options);
    } catch (error) {
      release();
      throw error;
    }
    return { ...soleWriter(fd, sink), close: () => (release(), sink.close?.()) };
  };
  return openWriter(path, append ? "a" : "w", { sync, mode }, (sink) => serializer(sink, streamOptions), guard);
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
  return openWriter(path, flags, { sync: options.sync }, (sink) => new LogWriter(sink, options));
}

/** Writes a robot log to a file, replacing it. AdvantageScope wants the name to end in `.log`. */
export function fileLogWriter(path: FilePath, options: LogWriterOptions & SyncOption = {}): LogWriter {
  return openLog(path, "w", options);
}

/** Reads a robot log from a file, holding only the current message in memory. The file is open only during a loop. */
export function fileLogReader(path: FilePath, options?: ReadOptions): LogReader {
  // A missing file is an error now. `access` would take more than the permission to read under Deno.
  if (fs.statSync(path).isFile()) fs.closeSync(fs.openSync(path, "r"));
  const source = { [REPEATABLE]: true, [Symbol.iterator]: () => fileChunks(path) };
  return new LogReader(source, options);
}
