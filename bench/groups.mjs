import { existsSync } from "node:fs";
import { join } from "node:path";
import { canHold } from "./contenders/app-peers.mjs";
import { DELTA_CASES, DELTA_CONTENDERS } from "./jobs/deltas.mjs";
import { UNKNOWN_KEYS } from "./jobs/options.mjs";
import { SCALING_CASES } from "./jobs/scaling.mjs";
import { SMALL_CONTENDERS } from "./jobs/small-message.mjs";
import { startJob } from "./node-job.mjs";
import { APP_WORKLOADS, COORDINATES, PUBLIC_WORKLOADS, SHARED } from "./shared.mjs";
import { WORKLOADS } from "./workloads.mjs";

const LOG_COPIES = 100;
const PUBLIC_PEERS = ["msgpackr", "cbor-x", "msgpackr, self-describing", "cbor-x, self-describing", "JSON"];

async function contendersIn(...files) {
  const modules = await Promise.all(files.map((file) => import(`./contenders/${file}.mjs`)));
  return modules.flatMap(({ contenders }, index) => Object.keys(contenders).map((name) => [files[index], name]));
}
const [flat, app] = [await contendersIn("fatewire", "peers"), await contendersIn("app-fatewire", "app-peers")];
const hasLog = existsSync(new URL("logs/real/auto.log", SHARED));

/** cbor-x with shared structures does not finish `mime`. */
const peersFor = (workload) => PUBLIC_PEERS.filter((name) => name !== "cbor-x" || workload !== "mime");

const job = (key, ...args) => [key, () => startJob(...args)];

/**
 * The jobs of one group are compared with each other. `--only` picks groups by `name`. Those that are `repeated` run in
 * every round, and the others in the first. `chromium` gives the browser, and `scratch` is a folder for files.
 */
export const groupsFor = (chromium, scratch) => [
  ...[...PUBLIC_WORKLOADS, ...COORDINATES].map((workload) => ({
    name: workload,
    repeated: PUBLIC_WORKLOADS.includes(workload),
    jobs: ["typed", "untyped", ...peersFor(workload), "v8.serialize"].map((name) =>
      job(`${workload}/${name}`, "public-values", name, workload),
    ),
  })),
  ...PUBLIC_WORKLOADS.map((workload) => ({
    name: "chromium",
    repeated: true,
    jobs: ["typed", "typed, closures", ...peersFor(workload)].map((name) => [
      `chromium ${workload}/${name}`,
      async () => (await chromium()).startJob(name, workload),
    ]),
  })),
  ...[
    ...PUBLIC_WORKLOADS.map((workload) => [workload, ["codec", "JSON and Ajv"]]),
    ...PUBLIC_WORKLOADS.map((workload) => [workload, ["Fatewire", "zod"]]),
    ["class", ["Fatewire", "class-transformer"]],
  ].map(([workload, names]) => ({
    name: "json",
    jobs: names.map((name) => job(`json ${workload}/${name}`, "json", name, workload)),
  })),
  ...PUBLIC_WORKLOADS.filter((workload) => workload in UNKNOWN_KEYS).map((workload) => ({
    name: "options",
    jobs: ["typed", "keep", "canonical", "untyped", "untyped canonical"].map((name) =>
      job(`options ${workload}/${name}`, "options", name, workload),
    ),
  })),
  { name: "small", jobs: SMALL_CONTENDERS.map((name) => job(`small/${name}`, "small-message", name)) },
  {
    name: "keeping",
    jobs: ["knowing", "afterwards", "keeping", "variants"].map((name) => job(`keeping/${name}`, "keeping", name)),
  },
  ...WORKLOADS.map((workload) => ({
    name: workload,
    jobs: flat.map(([file, name]) => job(`${workload}/${name}`, "values", file, name, workload)),
  })),
  ...Object.entries(APP_WORKLOADS).map(([workload, { type }]) => ({
    name: workload,
    jobs: app
      .filter(([, name]) => canHold(name, type))
      .map(([file, name]) => job(`${workload}/${name}`, "app-values", file, name, workload)),
  })),
  { name: "graph", jobs: ["Fatewire", "msgpackr", "v8.serialize"].map((name) => job(`graph/${name}`, "graph", name)) },
  ...WORKLOADS.map((workload) => ({
    name: "streams",
    jobs: ["Fatewire", "msgpackr"].map((name) =>
      job(`streams ${workload}/${name}`, "streams", name, workload, workload === "samples" ? 5000 : 100_000),
    ),
  })),
  ...DELTA_CASES.map((title) => ({
    name: "deltas",
    jobs: DELTA_CONTENDERS.map((name) => job(`deltas ${title}/${name}`, "deltas", name, title)),
  })),
  { name: "files", jobs: [true, false].map((checksum) => job(`files/${checksum}`, "files", checksum)) },
  {
    name: "logs",
    jobs: (hasLog ? ["loop", "collect", "reference"] : []).map((name) =>
      job(`logs/${name}`, "logs", name, SHARED, LOG_COPIES),
    ),
  },
  ...SCALING_CASES.map((name) => ({ name: "scaling", jobs: [job(`scaling ${name}`, "scaling", name)] })),
  { name: "first-use", jobs: [job("first-use", "first-use")] },
  { name: "log-page", jobs: [job("log-page", "log-page", join(scratch, "logs"))] },
  {
    name: "large-file",
    jobs: ["write", "read"].map((direction) =>
      job(`large-file/${direction}`, "large-file", direction, join(scratch, "large.fate")),
    ),
  },
];
