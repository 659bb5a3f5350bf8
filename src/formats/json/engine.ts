import { DecodeError, isStackOverflow, SchemaError } from "../../base/errors/errors";
import { causeOf } from "../../base/errors/path";
import { type LooseRead, type Note, Reading, readLoose } from "../../engine/evolution/loose/pass";
import type { ReadSettings } from "../../engine/shape/building";
import { jsonKeeper } from "./kept";
import type { Mapping } from "./mapping";
import { JsonReaders } from "./read/readers";
import { JsonWriters } from "./write/writers";

const MAX_ISSUES = 100;

const TOO_DEEP = { code: "limit-exceeded", message: "is nested too deeply" };

/** The readers and writers of one mapping. `jsonCodec` and the four functions differ in nothing but that mapping. */
export class JsonEngine {
  readonly readers: JsonReaders;
  readonly writers: JsonWriters;

  constructor(readonly mapping: Mapping) {
    const keeper = mapping.keepsUnknownFields ? jsonKeeper(mapping, (type) => this.writers.writerOf(type)) : undefined;
    this.readers = new JsonReaders(mapping, keeper);
    this.writers = new JsonWriters(mapping, this.readers);
  }

  /** The value is of use only if there are no misfits. */
  read(
    read: LooseRead,
    json: unknown,
    settings: ReadSettings,
    ownsValue = false,
  ): { value?: unknown; misfits: readonly Note[] } {
    const reading = new Reading(settings);
    reading.ownsValue = ownsValue;
    try {
      return readLoose(read, json, reading, MAX_ISSUES);
    } catch (thrown) {
      const cause = causeOf(thrown);
      const isTooDeep = isStackOverflow(cause) || (cause instanceof DecodeError && cause.limit?.name === "maxDepth");
      if (cause instanceof SchemaError || (this.mapping.throwsProgramFaults && !isTooDeep)) throw cause;
      // Nesting that is too deep ends the walk, and counts as a misfit of the whole.
      return { misfits: [{ steps: [], error: () => thrown, complaint: TOO_DEEP }] };
    }
  }
}

/** What the message of an error says about the issues after the first. */
export function moreIssues({ length }: readonly unknown[]): string {
  return length > 1 ? ` (The error's issues list ${length === MAX_ISSUES ? "at least " : ""}${length} misfits.)` : "";
}
