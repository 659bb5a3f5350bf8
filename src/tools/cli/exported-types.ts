import fs from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { isSchema } from "../../engine/classes/linker";
import { defaultTable } from "../../engine/classes/table";
import { formatPath } from "../../base/errors/path";
import { isCodec, type NamedCodec } from "../../formats/history/contracts/contracts";
import type { NamedType } from "../../formats/history/versions";
import { type Class, isPlainObject, type Properties } from "../../base/support/objects";

function isType(value: unknown): boolean {
  return (
    isSchema(value) ||
    (typeof value === "function" &&
      value.prototype !== undefined &&
      defaultTable.boundClassOf(value as Class) !== undefined)
  );
}

/** An exported type. `isNested` says that it sits inside an exported object or array. */
export type ExportedType = NamedType & { readonly isNested: boolean };

/** What a value holds: the items of a collection, the properties of an object, or the static ones of a class. */
function entriesIn(value: object, searched: Set<object>): [step: string | number, value: unknown][] {
  if (Array.isArray(value) || value instanceof Set) return [...[...value].entries()];
  if (value instanceof Map) return [...value].map(([key, item]) => [String(key), item]);
  // A compiler exports through getters. Those of any other object are not run.
  if (isPlainObject(value)) return Object.entries(value);
  // A registry holds the types of the whole program, and those are no exports.
  if (isSchema(value) || ArrayBuffer.isView(value) || "boundClassOf" in value) return [];
  // Instances often point to each other, which would give one type a name for every path.
  if (searched.has(value)) return [];
  searched.add(value);
  const properties = Object.entries(Object.getOwnPropertyDescriptors(value));
  return properties.flatMap(([key, property]) => (property.enumerable ? [[key, property.value]] : []));
}

/** The search ends here, which only the insides of something like a database client reach. */
const MAX_DEPTH = 1000;

/** The exported schemas, serializable classes and JSON codecs, at any depth, each under the path that leads to it. */
export async function exportedTypes(path: string): Promise<{ types: ExportedType[]; codecs: NamedCodec[] }> {
  fs.statSync(path);
  if (/\.[cm]?tsx?$/.test(path)) throw new Error(`${path} is TypeScript. Build it, and name the JavaScript file.`);
  // What a CommonJS module exports may all be in its default, which newer Node offers under a second name too.
  const exported = { ...((await import(pathToFileURL(resolve(path)).href)) as Properties) };
  delete exported["module.exports"];
  const main = isPlainObject(exported.default) ? exported.default : undefined;
  if (main) exported.default = main.default;
  const hidden = Object.entries(main ?? {}).filter(([name, value]) => name in exported && exported[name] !== value);
  const all = [
    ...Object.entries({ ...main, ...exported }),
    ...hidden.map(([name, value]) => [formatPath("default", [name]), value] as const),
  ];

  const types: ExportedType[] = [];
  const codecs: NamedCodec[] = [];
  const [withoutTypes, searched] = [new Set<unknown>(), new Set<object>()];
  const search = (name: string, value: unknown, holders: readonly unknown[]): void => {
    if (Object(value) !== value || holders.includes(value) || withoutTypes.has(value)) return;
    if (isCodec(value)) return void codecs.push({ name, codec: value });
    const before = types.length + codecs.length;
    if (isType(value)) {
      const isListed = holders.some((holder) => Array.isArray(holder) || holder instanceof Set);
      types.push({ name, shape: defaultTable.linker.link(value), isListed, isNested: holders.length > 0 });
    }
    for (const [step, item] of holders.length < MAX_DEPTH ? entriesIn(value as object, searched) : [])
      search(formatPath(name, [step]), item, [...holders, value]);
    if (types.length + codecs.length === before) withoutTypes.add(value);
  };
  for (const [name, value] of all) search(name, value, []);
  if (types.length + codecs.length === 0)
    throw new Error(`${path} exports no schema and no @Container class, and no JSON codec either.`);
  return { types, codecs };
}
