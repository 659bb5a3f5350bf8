// Feeds mutated valid input to the decoders of the built package. Any outcome but a value or a FatewireError throws.
import * as f from "../../dist/index.js";
import { LogReader, LogWriter } from "../../dist/log.js";
import { version2 } from "../fixtures/version-2.mjs";
import { amplifiers } from "./amplifiers.mjs";
import { DELTA_TARGETS } from "./deltas.mjs";

const { registry, Everything, everything, circle, write, Room, tree, graph, Entry, last, history } = version2(f);
const Loggable = f.struct({
  shape: Object.getPrototypeOf(circle).constructor,
  map: f.mapOf(f.StringSchema, f.ShortSchema.nullable()),
  timestamp: f.LongSchema,
  list: f.struct({}).array().array(),
});

function log(version) {
  const writer = new LogWriter(undefined, { version, clock: () => 1n });
  const channel = writer.createChannel("c", Loggable);
  for (const timestamp of [1n, 2n])
    channel.put({ shape: circle, map: new Map([["k", 1]]), timestamp, list: [[{}], []] });
  return writer.toBytes();
}

function* chunks(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

const unchecked = f.serializer(undefined, { registry }).write(everything).write(everything).toBytes();
const compound = new f.ByteSerializerStrategy().serialize(
  new f.Compound()
    .set("a", [[1], []])
    .set("b", new Map([["k", "v"]]))
    .set("c", circle),
);
const Saved = f.struct({
  either: f.either(f.IntSchema, f.StringSchema),
  list: f.union(f.ShortSchema, f.struct({ at: f.DateSchema }), f.enumOf(["a", "b"])).array(),
  map: f.mapOf(f.UuidSchema.nullable(), f.setOf(f.LongSchema)),
});
const saved = { either: { left: 1 }, list: [1, { at: new Date(0) }, "b"], map: new Map([[null, new Set([1n])]]) };
const oldCompound = new f.ByteSerializerStrategy().serialize(
  new f.Compound()
    .set("inner", new f.Compound().set("list", [new Set([1n])]).set("any", { a: [new Date(0)] }))
    .set("saved", saved, Saved),
);
const fresh = new f.SchemaRegistry();

const TARGETS = [
  [unchecked, (bytes, options) => [...f.deserializer(bytes, options).values(Everything)]],
  [unchecked, (bytes, options) => [...f.deserializer(chunks(bytes, 97), { ...options, registry: fresh })]],
  [write(), (bytes, options) => [...f.deserializer(bytes, { ...options, history })]],
  [
    f.serialize(everything, Everything, { registry, version: 1 }),
    (bytes, options) => f.deserialize(bytes, Everything, options),
  ],
  [f.serialize(tree, Room, { registry }), (bytes, options) => f.deserialize(bytes, Room, options)],
  [f.serialize(last, Entry, { history }), (bytes, options) => f.deserialize(bytes, Entry, { ...options, history })],
  ...[graph, everything].flatMap((value) => {
    const valid = f.serialize(value, undefined, { registry, references: true });
    return [
      [valid, (bytes, options) => f.deserialize(bytes, value.constructor, options)],
      [valid, (bytes, options) => f.deserialize(bytes, undefined, { ...options, registry: fresh })],
    ];
  }),
  [f.encode(everything, Everything, { registry }), (bytes, options) => f.decode(bytes, Everything, options)],
  [compound, (bytes, options) => [...new f.ByteSerializerStrategy(options).deserialize(bytes)]],
  [oldCompound, (bytes, options) => new f.ByteSerializerStrategy(options).deserialize(bytes).get("saved", Saved)],
  [
    oldCompound,
    (bytes, options) => {
      const strategy = new f.ByteSerializerStrategy({ ...options, registry: fresh });
      return [...strategy.deserialize(bytes)];
    },
  ],
  [
    f.serialize([new f.Compound().set("a", 1)], undefined, { version: 1 }),
    (bytes, options) => f.deserialize(bytes, f.arrayOf(f.Compound), options),
  ],
  [log(1), (bytes, options) => [...new LogReader(chunks(bytes, 31), options).messages("c", Loggable)]],
  [Buffer.concat([log(3), log(1)]), (bytes, options) => [...new LogReader(bytes, options)]],
];

const AMPLIFIERS = amplifiers(f).map((valid) => [valid, (bytes, options) => f.deserialize(bytes, undefined, options)]);
/** These take long to refuse, so they get only a small share of the cases. */
const AMPLIFIER_EVERY = 251;
/** Each of these first builds a replica, so they get a small share too. */
const DELTA_EVERY = 17;

const INTERESTING = [
  [0],
  [1],
  [0x7f],
  [0x80],
  [0xff],
  [0x7f, 0xff, 0xff, 0xff],
  [0xff, 0xff, 0xff, 0xff, 0x07],
  [0, 0, 0xff, 0xff],
  [92, 0],
  [96, 0, 0],
];

/** A fault of ours would be wrapped like one in a user's decoder, perhaps more than once, or only quoted. */
const hidesBug = (error) =>
  error !== undefined &&
  (/^(Type|Reference|Syntax|Range)Error$/.test(error.name) ||
    /Cannot (read|set|destructure) propert|is not (a function|iterable)/.test(error.message) ||
    hidesBug(error.cause));

/** Runs one case, which its seed alone decides. Returns whether the input was refused. */
export function fuzzOnce(seed) {
  let state = Math.imul(seed, 0x9e3779b1) | 1;
  const below = (limit) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % limit;
  };
  const rare = seed % AMPLIFIER_EVERY === 0 ? AMPLIFIERS : seed % DELTA_EVERY === 0 ? DELTA_TARGETS : undefined;
  const [valid, read] = rare ? rare[below(rare.length)] : TARGETS[seed % TARGETS.length];
  const bytes = [...valid];
  for (let left = 1 + below(3); left > 0 && bytes.length > 0; left--) {
    const [at, from, size] = [below(bytes.length), below(bytes.length), 1 + below(16)];
    const special = INTERESTING[below(INTERESTING.length)];
    const mutations = [
      () => (bytes[at] ^= 1 << below(8)),
      () => (bytes[at] = below(100)),
      () => (bytes[at] = below(256)),
      () => bytes.splice(at, special.length, ...special),
      () => bytes.copyWithin(at, from, from + size),
      () => bytes.splice(at, below(2) * size, ...bytes.slice(from, from + below(size))),
    ];
    mutations[below(mutations.length)]();
  }
  const outcomes = [true, false].map((codegen) => {
    try {
      read(Uint8Array.from(bytes), { registry, codegen });
      return undefined;
    } catch (error) {
      if (error instanceof f.FatewireError && !hidesBug(error)) return error.message;
      throw new Error(`Seed ${seed} gave an unexpected error.`, { cause: error });
    }
  });
  if (outcomes[0] !== outcomes[1]) throw new Error(`Seed ${seed}: the back ends disagree.\n${outcomes.join("\n")}`);
  return outcomes[0] !== undefined;
}
