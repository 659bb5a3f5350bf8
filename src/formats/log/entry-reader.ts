import { Input } from "../../base/bytes/input";
import type { ByteReader } from "../../base/bytes/reader";
import { rightReaderFor } from "../../base/bytes/signatures";
import { startOfZeros, ZeroTail } from "../../base/bytes/zeros";
import { beginReading, charge } from "../../engine/codec/guards";
import { tooManySchemas } from "../../engine/descriptor/reader";
import { DecodeError } from "../../base/errors/errors";
import { explainDecode, ranOut } from "../../base/errors/path";
import { show } from "../../base/errors/show";
import { classlessPlan } from "../../engine/shape/classless-plan";
import type { Read } from "../../engine/shape/wire";
import type { Settings } from "../value/options";
import { type ChannelSchema, readChannelSchema } from "./channel-schema";
import { LogClock, type TimeLocator, timeLocator } from "./clock";
import {
  CHANNEL_ENTRY,
  emptiesAfter,
  FIRST_VERSION_WITH_TIMESTAMPS,
  MAGIC,
  MESSAGE_ENTRY,
  NEWEST_VERSION,
} from "./format";

/** One message of a log. */
export interface LogMessage<T = unknown> {
  readonly channel: string;
  readonly value: T;
  /** Seconds from the first time in the log. Each of several joined logs starts at 0. */
  readonly time: number;
  /** Nanoseconds on the writer's clock. Only version 3 has it. */
  readonly timestamp?: bigint;
}

/** A channel as one of the joined logs in a file declares it. */
export interface StoredChannel extends ChannelSchema {
  readonly name: string;
  readonly version: number;
  readonly locateTime: TimeLocator | undefined;
  read: Read;
  /** The memory that any of its messages takes. */
  readonly heap: number;
  /** Whether its messages are given out. The others are still read, to find their end and their time. */
  wanted: boolean;
}

/** An unfinished entry larger than this is tried again only when it has doubled, which keeps reading linear. */
const EAGER_RETRY = 4096;

/**
 * How many zeros in a row show a power cut. A sound log never has the long run between two entries. At the end of the
 * input the short one is enough: only a log that is cut inside a channel with an empty name ends in it otherwise.
 */
const [LONG_RUN, SHORT_RUN] = [24, 8];

class RunsIntoZeros extends DecodeError {}

/** Reads the entries of a log from whatever input has been pushed. Entries have no length, so it finds out by trying. */
export class EntryReader {
  readonly input: Input;
  /** The version of the current log, or -1 before the first header. */
  version = -1;
  /** How many headers have been read. */
  logs = 0;
  truncated = false;
  /** The channel of the last entry, if that was a message. */
  channel: StoredChannel | undefined;
  /** The size of the last entry in bytes. */
  size = 0;
  /** The offset at which the last entry ends. */
  completeUpTo = 0;
  clock = new LogClock();
  /** The channels of the current log, by number. The list only grows, and the next log gets a new one. */
  channels: StoredChannel[] = [];
  private readonly reader: ByteReader;
  private readonly zeros: ZeroTail;
  private readonly names = new Set<string>();
  private readonly declarations = new Set<string>();
  private cost = 0;
  private empties = 0;
  private retryAt = 0;

  constructor(
    private readonly settings: Settings,
    private readonly onChannel: (channel: StoredChannel) => void,
  ) {
    this.input = new Input(settings.limits);
    this.reader = this.input.reader;
    this.reader.refusesUnknownFields = settings.refusesUnknownFields;
    this.zeros = new ZeroTail(this.input);
  }

  /** The next wanted message, or `undefined` when the input so far is used up. */
  next(): LogMessage | undefined {
    const { input, reader } = this;
    if (this.zeros.isSuspected) return void this.zeros.passOver();
    while (input.start < input.filled && (input.ended || input.available >= this.retryAt)) {
      reader.at = input.start;
      reader.end = input.filled;
      this.channel = undefined;
      let message: LogMessage | undefined;
      try {
        message = this.readEntry();
      } catch (thrown) {
        return this.failed(thrown);
      }
      this.size = reader.at - input.start;
      input.start = reader.at;
      this.completeUpTo = input.offset;
      this.retryAt = 0;
      if (message !== undefined) return message;
    }
    return undefined;
  }

  /** Judges the end of the input, once no message is left. */
  finish(): void {
    const { available, offset } = this.input;
    if (offset + available === 0)
      throw new DecodeError("The input is empty, so it is not a log.", { code: "wrong-format", offset });
    this.truncated = available > 0 || this.zeros.isSuspected;
  }

  /** For input that starts in the middle of a log, with the entry at `offset`. The reader then owns the channels and the clock. */
  resume(offset: number, version: number, logs: number, channels: StoredChannel[], clock: LogClock): void {
    this.reader.base = this.completeUpTo = offset;
    this.version = version;
    this.logs = logs;
    this.channels = channels;
    this.clock = clock;
    for (const { name } of channels) this.names.add(name);
  }

  /** For input that has paused: the next call tries an unfinished entry again, however little has arrived. */
  retryNow(): void {
    this.retryAt = 0;
  }

  private readEntry(): LogMessage | undefined {
    const { reader } = this;
    if (this.version < 0) this.checkMagic();
    const kind = reader.readInt();
    if (kind === MESSAGE_ENTRY) return this.readMessage();
    if (kind === CHANNEL_ENTRY) this.readChannel();
    else if (kind >>> 16 === MAGIC) this.startLog(kind & 0xffff);
    else throw reader.damaged(`an entry has the unknown kind ${kind}. The log is damaged from here on.`, 4);
    return undefined;
  }

  private readMessage(): LogMessage | undefined {
    const { reader, clock } = this;
    const number = reader.readInt();
    const channel: StoredChannel | undefined = this.channels[number];
    if (channel === undefined) throw reader.damaged(`a message is on the undeclared channel ${number}.`, 4);
    this.channel = channel;
    const stamp = this.version >= FIRST_VERSION_WITH_TIMESTAMPS ? reader.take(8) : -1;
    const start = reader.at;
    beginReading(reader, channel.heap);
    reader.message.empties = this.empties;
    const value = channel.read(reader, reader.limits.maxDepth);
    if (reader.at - start > reader.limits.maxMessageBytes) throw reader.exceeds("its size", "maxMessageBytes");
    if (reader.bytes[reader.at - 1] === 0) this.refuseZerosAt(reader.at);
    charge(reader, reader.at - start);
    if (reader.message.empties > 0) this.empties = emptiesAfter(reader);
    if (stamp >= 0) clock.set(reader.view, stamp);
    else if (channel.locateTime !== undefined) clock.set(reader.view, channel.locateTime(reader, start));
    if (!channel.wanted) return undefined;
    if (stamp < 0) return { channel: channel.name, value, time: clock.seconds };
    return { channel: channel.name, value, time: clock.seconds, timestamp: reader.view.getBigInt64(stamp) };
  }

  private readChannel(): void {
    const { reader, version, input } = this;
    const { compiler, limits } = this.settings;
    this.refuseZerosAt(reader.at - 4);
    if (this.channels.length >= limits.maxTypes) throw reader.exceeds("the number of channels", "maxTypes");
    // The schema's reader looks at the first bytes of the next entry, so it may read a little beyond the limit.
    reader.end = Math.min(reader.end, reader.at + limits.maxDescriptorBytes + 16);
    const name = reader.readString();
    if (this.names.has(name)) throw reader.damaged(`the channel ${show(name)} is declared twice.`);
    const schema = readChannelSchema(reader, version, input.ended);
    if (reader.bytes[reader.at - 1] === 0) this.refuseZerosAt(reader.at);
    // Joined logs mostly repeat their channels, so equal declarations count towards the limit only once.
    const declaration = schema.fingerprint + name;
    if (!this.declarations.has(declaration)) this.cost += name.length + schema.cost;
    if (this.cost > limits.maxDescriptorBytes) throw tooManySchemas(reader);
    this.declarations.add(declaration);
    const locateTime = timeLocator(name, schema.shape, compiler);
    const heap = compiler.sizes.heap(schema.shape);
    const channel = {
      ...schema,
      name,
      version,
      locateTime,
      heap,
      read: compiler.readerOf(classlessPlan(schema.shape)),
      wanted: true,
    };
    this.onChannel(channel);
    this.names.add(name);
    this.channels.push(channel);
  }

  /** Zeros that a power cut left would read as entries, and an entry that runs into them may end in some of them. */
  private refuseZerosAt(from: number): void {
    const { reader, input } = this;
    const end = Math.min(input.filled, from + LONG_RUN);
    for (let at = from; at < end; at++) if (reader.bytes[at] !== 0) return;
    if (end - from >= (input.ended && end === input.filled ? SHORT_RUN : LONG_RUN))
      throw new RunsIntoZeros("an entry runs into zeros, as after a power cut.", { offset: reader.position });
    if (input.ended || (from === end && !input.isStored)) return;
    reader.end = input.filled;
    throw reader.short(reader.remaining + 1);
  }

  private startLog(version: number): void {
    if (version > NEWEST_VERSION) {
      throw this.reader.damaged(
        `the log has the unknown version ${version}. Versions 0 to ${NEWEST_VERSION} can be read.`,
        4,
      );
    }
    this.version = version;
    this.logs++;
    this.channels = [];
    this.names.clear();
    this.clock = new LogClock();
  }

  private checkMagic(): void {
    const head = this.reader.bytes.subarray(this.reader.at, Math.min(this.reader.end, this.reader.at + 2));
    if (head.every((byte) => byte === (MAGIC & 0xff))) return;
    if (head.length < 2 && !this.input.ended) throw this.reader.short(2);
    throw this.reader.damaged(
      `this is not a log: it does not start with "RR". ${rightReaderFor(head) ?? ""}`.trim(),
      0,
      "wrong-format",
    );
  }

  private failed(thrown: unknown): undefined {
    const { reader, input, channel } = this;
    const needed = reader.wanted - input.start;
    const cut = ranOut(thrown) && reader.wanted > reader.end;
    reader.wanted = 0;
    const limit = channel ? "maxMessageBytes" : "maxDescriptorBytes";
    if (cut && needed <= reader.limits[limit] + 20) {
      this.retryAt = Math.max(needed, input.available > EAGER_RETRY ? 2 * input.available : 0);
      return undefined;
    }
    const error = cut ? reader.exceeds(`an entry of ${needed} bytes or more`, limit, { size: needed }) : thrown;
    const damage = explainDecode(error, channel?.name ?? "log", reader.position, { whole: true });
    const zerosStart = startOfZeros(reader.bytes, input.start, input.filled);
    // The next chunk may show that the entry ran into a tail of zeros, so the verdict waits for it.
    if (zerosStart < reader.at && !input.ended && input.isStored && input.filled - reader.at < SHORT_RUN)
      return undefined;
    const metZeros =
      thrown instanceof RunsIntoZeros || (zerosStart < reader.at && input.filled - reader.at >= SHORT_RUN);
    if (!metZeros || this.version < 0 || zerosStart > reader.at) throw damage;
    return void this.zeros.excuse(damage, zerosStart);
  }
}
