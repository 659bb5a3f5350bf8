import { SchemaError } from "../../base/errors/errors";
import { show } from "../../base/errors/show";
import type { EncodeOptions } from "../value/options";
import { type Dialect, DIALECTS, flagsOf } from "./format";

/** The options of everything that writes an object stream. */
export interface SerializerOptions extends EncodeOptions {
  /** Adds a CRC-32 to each frame. Default: `false`, and `true` for files. */
  readonly checksum?: boolean;
  /** Stores each object of a value once, which keeps shared objects shared and allows cycles. Default: `false`. */
  readonly references?: boolean;
  /** Default: 2. Version 1 is for readers that run Fatewire 1.0, and holds neither constants nor references. */
  readonly version?: 1 | 2;
}

export function dialectFor(options: SerializerOptions | undefined): Dialect {
  if (options === undefined) return (DIALECTS[2] as Dialect[])[0];
  const { version = 2, checksum = false, references = false } = options ?? {};
  if (references && options.canonical) {
    const reason =
      "canonical: true cannot be combined with references: true, under which equal values differ by what they share.";
    throw new SchemaError(`${reason} Drop one of the two.`, { code: "unsupported" });
  }
  const dialect = DIALECTS[version]?.[flagsOf({ version, checksum, references })];
  if (dialect) return dialect;
  if (version === 1)
    throw new SchemaError("references: true needs version 2 of the stream. Drop the option version: 1.", {
      code: "unsupported",
    });
  throw new SchemaError(`An object stream is written as version 1 or 2, not ${show(version)}.`);
}
