import { join } from "node:path";
import * as f from "fatewire";
import { LogWriter } from "fatewire/log";
import { fatewire, saved } from "../../support/cli";
import { concat, define, make, Pose2d, streamOf } from "../../support/helpers";
import { compile, DIALECTS, outputOf, ROOT } from "../../support/processes";

const NAMES = [
  "__proto__",
  "constructor",
  "constructor_",
  "class",
  "get",
  "static",
  "accessor",
  "a b",
  '"; throw 1; //',
  "*/\n\u2028",
  "",
  "0",
  "é",
];
const odd = Object.fromEntries(NAMES.map((name, index) => [name, index]));
const oddSchema = f.struct(Object.fromEntries(NAMES.map((name) => [name, f.IntSchema])));

function log() {
  const writer = new LogWriter(undefined, { version: 2 });
  for (const name of [...NAMES, "Map", "Field"]) writer.createChannel(name, oddSchema).put(odd);
  writer.write("Robot/Poses", [make(Pose2d, { x: 1 })]);
  writer.createChannel("rest", f.mapOf(f.enumOf(NAMES), f.nullable(Pose2d))).put(new Map([["", null]]));
  return writer.toBytes();
}

function stream() {
  const Base = define("Date", { child: f.nullable(() => Sub) }, { typed: true });
  const Sub = define("a sub-class", { odd: oddSchema }, { Base });
  const [Before, After] = [define("class", { a: f.IntSchema }), define("class", { b: f.StringSchema })];
  const Chain = f.struct({ next: f.nullable(() => Chain) });
  return concat(
    streamOf([make(Base, { child: make(Sub, { child: null, odd }) }), make(Before, { a: 1 })]),
    streamOf([make(After, { b: "b" })]),
    streamOf([{ next: { next: null } }], Chain),
  );
}

const FILES = { log: saved(log()), stream: saved(stream()), everyKind: join(ROOT, "test/fixtures/every-kind.v1.fate") };

const READ = `
import { fileDeserializer, fileLogReader } from "fatewire/node";
const [kind, path] = process.argv.slice(2);
const module = await import(\`./\${kind}.js\`);
const values = kind === "log"
  ? Object.entries(module.channels).flatMap(([name, type]) => [...fileLogReader(path).messages(name, type)].map(({ value }) => value))
  : [...fileDeserializer(path)];
const named = (_, value) => typeof value === "bigint" ? String(value)
  : value && typeof value === "object" && !Array.isArray(value) ? [Object.getPrototypeOf(value)?.constructor.name, ...Object.entries(value)] : value;
console.log(JSON.stringify(values, named));`;

test.each(Object.entries(DIALECTS))(
  "the generated classes compile with %s decorators and read their files",
  (_, options) => {
    const sources = Object.entries(FILES).map(([kind, path]) => [`${kind}.ts`, fatewire(["types", path]).stdout]);
    const directory = compile(
      { ...Object.fromEntries(sources), "read.mjs": READ },
      { ...options, noUnusedLocals: true },
    );
    const read = (kind) => JSON.parse(outputOf([join(directory, "read.mjs"), kind, FILES[kind]]));

    const messages = read("log");
    expect(messages).toHaveLength(NAMES.length + 4);
    for (const [name, ...fields] of messages.slice(0, -2)) {
      expect(name).not.toBe("Object");
      expect(fields.map(([, value]) => value).sort((a, b) => a - b)).toEqual([...NAMES.keys()]);
    }
    expect(messages.at(-2)).toEqual([["Pose2d", ["heading", 0], ["x", 1], ["y", 0]]]);

    const [base, before, after, chain] = read("stream");
    expect([base[0], base[1][1][0], before[0], after[0]]).toEqual(["Date2", "ASubClass", "Class", "Class"]);
    expect([before[1], after[2], chain[1][0]]).toEqual([["a", 1], ["b", "b"], "next"]);
    expect(read("everyKind").map(([name]) => name)).toEqual(["Everything", "Compound", "Circle"]);
  },
);
