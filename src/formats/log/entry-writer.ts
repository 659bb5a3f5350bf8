import { descriptorCost } from "../../base/bytes/limits";
import { Output } from "../../base/bytes/output";
import type { Sink } from "../../base/bytes/sink";
import { ByteWriter } from "../../base/bytes/writer";
import { DescriptorWriter } from "../../engine/descriptor/writer";
import { SchemaError } from "../../base/errors/errors";
import { explainEncode } from "../../base/errors/path";
import { show } from "../../base/errors/show";
import type { Declared } from "../../engine/shape/declared";
import type { Write } from "../../engine/shape/wire";
import type { Settings } from "../value/options";
import { withoutFalseClock } from "./false-clock";
import {
  CHANNEL_ENTRY,
  emptiesAfter,
  FIRST_VERSION_WITH_MAPS,
  FIRST_VERSION_WITH_TIMESTAMPS,
  MAGIC,
  MESSAGE_ENTRY,
} from "./format";
import { Lowering } from "./lower";

/** A channel entry, with the writer of its messages. */
export interface Track {
  readonly name: string;
  readonly shape: Declared;
  readonly write: Write;
  /** Its number in the log, once its entry has been written. */
  number: number | undefined;
}

/** The entries of a log that is being written. */
export class EntryWriter {
  readonly output: Output;
  readonly lowering: Lowering;
  /** Called before each message, and free to write others first. */
  beforeMessage: ((track: Track) => void) | undefined;
  private cost = 0;
  private empties = 0;
  private readonly names = new Set<string>();

  constructor(
    sink: Sink | undefined,
    readonly version: number,
    readonly clock: () => bigint,
    readonly settings: Settings,
  ) {
    this.lowering = new Lowering(version >= FIRST_VERSION_WITH_MAPS);
    this.output = new Output(sink, settings.limits);
    this.output.writer.writeInt((MAGIC << 16) | version);
    this.output.commit();
  }

  track(name: string, lowered: Declared): Track {
    const shape = this.version < FIRST_VERSION_WITH_TIMESTAMPS ? withoutFalseClock(name, lowered) : lowered;
    return { name, shape, write: this.settings.compiler.writerOf(shape), number: undefined };
  }

  /** Writes the track's entry if it has none yet, then the message if there is one: all of it, or nothing. */
  emit(track: Track, message?: { value: unknown; timestamp: bigint | undefined }): void {
    const { output } = this;
    const { writer } = output;
    if (message) this.beforeMessage?.(track);
    output.begin();
    const number = track.number ?? this.names.size;
    try {
      writer.message.origin = writer.at;
      const cost = track.number === undefined ? this.declare(track) : 0;
      if (message) this.writeMessage(track, number, message.value, message.timestamp);
      this.cost += cost;
    } catch (thrown) {
      output.rollBack();
      throw explainEncode(thrown, track.name);
    }
    if (track.number === undefined) this.names.add(track.name);
    track.number = number;
    output.commit();
  }

  requireFree(name: unknown): void {
    if (typeof name !== "string") throw new SchemaError(`A channel's name must be a string, got ${show(name)}.`);
    if (this.names.has(name))
      throw new SchemaError(`The channel ${show(name)} already exists. Keep the first one, or pick another name.`);
  }

  /** Returns what the declaration counts towards its limit. */
  private declare({ name, shape }: Track): number {
    const { writer } = this.output;
    this.requireFree(name);
    if (this.names.size >= writer.limits.maxTypes) throw writer.exceeds("the number of channels", "maxTypes");
    const entry = new ByteWriter();
    entry.writeString(name);
    const schemas = new DescriptorWriter("fixed").write(entry, shape);
    const cost = descriptorCost(entry.position, schemas);
    if (this.cost + cost > writer.limits.maxDescriptorBytes)
      throw writer.exceeds("the size of the declarations", "maxDescriptorBytes");
    // A declaration does not count towards the size of a message.
    writer.message.origin += entry.position;
    writer.writeInt(CHANNEL_ENTRY);
    writer.writeBytes(entry.toBytes());
    return cost;
  }

  private writeMessage(track: Track, number: number, value: unknown, timestamp: bigint | undefined): void {
    const { writer } = this.output;
    writer.writeInt(MESSAGE_ENTRY);
    writer.writeInt(number);
    if (this.version >= FIRST_VERSION_WITH_TIMESTAMPS) writer.writeLong(timestamp ?? this.clock());
    const start = (writer.message.origin = writer.at);
    writer.message.empties = this.empties;
    track.write(writer, value, writer.limits.maxDepth);
    writer.checkSize(writer.at - start);
    this.empties = emptiesAfter(writer);
  }
}
