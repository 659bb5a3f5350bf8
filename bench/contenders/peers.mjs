// Each peer in its fastest documented form. They are imported late, so that a process loads only its own.
import { CLASSES, instanceOf } from "../classes.mjs";
import { SHAPES, translate } from "../workloads.mjs";
import { json } from "./portable.mjs";

export const contenders = {
  JSON: json,

  async msgpackr() {
    const { isNativeAccelerationEnabled, Packr } = await import("msgpackr");
    if (!isNativeAccelerationEnabled) throw new Error("msgpackr's native add-on is missing.");
    const packr = new Packr({ useRecords: true, structures: [] });
    return { encode: (value) => packr.pack(value), decode: (bytes) => packr.unpack(bytes) };
  },

  async "cbor-x"() {
    const { Encoder } = await import("cbor-x");
    const encoder = new Encoder({ useRecords: true, structures: [] });
    return { encode: (value) => encoder.encode(value), decode: (bytes) => encoder.decode(bytes) };
  },

  async avsc(workload) {
    const { default: avro } = await import("avsc");
    const type = avro.Type.forSchema(
      translate(workload, {
        ...{ double: "double", int: "int", string: "string", boolean: "boolean" },
        array: (items) => ({ type: "array", items }),
        record: (name, fields) => ({ type: "record", name, fields: fields.map(([name, type]) => ({ name, type })) }),
      }),
    );
    return { encode: (value) => type.toBuffer(value), decode: (bytes) => type.fromBuffer(bytes) };
  },

  async protobufjs(workload) {
    const { default: protobuf } = await import("protobufjs");
    const names = { int: "int32", boolean: "bool" };
    const messages = Object.entries(SHAPES).map(([message, fields]) => {
      const lines = Object.entries(fields).map(([name, type], index) => {
        const [element] = [type].flat();
        return `${Array.isArray(type) ? "repeated" : ""} ${names[element] ?? (element in SHAPES ? `M${element}` : element)} ${name} = ${index + 1};`;
      });
      return `message M${message} { ${lines.join(" ")} }`;
    });
    const type = protobuf.parse(`syntax = "proto3"; ${messages.join(" ")}`).root.lookupType(`M${workload}`);
    return {
      input: (value) => type.fromObject(value),
      encode: (value) => type.encode(value).finish(),
      decode: (bytes) => type.decode(bytes),
      output: (message) => type.toObject(message, { defaults: true }),
    };
  },

  async schemapack(workload) {
    const { default: schemapack } = await import("schemapack");
    const schema = translate(workload, {
      ...{ double: "float64", int: "int32", string: "string", boolean: "bool" },
      array: (element) => [element],
      record: (_, fields) => Object.fromEntries(fields),
    });
    // `false` turns its validation off.
    const { encode, decode } = schemapack.build(schema, false);
    return { encode, decode };
  },

  async "@dao-xyz/borsh"(workload) {
    const { deserialize, field, serialize, vec } = await import("@dao-xyz/borsh");
    const Class = translate(workload, {
      ...{ double: "f64", int: "u32", string: "string", boolean: "bool" },
      array: vec,
      record(name, fields) {
        for (const [key, type] of fields) field({ type })(CLASSES[name].prototype, key);
        return CLASSES[name];
      },
    });
    return {
      input: (value) => instanceOf(workload, value),
      encode: (value) => serialize(value),
      decode: (bytes) => deserialize(bytes, Class, { unchecked: true }),
    };
  },
};
