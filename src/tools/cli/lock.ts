import fs from "node:fs";
import type { Check } from "../../formats/history/check";
import { isContract } from "../../formats/history/contracts/notes";
import { endsWithFormat, keyOfVersion, textOf } from "../../formats/history/file";
import { distinctFindings } from "../../formats/history/findings";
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
  const today = await exportedTypes(module);
  const { types, codecs } = today;
  const text = fs.existsSync(file) ? readText(file) : undefined;
  const history = text === undefined ? new SchemaHistory() : parseHistory(file, text);
  const { versions } = history;
  const checker = history.checker(today, true).oldData();
  const { contracts } = checker;
  const { findings } = oldReaders ? checker.oldReaders() : checker;
  const risks = findings.filter(({ kind }) => kind !== "layout");
  printCautions(checker);

  // Fatewire 1.1 recorded neither nested exports nor a second name for one structure. Its files are not out of date for that.
  const isFromOldRelease = text !== undefined && !endsWithFormat(text);
  const isDue =
    contracts.isDue ||
    versions.lacks(isFromOldRelease ? types.filter(({ isNested }) => !isNested) : types, !isFromOldRelease);
  const [withoutNotes, newKeys] = [contracts.withoutNotes, contracts.newOutputKeys()];
  const lacksValues = versions.lacksValues(types);
  const before = JSON.stringify(history);
  history.recordNamed(today);
  checker.forgetReverted();
  const gains = JSON.stringify(history) !== before;
  if (risks.length === 0 && !isDue && (check || !(gains || isFromOldRelease))) {
    if (isFromOldRelease && gains)
      note(`${file} does not have every export under its own name yet. Run fatewire lock to add them.`);
    else if (lacksValues)
      note(
        `${file} does not say yet which constants have values other than their names. Run fatewire lock to add that.`,
      );
    return print(`${printable(file)} is up to date.\n`);
  }

  for (const { kind, path, message } of distinctFindings(findings))
    print(`${printable(`${kind} ${path}: ${message}`)}\n`);
  for (const path of newKeys) print(`${printable(`new ${path}: This key is written for the first time.`)}\n`);
  for (const version of withoutNotes)
    note(
      `The entry "${keyOfVersion(version)}" has lost its contract, so there is nothing to compare with until it is recorded again.`,
    );
  const isAboutJson = risks.some(({ version }) => typeof version !== "string" && isContract(version, versions));
  const danger = isAboutJson ? "The change would break a JSON contract" : "Stored data would be lost";
  const command = `fatewire lock${oldReaders ? " --old-readers" : ""}`;
  if (check && risks.length > 0)
    throw new Error(
      `${danger}, so ${file} is out of date. Fix the types, or run ${command} --accept, and commit the file.`,
    );
  if (check) throw new Error(`${file} is out of date. Run ${command} without --check, and commit the file.`);
  if (risks.length > 0 && !accept)
    throw new Error(`${danger}, so ${file} is unchanged. Fix the types, or add --accept.`);
  for (const { version, token } of risks) {
    const entries =
      typeof version === "string" ? [...versions.entries.values()].filter(({ name }) => name === version) : [version];
    for (const { accepted } of entries) accepted.add(token);
  }
  replaceFile(file, Buffer.from(textOf(history.toJSON())));
  const recorded = [
    types.length > 0 && counted(types.length, "type"),
    codecs.length > 0 && counted(codecs.length, "codec"),
  ];
  print(`Recorded ${recorded.filter(Boolean).join(" and ")} in ${printable(file)}.\n`);
}
