// Every way in which a value can get from one program to another.
import * as f from "fatewire";
import { fromJson, jsonCodec, toJson } from "fatewire/json";
import { LogReader, LogWriter } from "fatewire/log";
import { chunked, streamOf } from "../helpers";

export { dump } from "./dump";

const settings = ({ registry }) => ({ registry });
const readMessage = (bytes, to, more?) => f.deserialize(bytes, to.type, { ...settings(to), ...more });
const message = (options) => ({
  write: (value, from, more?) => f.serialize(value, from.type, { ...settings(from), ...options, ...more }),
  read: (bytes, to, _from, more?) => readMessage(bytes, to, more),
});
const historyOf = (program) => (program.history ??= new f.SchemaHistory({}, settings(program)).record(program.type));
const codecOf = (program, more?) =>
  ((program.codecs ??= {})[JSON.stringify(more)] ??= jsonCodec(program.type, {
    ...settings(program),
    nonFinite: "string",
    ...more,
  }));
const log = (version) => ({
  write(value, from) {
    const writer = new LogWriter(undefined, { ...settings(from), version });
    writer.createChannel("c", f.tuple(from.type)).put([value]);
    // A fault that only zeros follow would count as a cut.
    writer.write("end", true);
    return writer.toBytes();
  },
  read: (bytes, to) => [...new LogReader(bytes, settings(to)).messages("c", f.tuple(to.type))][0].value[0],
  lacks: ["untyped", "untyped beyond JSON", "recursive", "family", "adapter"],
  evolves: false,
});
const NOT_IN_JSON = ["adapter", "untyped beyond JSON"];

/**
 * A route may refuse to write a type that has one of the features that it `lacks`. Those differences, and no others, are
 * in the list in docs/values.md.
 */
export const ROUTES = {
  encode: {
    write: (value, from, more?) => f.encode(value, from.type, { ...settings(from), ...more }),
    read: (bytes, to) => f.decode(bytes, to.type, settings(to)),
    evolves: false,
  },
  serialize: message({}),
  references: { ...message({ references: true }), keepsSharing: true },
  canonical: { ...message({ canonical: true }), lacks: ["adapter"], sorts: true },
  history: {
    write: (value, from, more?) =>
      f.serialize(value, from.type, { ...settings(from), history: historyOf(from), ...more }),
    read: (bytes, to, from, more?) => readMessage(bytes, to, { history: historyOf(from), ...more }),
  },
  "version 1": { ...message({ version: 1 }), hidesTags: true },
  stream: {
    write: (value, from, more?) => streamOf([value, value], from.type, { ...settings(from), checksum: true, ...more }),
    read: (bytes, to, _from, more?) =>
      [...f.deserializer(chunked(bytes, 7), { ...settings(to), ...more }).values(to.type)][1],
  },
  untyped: {
    write: (value, from) => f.serialize(value, f.AnySchema, settings(from)),
    read: (bytes, to) => readMessage(bytes, to),
    isUntyped: true,
  },
  "untyped with references": {
    write: (value, from) => f.serialize(value, f.AnySchema, { ...settings(from), references: true }),
    read: (bytes, to) => readMessage(bytes, to),
    isUntyped: true,
  },
  toJson: {
    write: (value, from) => JSON.stringify(toJson(value, from.type, settings(from))),
    read: (text, to) => fromJson(JSON.parse(text), to.type, settings(to)),
    lacks: NOT_IN_JSON,
    isJson: true,
  },
  jsonCodec: {
    write: (value, from, more?) => codecOf(from, more).stringify(value),
    read: (text, to, _from, more?) => codecOf(to, more).parse(text),
    lacks: NOT_IN_JSON,
    isJson: true,
  },
  "log version 1": log(1),
  "log version 3": log(3),
};
