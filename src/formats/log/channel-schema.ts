import { keyOf } from "../../base/bytes/bytes";
import { BytesCache } from "../../base/bytes/bytes-cache";
import { descriptorCost } from "../../base/bytes/limits";
import type { ByteReader } from "../../base/bytes/reader";
import { ranOut } from "../../base/errors/path";
import { TYPE_KEY } from "../../base/support/objects";
import { encodedName } from "../../engine/codec/closures/polymorphic";
import { DescriptorReader } from "../../engine/descriptor/reader";
import { Tag } from "../../engine/descriptor/tags";
import type { Stored } from "../../engine/shape/stored";
import type { FieldWire } from "../../engine/shape/wire";
import { CHANNEL_ENTRY, FIRST_VERSION_WITH_MAPS, MAGIC, MESSAGE_ENTRY } from "./format";

const TYPE_FIELD = encodedName(TYPE_KEY);

class LogDescriptorReader extends DescriptorReader {
  arrays = 0;
  sawTypeField = false;

  constructor(
    reader: ByteReader,
    private readonly version: number,
    private readonly shortCount: boolean,
    private readonly inputEnded: boolean,
  ) {
    super(reader, false);
  }

  protected name(): string {
    return this.reader.readString();
  }

  protected override shapeOf(tag: number): Stored {
    if (tag < 0 || tag > Tag.optional) this.unknownTag(tag);
    if (tag > Tag.array && this.version < FIRST_VERSION_WITH_MAPS) {
      throw this.reader.damaged(`a schema has tag ${tag}, which a version ${this.version} log cannot hold.`, 4);
    }
    if (tag === Tag.array) this.arrays++;
    if (tag !== Tag.struct) return super.shapeOf(tag);
    const count = this.count();
    const typed = this.version === 1 && this.typeFieldFollows();
    this.sawTypeField ||= typed;
    const fields: FieldWire<Stored>[] = [];
    this.readFields(fields, typed && this.shortCount ? count + 1 : count);
    return { kind: "struct", form: "record", supertypes: [], fields };
  }

  private typeFieldFollows(): boolean {
    const { reader } = this;
    const soFar = TYPE_FIELD.every(
      (byte, index) => index >= reader.remaining || reader.bytes[reader.at + index] === byte,
    );
    if (!soFar || reader.remaining >= TYPE_FIELD.length) return soFar;
    if (this.inputEnded) return false;
    throw reader.short(reader.remaining + 1);
  }
}

/** Whether an entry follows. If not, a struct's field count was one too low, and its last field follows instead. */
function entryFollows(reader: ByteReader, inputEnded: boolean): boolean {
  if (reader.remaining < 5) {
    if (inputEnded) return true;
    throw reader.short(5);
  }
  const kind = reader.view.getInt32(reader.at);
  // A name of one letter has the length 1 too, but a channel number starts with a zero byte.
  return (
    kind === CHANNEL_ENTRY || kind >>> 16 === MAGIC || (kind === MESSAGE_ENTRY && reader.bytes[reader.at + 4] === 0)
  );
}

export interface ChannelSchema {
  readonly shape: Stored;
  /** Its typed structs leave `.type` out of their field count, as those of FateWeaver 0.3.4 do. */
  readonly shortCount: boolean;
  /** Equal for equal descriptors. */
  readonly fingerprint: string;
  readonly cost: number;
}

/** By whether the count is short, and then by the descriptor. */
const storedShapes = [new BytesCache<Stored>(), new BytesCache<Stored>()];

/** Reads the schema at the end of a channel entry, with the quirks of the log's version. */
export function readChannelSchema(reader: ByteReader, version: number, inputEnded: boolean): ChannelSchema {
  const start = reader.at;
  let descriptor = new LogDescriptorReader(reader, version, false, inputEnded);
  let shape: Stored | undefined;
  try {
    shape = descriptor.read();
  } catch (thrown) {
    // If an inner struct's count is too low, its last field lands in the outer struct, whose names may clash.
    if (!descriptor.sawTypeField || ranOut(thrown)) throw thrown;
  }
  const shortCount = !shape || (descriptor.sawTypeField && !entryFollows(reader, inputEnded));
  if (shortCount) {
    reader.at = start;
    descriptor = new LogDescriptorReader(reader, version, true, inputEnded);
    shape = descriptor.read();
  }
  const cost = descriptorCost(reader.at - start, descriptor.schemas);
  const bytes = reader.bytes.subarray(start, reader.at);
  const fingerprint = Number(shortCount) + keyOf(bytes);
  for (let padding = version === 0 ? descriptor.arrays : 0; padding > 0; padding--) {
    if (reader.readInt() !== 0)
      throw reader.damaged("expected the four zero bytes that version 0 adds for an array.", 4);
  }
  return {
    shape: storedShapes[Number(shortCount)].intern(bytes, shape as Stored, cost),
    shortCount,
    fingerprint,
    cost,
  };
}
