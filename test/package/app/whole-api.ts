// Uses every part of the entry points that run anywhere, and nothing that only Node or a browser has.
import * as f from "fatewire";
import { fromJson, jsonCodec, jsonSchemaOf, standardSchema, toJson } from "fatewire/json";
import { LogReader, LogWriter } from "fatewire/log";
import { Driver } from "./member.js";

@f.Container({ fields: { message: f.StringSchema } })
@f.AsType("Fault", { aliases: ["Failure"] })
class Fault extends Error {}

@f.Container
@f.AsType("Node")
class Node {
  @f.Field(f.nullable(() => Node)) next: Node | null = null;
  @f.Field(f.SafeIntSchema) id = 2 ** 40;
  hooks = 0;
  @f.AfterRead count() {
    this.hooks++;
  }
}

class Vector {
  x = 1.5;
}
f.registerSchema(
  Vector,
  new f.CustomStructSchema(
    "Vector",
    ["x"],
    [f.DoubleSchema],
    (vector: Vector) => [vector.x],
    ([x]) => Object.assign(new Vector(), { x }),
  ),
);

class Name {
  text = "é世🤖".repeat(500);
}
f.defineProtocol(Name, {
  name: "Name",
  write: (out, name) => out.writeString(name.text),
  read: (input) => Object.assign(new Name(), { text: input.readString() }),
});

const Entry = f.taggedUnion("kind", { credit: { cents: f.IntSchema }, closed: {} });
const Percent = f.adapter<number>({
  write: (writer, value) => writer.writeUnsignedByte(value),
  read: (reader) => reader.readUnsignedByte(),
});

function failureOf(work: () => unknown): string {
  try {
    work();
    return "none";
  } catch (error) {
    return (error as Error).name;
  }
}

export function useWholeApi(): string {
  const ring = new Node();
  ring.next = ring;
  const back = f.deserialize(f.serialize(ring, Node, { references: true, checksum: true }), Node);
  const history = new f.SchemaHistory(JSON.stringify(new f.SchemaHistory().record(Entry)));
  const untyped = f.deserialize(f.serialize(new Map([["when", new Date(5)]]))) as Map<string, Date>;
  const strategy = new f.ByteSerializerStrategy();
  const log = new LogWriter();
  log.createChannel("pose", Vector).put(new Vector());
  const words = f.StringSchema.array().migrate(f.StringSchema, (text) => text.split(","));
  const ascii = "long text ".repeat(500);
  return [
    back.next === back && back.hooks === 1 && back.id,
    f.deserialize(f.serialize(new Fault("late")), Fault).message,
    f.decode(f.encode(new Name()), Name).text === new Name().text,
    f.decode(f.encode(ascii, f.StringSchema), f.StringSchema) === ascii,
    f.deserialize(f.serialize({ kind: "closed" }, Entry, { history }), Entry, { history }).kind,
    history.check(Entry).length,
    untyped.get("when")?.getTime(),
    f.decode(f.encode(42, Percent, { codegen: false }), Percent),
    f.deserialize(f.serialize("a,b"), words).length,
    strategy.deserialize(strategy.serialize(new f.Compound().set("é", "ü"))).get("é"),
    [...new LogReader(log.toBytes()).messages("pose", Vector)][0].value.x,
    f
      .deserializer(
        f
          .serializer()
          .write(Object.assign(new Driver(), { bestLap: 1 }))
          .toBytes(),
      )
      .read() instanceof Driver,
    fromJson(JSON.parse(JSON.stringify(toJson(new Node()))), Node).hooks,
    toJson(Uint8Array.of(255), f.BytesSchema),
    jsonSchemaOf(Node).type,
    standardSchema(Entry)["~standard"].validate({ kind: "credit" }).issues?.[0].path,
    Object.keys(jsonCodec(f.omit(Node, ["next"])).toJson(ring)),
    jsonCodec(f.StringSchema.refine({ format: "uri" })).parse(Uint8Array.of(34, 97, 58, 98, 34)),
    failureOf(() => f.decode(Uint8Array.of(0, 0, 0, 2, 0xc0, 0x80), f.StringSchema)),
    failureOf(() => f.encode(`${ascii}\ud800`, f.StringSchema)),
  ].join(" ");
}
