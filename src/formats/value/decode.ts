import { DEFAULT_LIMITS, limitsFrom } from "../../base/bytes/limits";
import { ByteReader, requireBytes } from "../../base/bytes/reader";
import { rightReaderFor } from "../../base/bytes/signatures";
import { explainDecode } from "../../base/errors/path";
import type { Infer, Type } from "../../declare/schema/schema";
import { readWhole } from "../../engine/codec/guards";
import { rootName } from "../../engine/shape/describe";
import { codecFor } from "./cache";
import { type ReadOptions, refusesUnknownFields } from "./options";

/** Copying this much into a reader that is ready costs less than making a `DataView` of the input. */
const SCRATCH = 2048;

/** A `Pool` in place of this one reader would make `decode` of a small value a quarter slower. */
const scratch = { reader: /* @__PURE__ */ new ByteReader(/* @__PURE__ */ new Uint8Array(SCRATCH)), busy: false };

/** Reads one value that `encode` wrote with the same type. Bytes that are left over are an error. */
export function decode<S extends Type>(bytes: Uint8Array | ArrayBuffer, type: S, options?: ReadOptions): Infer<S> {
  const codec = codecFor(type, options);
  const limits = options === undefined ? DEFAULT_LIMITS : limitsFrom(options.limits);
  const refuses = options !== undefined && refusesUnknownFields(options);
  const input = requireBytes(bytes);
  const { length } = input;
  // A decoder or constructor may itself call `decode`.
  const borrowed = length <= SCRATCH && !scratch.busy;
  const reader = borrowed ? scratch.reader : new ByteReader(input);
  if (borrowed) {
    if (length > 0) reader.bytes.set(input);
    reader.at = 0;
    reader.end = length;
    reader.forgetText();
    scratch.busy = true;
  }
  reader.settled = length;
  reader.refusesUnknownFields = refuses;
  reader.keepsUnknownFields = refuses && options.unknownFields === "keep";
  if (reader.limits !== limits) reader.limits = limits;
  try {
    return readWhole(reader, codec.read, codec.heap, codec.heapPerByte) as Infer<S>;
  } catch (thrown) {
    // Only a hint, because a bare value may start like a header by chance.
    throw explainDecode(thrown, rootName(codec.shape), reader.position, { advice: rightReaderFor(input) });
  } finally {
    if (borrowed) scratch.busy = false;
  }
}
