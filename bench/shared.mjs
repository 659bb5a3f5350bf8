// Outside data, which lies beside the checkout or in FATEWIRE_SHARED.
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath, pathToFileURL } from "node:url";

export const SHARED = pathToFileURL(
  `${process.env.FATEWIRE_SHARED ?? fileURLToPath(new URL("../../shared", import.meta.url))}/`,
).href;
const appWorkloads = fileURLToPath(new URL("tools/app-workloads.cjs", SHARED));

/** Each has its `values`, and a `type` that describes them. */
export const APP_WORKLOADS = existsSync(appWorkloads) ? createRequire(import.meta.url)(appWorkloads) : {};

/** A description as `[kind, content]`. A leaf has no content. */
export const split = (type) => (typeof type === "string" ? [type] : Object.entries(type)[0]);

export const mapValues = (object, convert) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, convert(value, key)]));

export const mentions = (type, kinds) => new RegExp(`"(${kinds})"`).test(JSON.stringify(type));

const load = createRequire(import.meta.url);
export const PUBLIC_WORKLOADS_FILE = fileURLToPath(new URL("tools/real-workloads.cjs", SHARED));
const real = existsSync(PUBLIC_WORKLOADS_FILE) ? load(PUBLIC_WORKLOADS_FILE) : { workloads: {} };

export const PUBLIC_WORKLOADS = Object.keys(real.workloads);

/** It is measured like the others, but is no part of their means. */
export const COORDINATES = PUBLIC_WORKLOADS.length > 0 ? ["coordinates"] : [];

/** Types with hundreds of fields take the engine this long to optimise. */
export const PUBLIC_WARM_UP_MS = 700;

/** The borders of 40 countries. Polygons and multi-polygons nest to different depths, which takes an untagged union. */
const borders = () =>
  load("world-countries")
    .slice(0, 40)
    .map(({ cca3 }) => load(`world-countries/data/${cca3.toLowerCase()}.geo.json`).features[0].geometry)
    .filter(Boolean);

/** The values of a workload of public data, and what declares their type with a library that has Fatewire's names. */
export function publicData(workload) {
  const values = JSON.parse(JSON.stringify((real.workloads[workload] ?? borders)(load)));
  return { values, typeIn: (library, examples = values) => real.schemaOf(library, workload, examples) };
}
