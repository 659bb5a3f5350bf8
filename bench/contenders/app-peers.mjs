// A peer takes its values in its own form, such as wrapped unions, but must give back dates, sets, maps and typed arrays.
import v8 from "node:v8";
import { mapValues, mentions, split } from "../shared.mjs";
import { cbor, json, msgpackr } from "./portable.mjs";

/** Puts each value of a union under the name of its variant. */
function wrapUnions(type, value) {
  const [kind, content] = split(type);
  if (kind === "array") return value.map((item) => wrapUnions(content, item));
  if (kind === "family" || kind === "variants")
    return { [value.kind]: wrapUnions({ class: content[value.kind] }, value) };
  return kind === "class" || kind === "custom"
    ? mapValues(content, (field, key) => wrapUnions(field, value[key]))
    : value;
}

async function avsc(description) {
  const { default: avro } = await import("avsc");
  const logicalTypes = {};
  let count = 0;
  const converted = (type, from, to) => {
    const logicalType = `converted${count++}`;
    logicalTypes[logicalType] = function (...parts) {
      avro.types.LogicalType.apply(this, parts);
    };
    Object.assign(Object.setPrototypeOf(logicalTypes[logicalType].prototype, avro.types.LogicalType.prototype), {
      _fromValue: from,
      _toValue: to,
    });
    return { ...type, logicalType };
  };
  const record = (name, fields) => ({
    type: "record",
    name,
    fields: Object.entries(fields).map(([key, type]) => ({ name: key, type: translate(type) })),
  });
  const pair = (key, value) => ({ array: { class: { key, value } } });
  function translate(type) {
    const [kind, content] = split(type);
    const schemas = {
      bool: () => "boolean",
      long: () => converted({ type: "long" }, BigInt, Number),
      date: () =>
        converted(
          { type: "long" },
          (time) => new Date(time),
          (date) => date.getTime(),
        ),
      class: () => record(`Record${count++}`, content),
      custom: () => schemas.class(),
      family: () => Object.entries(content).map(([name, fields]) => record(name, fields)),
      variants: () => schemas.family(),
      array: () => ({ type: "array", items: translate(content) }),
      set: () =>
        converted(
          schemas.array(),
          (items) => new Set(items),
          (set) => [...set],
        ),
      map: () =>
        converted(
          translate(pair(...content)),
          (entries) => entries.reduce((map, { key, value }) => map.set(key, value), new Map()),
          (map) => Array.from(map, ([key, value]) => ({ key, value })),
        ),
      nullable: () => ["null", translate(content)],
      enum: () => ({ type: "enum", name: `Enum${count++}`, symbols: content }),
      typed: () =>
        converted(
          { type: "bytes" },
          (bytes) => new globalThis[content](new Uint8Array(bytes).buffer),
          (array) => Buffer.from(array.buffer),
        ),
    };
    return schemas[kind]?.() ?? kind;
  }
  const type = avro.Type.forSchema(translate(description), { logicalTypes });
  return {
    input: (value) => wrapUnions(description, value),
    encode: (value) => type.toBuffer(value),
    decode: (bytes) => type.fromBuffer(bytes),
  };
}

async function protobufjs(description) {
  const { default: protobuf } = await import("protobufjs");
  const definitions = [];
  const define = (keyword, body) => `Type${definitions.push(`${keyword} Type${definitions.length + 1} { ${body} }`)}`;
  const fields = (content) =>
    Object.entries(content)
      .map(([name, type], index) => `${translate(type)} ${name} = ${index + 1};`)
      .join(" ");
  function translate(type) {
    const [kind, content] = split(type);
    if (kind === "class" || kind === "custom") return define("message", fields(content));
    if (kind === "family" || kind === "variants")
      return define("message", `oneof variant { ${fields(mapValues(content, (each) => ({ class: each })))} }`);
    if (kind === "enum") return define("enum", content.map((name, index) => `${name} = ${index};`).join(" "));
    if (content) return `${kind === "array" ? "repeated" : "optional"} ${translate(content)}`;
    return { int: "sint32", long: "int64" }[kind] ?? kind;
  }
  const root = translate(description);
  const type = protobuf.parse(`syntax = "proto3"; ${definitions.join(" ")}`).root.lookupType(root);
  const plain = (value) =>
    JSON.parse(
      JSON.stringify(wrapUnions(description, value), (_, item) => (typeof item === "bigint" ? String(item) : item)),
    );
  return {
    input: (value) => type.fromObject(plain(value)),
    encode: (value) => type.encode(value).finish(),
    decode: (bytes) => type.decode(bytes),
    output: (message) => type.toObject(message, { defaults: true, longs: String }),
  };
}

const sharing = (type) => (type === "any" ? {} : { structures: [] });

export const contenders = {
  msgpackr: (type) => msgpackr(sharing(type)),
  "cbor-x": (type) => cbor(sharing(type)),
  avsc,
  protobufjs,
  "msgpackr, self-describing": () => msgpackr(),
  "cbor-x, self-describing": () => cbor(),
  "v8.serialize": () => ({ encode: v8.serialize, decode: v8.deserialize }),
  JSON: json,
};

/** What a peer cannot hold. */
const LACKS = { avsc: "any", protobufjs: "any|date|set|map|typed", JSON: "long|date|set|map|typed" };
export const canHold = (name, type) => !(name in LACKS) || !mentions(type, LACKS[name]);
