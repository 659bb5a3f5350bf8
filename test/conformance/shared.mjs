// Outside test data, which lies beside the checkout or in FATEWIRE_SHARED.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { Container, Field } from "fatewire";

const root = process.env.FATEWIRE_SHARED ?? fileURLToPath(new URL("../../../shared", import.meta.url));
if (!existsSync(root)) throw new Error(`The conformance data is not at ${root}. Set FATEWIRE_SHARED to its folder.`);

export const sharedPath = (path) => join(root, path);
export const sharedBytes = (path) => readFileSync(sharedPath(path));
export const reference = await import(pathToFileURL(sharedPath("tools/reference-reader.mjs")));

export const tableOf = (path, separator) =>
  String(sharedBytes(path))
    .split(/\r?\n/)
    .filter(Boolean)
    .map((line) => line.split(separator));

/** The team's export: one message in each row, as `{ channel, value }`. */
export function csvMessages() {
  const [[, ...columns], ...rows] = tableOf("logs/real/auto.csv", ",");
  return rows.map(([timestamp, ...cells]) => {
    const filled = columns.flatMap((column, index) =>
      cells[index] === "" ? [] : [[...column.split(/_(?=[a-z])/), Number(cells[index])]],
    );
    return {
      channel: filled[0][0],
      value: { timestamp: BigInt(timestamp), ...Object.fromEntries(filled.map(([, field, value]) => [field, value])) },
    };
  });
}

export function decorated(name, fields) {
  const Class = { [name]: class {} }[name];
  for (const [key, type] of Object.entries(fields)) Field(type)(Class.prototype, key);
  Container(Class);
  return Class;
}

export const make = (Class, fields) => Object.assign(new Class(), fields);
