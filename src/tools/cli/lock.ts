import fs from "node:fs";
import { type Check, distinctFindings } from "../../formats/history/check";
import { endsWithFormat, textOf } from "../../formats/history/file";
import { SchemaHistory } from "../../formats/history/history";
import { replaceFile } from "../../node/replacement";
import { printable } from "../viewer/printable";
import { exportedTypes } from "./exported-types";
import { parseHistory, readText } from "./options";
import { counted, note, print } from "./terminal";

export interface LockFlags {
  readonly file: string;
  readonly check?: boolean;
  readonly accept?: boolean;
  readonly oldReaders?: boolean;
}

/** Says what is no finding, and can still lose data in a rolling upgrade. */
function printCautions({ unknownToOldReaders: unknown }: Check): void {
  if (unknown.length > 0) {
    print(
      "Old readers would skip parts of today's data, or read them as fallbacks. A program that saves what it read " +
        'needs unknownFields: "keep".\n',
    );
  }
  if (unknown.some(({ isSubclass }) => isSubclass)) {
    print(
      "Only in bytes do they read a new subclass as its nearest fallback class. JSON names no base classes, so there " +
        "the declared class itself must be a fallback.\n",
    );
  }
}

export async function lock(module: string, { file, check, accept, oldReaders }: LockFlags): Promise<void> {
  const types = await exportedTypes(module);
  const text = fs.existsSync(file) ? readText(file) : undefined;
  const history = text === undefined ? new SchemaHistory() : parseHistory(file, text);
  const { versions } = history;
  const checker = history.checker(types, true).oldData();
  const { findings } = oldReaders ? checker.oldReaders() : checker;
  const risks = findings.filter(({ kind }) => kind !== "layout");
  printCautions(checker);

  // Fatewire 1.1 recorded neither nested exports nor a second name for one structure. Its files are not out of date for that.
  const isFromOldRelease = text !== undefined && !endsWithFormat(text);
  const isDue = versions.lacks(isFromOldRelease ? types.filter(({ isNested }) => !isNested) : types, !isFromOldRelease);
  const before = JSON.stringify(history);
  history.recordNamed(types);
  const gains = JSON.stringify(history) !== before;
  if (risks.length === 0 && !isDue && (check || !(gains || isFromOldRelease))) {
    if (isFromOldRelease && gains)
      note(`${file} does not have every export under its own name yet. Run fatewire lock to add them.`);
    return print(`${printable(file)} is up to date.\n`);
  }

  for (const { kind, path, message } of distinctFindings(findings))
    print(`${printable(`${kind} ${path}: ${message}`)}\n`);
  if (check) throw new Error(`${file} is out of date. Run fatewire lock without --check, and commit the file.`);
  if (risks.length > 0 && !accept)
    throw new Error(`Stored data would be lost, so ${file} is unchanged. Fix the types, or add --accept.`);
  for (const { version, token } of risks) {
    const entries =
      typeof version === "string" ? [...versions.entries.values()].filter(({ name }) => name === version) : [version];
    for (const { accepted } of entries) accepted.add(token);
  }
  replaceFile(file, Buffer.from(textOf(history.toJSON())));
  print(`Recorded ${counted(types.length, "type")} in ${printable(file)}.\n`);
}
