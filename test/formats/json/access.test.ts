import * as f from "fatewire";
import { jsonCodec } from "fatewire/json";
import { define, expectError, make } from "../../support/helpers";

const { IntSchema: Int, StringSchema: Text, struct, union } = f;

describe("access", () => {
  const User = define("User", {
    id: [Int, { json: "readOnly" }],
    name: Text,
    password: [Text, { json: "writeOnly" }],
    hash: [Text, { json: "hidden" }],
  });
  const all = { id: 1, name: "Ada", password: "pw", hash: "#" };
  const only = (keys) => Object.fromEntries(keys.map((key) => [key, all[key]]));

  describe.each([
    ["server", ["id", "name"], ["name", "password"]],
    ["client", ["name", "password"], ["id", "name"]],
    ["both", ["id", "name", "password"], ["id", "name", "password"]],
  ])("%s", (access, written, read) => {
    test.each([
      ["a class", User],
      ["a view", f.omit(User, [])],
    ])("has its fields of %s", (_, type) => {
      const codec = jsonCodec(f.arrayOf(type), { access });
      expect(codec.stringify([make(User, all)])).toBe(JSON.stringify([only(written)]));
      expect(codec.toJson([make(User, all)])).toEqual([only(written)]);
      expect({ ...codec.fromJson([all])[0] }).toEqual(only(read));
      const keysOf = (io) => codec.jsonSchema({ io }).items.required;
      expect([keysOf("output"), keysOf("input")]).toEqual([written, read]);
    });

    test("never writes what a subclass hides, nor keeps it", () => {
      const Base = define("Base", { note: Text });
      const Secret = define("Secret", { note: [Text, { json: "hidden" }] }, { Base });
      const write = () => jsonCodec(f.omit(Base, []), { access }).stringify(make(Secret, { note: "x" }));
      expectError(write, f.EncodeError, "marks as hidden");
      const Users = jsonCodec(User, { access, unknownFields: "keep" });
      expect(Users.stringify(Object.assign(Users.fromJson(all), all))).not.toContain("hash");
    });
  });

  test("a schema has the words of the server on either side, and no write-only default", () => {
    const Login = struct(
      { id: Int, key: Text },
      { id: { json: "readOnly" }, key: { json: "writeOnly", default: () => "k" } },
    );
    const propertiesFor = (access, io) => jsonCodec(Login, { access }).jsonSchema({ io }).properties;
    expect(propertiesFor("client", "input").id.readOnly).toBe(true);
    expect(propertiesFor("client", "output").key).toEqual({ type: "string", writeOnly: true });
    expect(propertiesFor("both", "input").key).toEqual({ type: "string" });
  });
});

describe('checkRules: "read"', () => {
  const options = { checkRules: "read" };
  const Positive = Int.refine({ minimum: 1 });

  test("writes what breaks a rule, and still refuses to read it", () => {
    const Base = define("Base", {}, { typed: true });
    const Row = define("Row", { count: Positive.nullable() }, { Base });
    const Page = struct({
      rows: f.arrayOf(Base).refine({ maxItems: 0 }),
      last: f.taggedUnion("kind", { a: struct({ n: Positive }).refine(() => false, "is never right") }),
    }).refine(() => false, "is never right");
    const page = { rows: [make(Row, { count: 0 })], last: { kind: "a", n: 0 } };
    const codec = jsonCodec(Page, options);
    const text = '{"rows":[{"$type":"Row","count":0}],"last":{"kind":"a","n":0}}';
    expect([codec.stringify(page), codec.toJson(page)]).toEqual([text, JSON.parse(text)]);
    expect(codec.output["~standard"].validate(page)).toEqual({ value: JSON.parse(text) });
    expectError(() => codec.parse(text), f.DecodeError, "must be at least 1");
    expectError(() => jsonCodec(Page).stringify(page), f.EncodeError, "must be at least 1");
  });

  test("still refuses a value of another type", () => {
    expectError(() => jsonCodec(Positive, options).stringify(1.5), f.EncodeError, "got 1.5");
  });

  test("leaves the keywords out of the output's schema alone", () => {
    const codec = jsonCodec(Text.refine({ minLength: 1 }).meta({ title: "Name" }), options);
    expect(codec.jsonSchema({ io: "output", components: {} })).toEqual({ type: "string", title: "Name" });
    expect(codec.jsonSchema().minLength).toBe(1);
  });

  test("lets rules choose a variant, and writes a value that none of them takes", () => {
    const sized = (rule, name) => f.pick(define(name, { n: [Int.refine(rule), { name }] }), ["n"]);
    const codec = jsonCodec(union(sized({ maximum: 9 }, "small"), sized({ minimum: 100 }, "large")), options);
    expect([5, 500, 50].map((n) => codec.stringify({ n }))).toEqual(['{"small":5}', '{"large":500}', '{"small":50}']);
    expect(jsonCodec(union(f.LongSchema.refine({ minimum: 1 }), Positive), options).toJson(0)).toBe(0);
  });

  test("refuses a value that would be read as another variant for breaking its rule", () => {
    expectError(() => jsonCodec(union(Positive, BigInt), options).toJson(0), f.EncodeError, "would be read as long");
  });
});
