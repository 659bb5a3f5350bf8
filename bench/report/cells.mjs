import { APP_WORKLOADS, COORDINATES, PUBLIC_WORKLOADS } from "../shared.mjs";
import { WORKLOADS } from "../workloads.mjs";

export const DIRECTIONS = { encode: "write", decode: "read" };

const SELF_DESCRIBING = ["msgpackr, self-describing", "cbor-x, self-describing", "v8.serialize"];
const UNTYPED_PEERS = [...SELF_DESCRIBING, "JSON"];
const TYPED_PEERS = [...UNTYPED_PEERS, "msgpackr", "cbor-x"];
const APP_PEERS = ["msgpackr", "cbor-x", "avsc", "protobufjs"];
const FLAT_PEERS = [...APP_PEERS, "JSON", "schemapack", "@dao-xyz/borsh"];

export const meanOf = (cells) => Math.exp(cells.reduce((sum, { ratio }) => sum + Math.log(ratio), 0) / cells.length);
export const worstOf = (cells) => cells.reduce((worst, cell) => (cell.ratio < worst.ratio ? cell : worst));

/**
 * The cells of each comparison. A cell is one workload in one direction, and its ratio is the time of the fastest peer
 * over that of Fatewire. What was not measured has no cell.
 */
export function comparisonsOf(results) {
  const compare = (workloads, ours, peers, prefix = "") =>
    workloads.flatMap((workload) =>
      Object.entries(DIRECTIONS).flatMap(([figure, direction]) => {
        const time = (name) => results[`${prefix}${workload}/${name}`]?.[figure];
        const [own, peer] = [ours, peers].map((names) => names.filter(time).sort((a, b) => time(a) - time(b))[0]);
        if (!own || !peer) return [];
        const title = `${workload}, ${direction}`;
        return [{ workload, direction, title, peer: peer.split(",")[0], ratio: time(peer) / time(own) }];
      }),
    );
  const apps = Object.keys(APP_WORKLOADS);
  return {
    typed: compare(PUBLIC_WORKLOADS, ["typed"], TYPED_PEERS),
    untyped: compare(PUBLIC_WORKLOADS, ["untyped"], UNTYPED_PEERS),
    typedCoordinates: compare(COORDINATES, ["typed"], TYPED_PEERS),
    untypedCoordinates: compare(COORDINATES, ["untyped"], UNTYPED_PEERS),
    chromium: compare(PUBLIC_WORKLOADS, ["typed"], TYPED_PEERS, "chromium "),
    chromiumClosures: compare(PUBLIC_WORKLOADS, ["typed, closures"], TYPED_PEERS, "chromium "),
    jsonCodec: compare(PUBLIC_WORKLOADS, ["codec"], ["JSON and Ajv"], "json "),
    zod: compare(PUBLIC_WORKLOADS, ["Fatewire"], ["zod"], "json "),
    classTransformer: compare(["class"], ["Fatewire"], ["class-transformer"], "json "),
    keep: compare(PUBLIC_WORKLOADS, ["keep"], ["typed"], "options "),
    canonical: compare(PUBLIC_WORKLOADS, ["canonical"], ["typed"], "options "),
    untypedCanonical: compare(PUBLIC_WORKLOADS, ["untyped canonical"], ["untyped"], "options "),
    flat: compare(WORKLOADS, ["encode"], FLAT_PEERS),
    busy: compare(WORKLOADS, ["encode, after 50 other classes"], FLAT_PEERS),
    app: compare(apps, ["encode", "serialize"], APP_PEERS),
    describing: compare(apps, ["serialize"], SELF_DESCRIBING),
    closures: compare([...WORKLOADS, ...apps], ["closures"], ["JSON"]),
    graphMsgpackr: compare(["graph"], ["Fatewire"], ["msgpackr"]),
    graphV8: compare(["graph"], ["Fatewire"], ["v8.serialize"]),
    streams: compare(WORKLOADS, ["Fatewire"], ["msgpackr"], "streams "),
    logLoop: compare(["logs"], ["loop"], ["reference"]),
    logArray: compare(["logs"], ["collect"], ["reference"]),
  };
}

export const only = (direction, cells) => cells.filter((cell) => cell.direction === direction);
