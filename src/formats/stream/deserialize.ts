import { viewOf } from "../../base/bytes/bytes";
import type { Input } from "../../base/bytes/input";
import type { Limits } from "../../base/bytes/limits";
import { requireBytes } from "../../base/bytes/reader";
import { ADDED_LINE_BREAK } from "../../base/bytes/signatures";
import { DecodeError, TruncatedError } from "../../base/errors/errors";
import { Pool } from "../../base/support/pool";
import type { Infer, Type } from "../../declare/schema/schema";
import type { Beginning } from "./frames";
import { type DeserializerOptions, MessageValues } from "./values";

/** The options of `deserialize`. */
export type DeserializeOptions = Omit<DeserializerOptions, "onTruncated">;

function messageCutShort({ offset, available }: Input): TruncatedError {
  return new TruncatedError(
    `The message is cut short: it ends after ${offset + available} bytes, before its value does.`,
    { offset },
  );
}

/** Copying this much into a reader that is ready costs less than making a `DataView` of the input. */
const SCRATCH = 4096;

/** Messages of one type mostly start alike. This is what one of them had before its value's frame, and what that meant. */
interface Opening extends Beginning {
  readonly bytes: Uint8Array;
  /** The same bytes, to be compared four at a time. */
  readonly words: Int32Array;
  readonly limits: Limits;
  readonly archive: unknown;
  /** How many messages in a row have started otherwise. */
  misses: number;
}

/** Noting an opening takes as long as reading it, so messages that start in several ways seldom replace it. */
const MAX_MISSES = 16;

class MessageReader {
  busy = false;
  private readonly stream = new MessageValues(undefined);
  private readonly scratch = new Uint8Array(SCRATCH);
  private readonly scratchView = viewOf(this.scratch);
  private readonly scratchWords = new Int32Array(this.scratch.buffer);
  private readonly openings = new WeakMap<object, Opening>();

  read(bytes: Uint8Array, type: Type | undefined, options: DeserializeOptions | undefined): unknown {
    const { stream, scratch, scratchView } = this;
    const { frames } = stream;
    const { input } = frames;
    const { length } = bytes;
    const fits = length <= SCRATCH;
    stream.configure(options);
    if (fits && length > 0) scratch.set(bytes);
    input.adopt(fits ? scratch : bytes, fits ? scratchView : viewOf(bytes), length);
    frames.restart();
    this.busy = true;
    try {
      const opening = fits ? this.openings.get(type ?? this) : undefined;
      if (opening && this.resumes(opening, length)) return stream.take(type);
      if (!frames.advance()) throw frames.lackOfHeader() ?? messageCutShort(input);
      const beginning = fits && (!opening || ++opening.misses > MAX_MISSES) ? frames.beginning() : undefined;
      const value = stream.take(type);
      if (input.available > 0) this.refuseMore();
      else if (beginning) this.note(type ?? this, beginning);
      return value;
    } finally {
      this.busy = false;
      if (!fits) input.adopt(scratch, scratchView, 0);
    }
  }

  /** Takes the frames straight to the value, if the message starts with this opening. */
  private resumes(opening: Opening, length: number): boolean {
    const { frames, archive } = this.stream;
    const { scratch, scratchWords } = this;
    const { size, words, bytes } = opening;
    if (length <= size || opening.limits !== frames.input.reader.limits || opening.archive !== archive) return false;
    for (let at = 0; at < size >> 2; at++) if (scratchWords[at] !== words[at]) return false;
    for (let at = size & ~3; at < size; at++) if (scratch[at] !== bytes[at]) return false;
    opening.misses = 0;
    return frames.resume(opening);
  }

  private note(key: object, { size, dialect, types, lacksLength }: Beginning): void {
    const { frames, archive } = this.stream;
    const [bytes, { limits }] = [this.scratch.slice(0, size), frames.input.reader];
    const words = new Int32Array(bytes.buffer, 0, size >> 2);
    this.openings.set(key, { size, dialect, types, lacksLength, bytes, words, limits, archive, misses: 0 });
  }

  private refuseMore(): void {
    const { frames } = this.stream;
    const { offset } = frames.input;
    if (!frames.advance() && !frames.isCut) return;
    const remedy = frames.endsInLineBreak ? ADDED_LINE_BREAK : "Read a stream of several values with deserializer().";
    throw new DecodeError(`More bytes follow the value. ${remedy}`, {
      code: "wrong-format",
      offset,
    });
  }
}

const readers = /* @__PURE__ */ new Pool(() => new MessageReader());

/** Reads the value that `serialize` wrote, as `type`. It is evolved if it was stored otherwise. */
export function deserialize<S extends Type>(
  bytes: Uint8Array | ArrayBuffer,
  type: S,
  options?: DeserializeOptions,
): Infer<S>;
/** Reads a value as an instance of the class that the registry knows by its name, or else as plain data. */
export function deserialize(bytes: Uint8Array | ArrayBuffer, type?: undefined, options?: DeserializeOptions): unknown;
export function deserialize(bytes: Uint8Array | ArrayBuffer, type?: Type, options?: DeserializeOptions): unknown {
  return readers.idle().read(requireBytes(bytes), type, options);
}
