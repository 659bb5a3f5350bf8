import fs from "node:fs";
import type { Bytes } from "../base/bytes/bytes";
import { EncodeError } from "../base/errors/errors";
import { messageOf } from "../base/errors/show";
import type { Infer, Input, Type } from "../declare/schema/schema";
import { deserialize, type DeserializeOptions } from "../formats/stream/deserialize";
import { serialize, type SerializeOptions } from "../formats/stream/serialize";
import { serializer, type Serializer } from "../formats/stream/serializer";
import type { SerializerOptions } from "../formats/stream/write-options";
import { atExit } from "./at-exit";
import { modeIn, type ModeOption } from "./disk";
import { type FilePath, fileSink } from "./file-io";
import { replaceFile, Replacement } from "./replacement";

/** Saves one value as `serialize` does, with checksums. The old file is untouched until the new one is on the disk. */
export function saveFile<S extends Type = Type>(
  path: FilePath,
  value: Input<S>,
  type?: S,
  options?: SerializeOptions & ModeOption,
): void {
  replaceFile(path, serialize(value, type, { ...options, checksum: options?.checksum ?? true }), modeIn(options));
}

/** Loads the value that `saveFile` saved, as `type`. It is evolved if it was stored otherwise. */
export function loadFile<S extends Type>(path: FilePath, type: S, options?: DeserializeOptions): Infer<S>;
/** Loads a value as an instance of the class that the registry knows by its name, or else as plain data. */
export function loadFile(path: FilePath, type?: undefined, options?: DeserializeOptions): unknown;
export function loadFile(path: FilePath, type?: Type, options?: DeserializeOptions): unknown {
  return deserialize(fs.readFileSync(path), type as Type, options);
}

/** Only `close()` replaces the file. The end of a `using` block cannot tell a finished save from an exception. */
export class AtomicSerializer implements Serializer {
  private readonly replacement: Replacement;
  private readonly out: Serializer;
  private readonly cancelExit: () => void;
  private failure: { cause: unknown } | undefined;

  constructor(
    private readonly path: FilePath,
    options: SerializerOptions & ModeOption,
  ) {
    const replacement = (this.replacement = new Replacement(path, options.mode));
    this.out = serializer({ ...fileSink(replacement.fd), close: () => this.finish() }, options);
    this.cancelExit = atExit(() => this[Symbol.dispose]());
  }

  write(value: unknown, type?: Type): this {
    this.watch(() => this.out.write(value, type as Type));
    return this;
  }

  flush(): void {
    this.watch(() => this.out.flush());
  }

  close(): void {
    const { failure, replacement } = this;
    if (!replacement.isPending) return;
    this.cancelExit();
    if (!failure) return replacement.orDiscard(() => (this.out.flush(), this.out.close()));
    this.abandon();
    throw new EncodeError(`${this.path} is left as it was, because a write failed. ${messageOf(failure.cause)}`, {
      ...failure,
      code: "io-failed",
    });
  }

  toBytes(): Bytes {
    return this.out.toBytes();
  }

  [Symbol.dispose](): void {
    if (!this.replacement.isPending) return;
    if (!this.failure)
      process.emitWarning(`${this.path} is left as it was, because close() was not called.`, "FatewireWarning");
    this.abandon();
  }

  private finish(): void {
    if (!this.failure) this.replacement.commit();
  }

  private abandon(): void {
    this.failure ??= { cause: undefined };
    this.cancelExit();
    try {
      this.out.close();
    } catch {
      // What it could not write is thrown away in any case.
    }
    this.replacement.discard();
  }

  private watch(work: () => unknown): void {
    try {
      work();
    } catch (cause) {
      this.failure ??= { cause };
      throw cause;
    }
  }
}
