import type { Bytes } from "../../base/bytes/bytes";
import { DEFAULT_LIMITS, limitsFrom } from "../../base/bytes/limits";
import { ByteWriter } from "../../base/bytes/writer";
import { explainEncode } from "../../base/errors/path";
import type { Input, Type } from "../../declare/schema/schema";
import { canonicalCompiler } from "../../engine/codec/canonical";
import { rootName } from "../../engine/shape/describe";
import { codecFor, impliedType } from "./cache";
import { type EncodeOptions, refuseStreamOptions, tableFor, usesCodegen } from "./options";

/** Results are carved from slabs of this size, because allocating a buffer costs more than encoding a small value. */
const SLAB = 64 * 1024;
/** A value never starts in less room than this, so that small ones stay on the fast paths. */
const HEADROOM = 1024;

class Slab {
  readonly writer = new ByteWriter();
  /** Kept here because reading it from the bytes is slow. */
  buffer = this.writer.bytes.buffer;
  bytes = this.writer.bytes;
  busy = false;

  constructor(size: number) {
    this.writer.growth = size;
  }

  renew(): void {
    const { writer } = this;
    writer.start = writer.at = 0;
    writer.moveTo(new Uint8Array(writer.growth));
  }

  carve(): Bytes {
    const { writer } = this;
    const { bytes, start, at } = writer;
    if (bytes !== this.bytes) [this.bytes, this.buffer] = [bytes, bytes.buffer];
    const result = new Uint8Array(this.buffer as ArrayBuffer, start, at - start);
    writer.start = at;
    // A buffer that grew for one large value must not be pinned by the small ones after it.
    if (writer.end > SLAB) {
      this.renew();
      [this.bytes, this.buffer] = [writer.bytes, writer.bytes.buffer];
    }
    return result;
  }
}

/** A `Pool` in place of this one slab would make `encode` of a small value a fifth slower. */
const mainSlab = /* @__PURE__ */ new Slab(SLAB);

/**
 * Turns one value into bytes, in the fixed layout, with no description of its type. Without a type, it is written with
 * the schema of its class, or else with `AnySchema`. The result may be a view of a larger buffer that is never
 * rewritten; `slice()` it before transferring its `buffer`.
 */
export function encode<S extends Type = Type>(value: Input<S>, type?: S, options?: EncodeOptions): Bytes {
  if (options) refuseStreamOptions(options, "encode() and of compounds", true);
  const codec = codecFor(type ?? impliedType(value, tableFor(options)), options);
  const limits = options === undefined ? DEFAULT_LIMITS : limitsFrom(options.limits);
  // An encoder or getter may itself call `encode`.
  const slab = mainSlab.busy ? new Slab(HEADROOM) : mainSlab;
  const { writer } = slab;
  // The length is 0 if an earlier result's buffer was transferred.
  if (writer.bytes.length - writer.at < HEADROOM) slab.renew();
  if (writer.limits !== limits) writer.limits = limits;
  writer.message.empties = 0;
  slab.busy = true;
  try {
    writer.writeValue(
      options?.canonical ? canonicalCompiler("fixed", usesCodegen(options)).writerOf(codec.shape) : codec.write,
      value,
    );
    writer.checkSize(writer.at - writer.start);
  } catch (thrown) {
    slab.busy = false;
    slab.renew();
    throw explainEncode(thrown, rootName(codec.shape));
  }
  slab.busy = false;
  return slab.carve();
}
