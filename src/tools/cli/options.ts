import fs from "node:fs";
import { InvalidArgumentError } from "commander";
import { type Limits, limitsFrom } from "../../base/bytes/limits";
import { messageOf } from "../../base/errors/show";
import { SchemaHistory } from "../../formats/history/history";
import type { ScanOptions } from "../viewer/scan/scan";

/** The flags of every command that reads a file. */
export interface ReadFlags {
  readonly limit?: Partial<Limits>;
  readonly history?: string;
}

export function parseLimit(text: string, earlier: Partial<Limits> = {}): Partial<Limits> {
  const [, name, value] = /^(\w+)=(\S+)$/.exec(text) ?? [];
  if (name === undefined) throw new InvalidArgumentError("Write it as name=value, such as maxDepth=5000.");
  const limits = { ...earlier, [name]: Number(value) };
  try {
    limitsFrom(limits);
  } catch (error) {
    throw new InvalidArgumentError(messageOf(error));
  }
  return limits;
}

/** A shell on Windows may have saved the file as UTF-16. */
export function readText(path: string): string {
  const bytes = fs.readFileSync(path);
  const isLittle = (bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] !== 0 && bytes[1] === 0);
  const isBig = (bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[1] !== 0);
  const encoding = isLittle ? "utf-16le" : isBig ? "utf-16be" : "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch (cause) {
    throw new Error(
      `${path} is not valid ${encoding.toUpperCase()}, so its names would be misread. Save it as UTF-8.`,
      { cause },
    );
  }
}

export function parseHistory(path: string, text: string): SchemaHistory {
  try {
    return new SchemaHistory(text);
  } catch (cause) {
    throw new Error(`${path}: ${messageOf(cause)}`, { cause });
  }
}

export function scanOptions({ limit, history }: ReadFlags): ScanOptions {
  return { limits: limit, history: history === undefined ? undefined : parseHistory(history, readText(history)) };
}
