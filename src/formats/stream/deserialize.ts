import { viewOf } from "../../base/bytes/bytes";
import { requireBytes } from "../../base/bytes/reader";
import { ADDED_LINE_BREAK } from "../../base/bytes/signatures";
import { DecodeError } from "../../base/errors/errors";
import { Pool } from "../../base/support/pool";
import type { Infer, Type } from "../../declare/schema/schema";
import { messageCutShort } from "./frames";
import { type DeserializerOptions, StreamValues } from "./values";

/** The options of `deserialize`. */
export type DeserializeOptions = Omit<DeserializerOptions, "onTruncated">;

/** Copying this much into a reader that is ready costs less than making a `DataView` of the input. */
const SCRATCH = 4096;

class MessageReader {
  busy = false;
  private readonly stream = new StreamValues(undefined);
  private readonly scratch = new Uint8Array(SCRATCH);
  private readonly scratchView = viewOf(this.scratch);

  read(bytes: Uint8Array, type: Type | undefined, options: DeserializeOptions | undefined): unknown {
    const { stream, scratch, scratchView } = this;
    const { frames } = stream;
    const { input } = frames;
    const fits = bytes.length <= SCRATCH;
    stream.configure(options);
    stream.isOneMessage = true;
    if (fits && bytes.length > 0) scratch.set(bytes);
    input.adopt(fits ? scratch : bytes, fits ? scratchView : viewOf(bytes), bytes.length);
    frames.restart();
    this.busy = true;
    try {
      if (!frames.advance()) throw frames.truncation(true) ?? messageCutShort(input);
      const value = stream.take(type);
      if (input.available > 0) this.refuseMore();
      return value;
    } finally {
      this.busy = false;
      if (!fits) input.adopt(scratch, scratchView, 0);
    }
  }

  private refuseMore(): void {
    const { frames } = this.stream;
    const { offset } = frames.input;
    if (!frames.advance() && !frames.truncation()) return;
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
