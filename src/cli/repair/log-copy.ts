import { keyOf, sameBytes } from "../../bytes/bytes";
import type { Sink } from "../../bytes/output";
import type { EntryReader, StoredChannel } from "../../log/entry-reader";
import { EntryWriter, type Track } from "../../log/entry-writer";
import { FIRST_VERSION_WITH_TIMESTAMPS, TIMESTAMP } from "../../log/format";
import { fixedDescriptor } from "../../shape/descriptor";
import { SCALARS } from "../../shape/scalars";
import { cached } from "../../shape/values";
import { settingsFor } from "../../value/options";
import { type Item, Scan } from "../../viewer/scan/scan";
import { counted } from "../terminal";

interface Target {
  readonly track: Track;
  /** Its messages are copied as bytes, which keeps the payloads of NaNs. */
  readonly verbatim: boolean;
}

const copyBytes: Track["write"] = (writer, bytes) => writer.writeBytes(bytes as Uint8Array);

/** Copies any number of logs into one well-formed log of the given version. */
export class LogCopy {
  count = 0;
  private readonly changes = new Set<string>();
  private readonly writer: EntryWriter;
  private readonly targets = new Map<string, Target>();
  private readonly names = new Set<string>();
  private readonly byChannel = new WeakMap<StoredChannel, Target>();
  private clock: Track | undefined;
  private clockShows: bigint | undefined;
  private logs = 0;

  constructor(
    sink: Sink,
    private readonly version: number,
  ) {
    this.writer = new EntryWriter(sink, version, () => 0n, settingsFor("fixed", undefined));
  }

  async add(chunks: AsyncIterable<Uint8Array>): Promise<void> {
    const scan: Scan = new Scan({
      channel: (channel) => this.declare(channel),
      item: (item) => this.copy(item, scan.entries as EntryReader),
    });
    await scan.run(chunks);
    this.logs += scan.parts;
    for (const version of scan.versions)
      if (version !== this.version) this.changes.add(`Converted version ${version} to version ${this.version}.`);
  }

  /** Returns what was changed. */
  finish(): string[] {
    this.writer.output.close();
    if (this.logs > 1)
      this.changes.add(`Merged ${counted(this.logs, "joined log")} into one. Each keeps the times of its own clock.`);
    return [...this.changes];
  }

  private declare(channel: StoredChannel): void {
    const { writer, changes } = this;
    const quoted = JSON.stringify(channel.name);
    if (
      channel.version >= FIRST_VERSION_WITH_TIMESTAMPS &&
      this.version < FIRST_VERSION_WITH_TIMESTAMPS &&
      !this.clock
    ) {
      const taken = this.targets.get(keyOf(fixedDescriptor(SCALARS.long)) + TIMESTAMP)?.track;
      this.clock =
        taken ?? this.newTrack({ ...writer.track(this.freeName(TIMESTAMP), SCALARS.long), write: copyBytes });
      changes.add(`Moved the timestamps of the messages to the channel ${this.clock.name}.`);
    }
    if (channel.shortCount) changes.add(`Corrected the short field count of ${quoted}.`);
    const descriptor = fixedDescriptor(channel.shape);
    const target = cached(this.targets, keyOf(descriptor) + channel.name, (): Target => {
      const shape = writer.lowering.lower(channel.shape);
      const verbatim = sameBytes(fixedDescriptor(shape), descriptor);
      const track = writer.track(this.freeName(channel.name), shape);
      if (!verbatim) changes.add(`Turned the maps and optionals of ${quoted} into arrays.`);
      if (track.name !== channel.name) changes.add(`Renamed a second ${quoted} to ${JSON.stringify(track.name)}.`);
      return { verbatim, track: this.newTrack(verbatim ? { ...track, write: copyBytes } : track) };
    });
    this.byChannel.set(channel, target);
  }

  private copy({ value, time, timestamp }: Item, entries: EntryReader): void {
    const channel = entries.channel as StoredChannel;
    const { track, verbatim } = this.byChannel.get(channel) as Target;
    const { bytes, message, at } = entries.input.reader;
    const { origin } = message;
    if (this.clock && timestamp !== undefined && timestamp !== this.clockShows) {
      this.writer.emit(this.clock, { value: bytes.subarray(origin - 8, origin), timestamp: undefined });
    }
    // A message that carries a time of its own moves a reader's clock.
    this.clockShows = channel.locateTime ? undefined : timestamp;
    const stamp =
      this.version < FIRST_VERSION_WITH_TIMESTAMPS ? undefined : (timestamp ?? BigInt(Math.round(time * 1e9)));
    this.writer.emit(track, { value: verbatim ? bytes.subarray(origin, at) : value, timestamp: stamp });
    this.count++;
  }

  private newTrack(track: Track): Track {
    this.names.add(track.name);
    this.writer.emit(track);
    return track;
  }

  private freeName(name: string): string {
    let free = name;
    for (let number = 2; this.names.has(free); number++) free = `${name} (${number})`;
    return free;
  }
}
