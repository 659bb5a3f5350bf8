import * as f from "fatewire";
import { fromJson, jsonCodec, toJson } from "fatewire/json";
import { LogReader, LogWriter } from "fatewire/log";
import { viaStream } from "../../support/helpers";

/** Each way to write a value and read it again. */
export const ROUTES = {
  encode: (value, type) => f.decode(f.encode(value, type), type),
  serialize: (value, type) => f.deserialize(f.serialize(value, type), type),
  references: (value, type) => viaStream(value, type, type, { references: true }),
  history(value, type) {
    const history = new f.SchemaHistory().record(type);
    return f.deserialize(f.serialize(value, type, { history }), type, { history });
  },
  json: (value, type) => fromJson(toJson(value, type), type),
  codec: (value, type) => jsonCodec(type).parse(jsonCodec(type).stringify(value)),
  log(value, type) {
    const log = new LogWriter();
    log.createChannel("c", type).put(value);
    return [...new LogReader(log.toBytes()).messages("c", type)][0].value;
  },
};
