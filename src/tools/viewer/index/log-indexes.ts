import type { Stats } from "node:fs";
import type { ScanOptions } from "../scan/scan";
import { type LogFile, readRange, revisionOf } from "./log-files";
import { type LogFacts, LogIndex, OutdatedIndex } from "./log-index";

const [KEPT_INDEXES, KEPT_BYTES] = [16, 100e6];
/** A file that has grown counts as the same log if this many bytes at its start and at its old end are unchanged. */
const COMPARED_BYTES = 16 * 1024;

/** A file, with an index that covers it as large as its `stats` say. */
export interface IndexedLog {
  readonly file: LogFile;
  readonly index: LogIndex;
  readonly facts: LogFacts;
}

async function endsOf(file: LogFile, size: number): Promise<Buffer> {
  const length = Math.min(COMPARED_BYTES, size);
  return Buffer.concat([await readRange(file, 0, length), await readRange(file, size - length, size)]);
}

/** Keeps the index of one file up to date. */
class IndexKeeper {
  index: LogIndex;
  /** The file as it was when the index last saw it, and what it held if the index got to its end. */
  private seen: { readonly stats: Stats; readonly ends: Buffer; facts?: LogFacts } | undefined;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(private readonly options: ScanOptions) {
    this.index = new LogIndex(false, options);
  }

  /** Askers take turns. If one leaves, the next goes on from where that one stopped. */
  update(file: LogFile, gone: AbortSignal): Promise<IndexedLog> {
    const turn = this.queue.then(async () => this.catchUp({ ...file, stats: await file.handle.stat() }, gone));
    this.queue = turn.catch(() => {});
    return turn;
  }

  private async catchUp(file: LogFile, gone: AbortSignal): Promise<IndexedLog> {
    const { stats } = file;
    if (!this.seen || revisionOf(this.seen.stats) !== revisionOf(stats)) {
      const ends = await endsOf(file, stats.size);
      if (!(await this.hasOnlyGrown(file))) this.index = new LogIndex(false, this.options);
      this.seen = { stats, ends };
    }
    while (!this.seen.facts) {
      try {
        this.seen.facts = await this.index.readOn(file, gone);
      } catch (error) {
        if (!(error instanceof OutdatedIndex)) throw error;
        this.index = new LogIndex(error.isTimed, this.options);
      }
    }
    return { file, index: this.index, facts: this.seen.facts };
  }

  private async hasOnlyGrown(file: LogFile): Promise<boolean> {
    if (!this.seen) return false;
    const { stats, ends } = this.seen;
    return file.stats.ino === stats.ino && file.stats.size > stats.size && ends.equals(await endsOf(file, stats.size));
  }
}

/** The indexes of the logs that were asked about last. */
export class LogIndexes {
  private readonly keepers = new Map<string, IndexKeeper>();

  constructor(private readonly options: ScanOptions) {}

  /** `gone` says that the asker has left. */
  of(file: LogFile, gone: AbortSignal): Promise<IndexedLog> {
    const { keepers } = this;
    const keeper = keepers.get(file.name) ?? new IndexKeeper(this.options);
    keepers.delete(file.name);
    keepers.set(file.name, keeper);
    return keeper.update(file, gone).finally(() => this.forgetOldest());
  }

  /** How many bytes of the file have been indexed. */
  readUpTo({ name, stats }: LogFile): number {
    return Math.min(this.keepers.get(name)?.index.readUpTo ?? 0, stats.size);
  }

  private forgetOldest(): void {
    let bytes = 0;
    [...this.keepers].reverse().forEach(([name, { index }], newer) => {
      bytes += index.bytes;
      if (newer >= KEPT_INDEXES || (newer > 0 && bytes > KEPT_BYTES)) this.keepers.delete(name);
    });
  }
}
