import fs from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { isSchema } from "../classes/linker";
import { defaultTable } from "../classes/table";
import { replaceFile } from "../node/replacement";
import type { Type } from "../schema/schema";
import { type Class, isPlainObject, type Properties } from "../shape/values";
import { distinctFindings, SchemaHistory } from "../stream/history/history";
import { printable } from "../viewer/printable";
import { readHistory } from "./options";
import { counted, print } from "./terminal";

export interface LockFlags {
  readonly file: string;
  readonly check?: boolean;
  readonly accept?: boolean;
}

function isType(value: unknown): boolean {
  return (
    isSchema(value) ||
    (typeof value === "function" &&
      value.prototype !== undefined &&
      defaultTable.boundClassOf(value as Class) !== undefined)
  );
}

/** The exported schemas and serializable classes by their names. */
async function exportedTypes(path: string): Promise<Map<string, Type>> {
  fs.statSync(path);
  if (/\.[cm]?tsx?$/.test(path)) throw new Error(`${path} is TypeScript. Build it, and name the JavaScript file.`);
  const module = (await import(pathToFileURL(resolve(path)).href)) as Properties;
  // What a CommonJS module exports may all be in its default.
  const all = { ...(isPlainObject(module.default) && module.default), ...module };
  const types = Object.entries(all).filter(([, value]) => isType(value)) as [string, Type][];
  if (types.length === 0) throw new Error(`${path} exports no schema and no @Container class.`);
  return new Map(types);
}

export async function lock(module: string, { file, check, accept }: LockFlags): Promise<void> {
  const exported = await exportedTypes(module);
  const history = fs.existsSync(file) ? readHistory(file) : new SchemaHistory();
  const types = history.named([...exported.values()], [...exported.keys()]);
  const before = JSON.stringify(history);
  const findings = history.checkNamed(types, true);
  const risks = findings.filter(({ kind }) => kind !== "layout");
  if (accept && !check) for (const { version, kind, path } of risks) version.accepted.add(`${kind} ${path}`);
  history.recordNamed(types);
  const isDue = JSON.stringify(history) !== before;
  if (!isDue && risks.length === 0) return print(`${printable(file)} is up to date.\n`);

  for (const { kind, path, message } of distinctFindings(findings))
    print(`${printable(`${kind} ${path}: ${message}`)}\n`);
  if (check) throw new Error(`${file} is out of date. Run fatewire lock without --check, and commit the file.`);
  if (risks.length > 0 && !accept)
    throw new Error(`Stored data would be lost, so ${file} is unchanged. Fix the types, or add --accept.`);
  replaceFile(file, Buffer.from(`${JSON.stringify(history, undefined, 2)}\n`));
  print(`Recorded ${counted(types.length, "type")} in ${printable(file)}.\n`);
}
