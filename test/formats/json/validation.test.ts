import { sValidator } from "@hono/standard-validator";
import * as f from "fatewire";
import { fromJson, standardSchema } from "fatewire/json";
import { Hono } from "hono";
import { define, expectError, thrownBy } from "../../support/helpers";

const { IntSchema: Int, StringSchema: Text } = f;
const pathsOf = (json, type, options?) => thrownBy(() => fromJson(json, type, options)).issues.map(({ path }) => path);

test.each([
  [Int, ["12", 1.5, 2 ** 31, null, true]],
  [f.UnsignedByteSchema, [-1, 256]],
  [f.DoubleSchema, ["1", "nan", "", NaN, Infinity]],
  [f.FloatSchema, [1e39]],
  [f.LongSchema, ["12abc", "", " 1", "0x10", "1e3", "01", "+1", "9223372036854775808", 2 ** 53, 0.5]],
  [f.UnsignedLongSchema, ["-1"]],
  [f.SafeIntSchema, ["9007199254740992", 2 ** 53, "1.0"]],
  [f.BooleanSchema, ["true", 1]],
  [Text, [1, {}]],
  [f.UuidSchema, ["123"]],
  [f.BytesSchema, ["Q", "QQ=", "QQ= ", "Q===", "QQ==QQ==", [1]]],
  [
    Date,
    [
      "2023-02-29",
      "2024-02-30T00:00:00Z",
      "1900-02-29",
      "2024-04-31",
      "2024-01-01T00:00:00",
      "2024-01-01T24:00:00Z",
      "2024-01-01T12:00:60Z",
      "2024-01-01T00Z",
      "2024-01-01T00:00:00+24",
      "2024-01-01T00:00:00 CET",
      "2024-01-01\n",
      "May 1",
      "+275760-09-14",
      0,
    ],
  ],
  [f.enumOf(["a"]), ["b", 0, "toString"]],
  [f.tuple(Int), [[1, 2], { 0: 1 }]],
  [f.setOf(Int), [[1, 1]]],
  [
    f.mapOf(Int, Int),
    [
      {},
      [
        [1, 1],
        [1, 2],
      ],
    ],
  ],
  [f.struct({}), [[], new Date(0), null]],
  [f.AnySchema, [1n, new Map()]],
])("nothing is coerced: case %#", (type, inputs) => {
  for (const json of inputs) expect([json, pathsOf({ a: json }, f.struct({ a: type }))]).toEqual([json, [["a"]]]);
});

test.each([
  ["2024-02-29", "2024-02-29T00:00:00.000Z"],
  ["2024-01-01t01:30:00.1234567+02:30", "2023-12-31T23:00:00.123Z"],
  ["2024-01-01 00:00:00.5-00:00", "2024-01-01T00:00:00.500Z"],
  ["1990-12-31T15:59:60-08:00", "1991-01-01T00:00:00.000Z"],
  ["2024-02-29T13:30+01:00[Europe/Paris]", "2024-02-29T12:30:00.000Z"],
  ["2024-02-29T12:30:00,25+0000", "2024-02-29T12:30:00.250Z"],
  ["2024-02-29 07:30:00.123456-05", "2024-02-29T12:30:00.123Z"],
  ["1880-01-01 00:53:28+00:53:28", "1880-01-01T00:00:00.000Z"],
  ["2024-02-29 12:30:00 UTC", "2024-02-29T12:30:00.000Z"],
  ["2024-02-29 18:00:00 +0530", "2024-02-29T12:30:00.000Z"],
  ["0000-02-29", "0000-02-29T00:00:00.000Z"],
])("%s is a date", (text, iso) => expect(fromJson(text, Date).toISOString()).toBe(iso));

test("one error lists every misfit, up to 100", () => {
  const Order = define("Order", {
    id: BigInt,
    items: f.struct({ count: Int.refine((n) => n > 0, "must be positive"), sku: Text }).array(),
  });
  const error = expectError(
    () => fromJson({ id: "x", items: [{ count: 1, sku: "a" }, { count: 0 }] }, Order),
    f.DecodeError,
    /^Cannot decode Order\.id: .*3 misfits/,
  );
  expect(error.issues).toEqual([
    { path: ["id"], message: 'expected a 64-bit integer as a decimal string, got "x".' },
    { path: ["items", 1, "count"], message: "must be positive" },
    { path: ["items", 1, "sku"], message: "it is missing." },
  ]);
  expect(pathsOf(Array(1000).fill("x"), Int.array())).toEqual(Array.from({ length: 100 }, (_, index) => [index]));
  expect(pathsOf([[1, "x"], 5, ["y", 2]], f.mapOf(Int, Int))).toEqual([[0, 1], [1], [2, 0]]);
});

test("no constructor, conversion or hook runs on input with a misfit", () => {
  const ran = [];
  @f.Container
  class Part {
    @f.Field(Int.map((n) => (ran.push("map"), n), Number)) n = ran.push("constructor");
    @f.AfterRead hook() {
      ran.push("hook");
    }
  }
  expect(pathsOf([{ n: 1 }, { n: "x" }], f.arrayOf(Part))).toEqual([[1, "n"]]);
  expect(ran).toEqual([]);
  fromJson({ n: 1 }, Part);
  expect(ran).toEqual(["map", "constructor", "hook"]);
});

test("what a constructor throws is an issue with its path", () => {
  const Strict = define(
    "Strict",
    { n: Int },
    {
      create: () => {
        throw new RangeError("too small");
      },
    },
  );
  expect(thrownBy(() => fromJson([{ n: 1 }], f.arrayOf(Strict)))).toMatchObject({
    code: "callback-failed",
    issues: [{ path: [0], message: "too small" }],
  });
});

test("keys such as __proto__ stay data", () => {
  const json = JSON.parse('{"__proto__":{"admin":true},"constructor":{"admin":true}}');
  const Flags = f.struct({ admin: Boolean });
  for (const type of [f.AnySchema, f.recordOf(Flags), f.struct({ ["__proto__"]: Flags, constructor: Flags })]) {
    const value = fromJson(json, type);
    expect([Object.getPrototypeOf(value), Object.keys(value), value.admin]).toEqual([
      Object.prototype,
      ["__proto__", "constructor"],
      undefined,
    ]);
  }
  expect(fromJson(json, define("Empty", { n: Int.optional() })).admin).toBeUndefined();
  expect(pathsOf({}, f.struct({ toString: Text }))).toEqual([["toString"]]);
});

test("the depth limit holds, and a deep union takes linear time", () => {
  const Nested = f.union(f.struct({ a: f.nullable(() => Nested) }), f.struct({ a: f.nullable(() => Nested), b: Int }));
  const nest = (depth) => Array.from({ length: depth }).reduce((a) => ({ a }), null);
  expect(fromJson(nest(60), Nested)).toEqual(nest(60));
  for (const type of [Nested, f.AnySchema])
    expect(thrownBy(() => fromJson(nest(100_000), type))).toMatchObject({
      code: "limit-exceeded",
      issues: [{ message: expect.stringContaining("maxDepth") }],
    });
  expectError(() => fromJson(nest(4), Nested, { limits: { maxDepth: 3 } }), f.DecodeError, "maxDepth");
});

describe("standardSchema", () => {
  const User = define("User", { name: Text, born: Date });

  test("validates in a Hono route", async () => {
    const app = new Hono().post("/", sValidator("json", standardSchema(User)), (c) => {
      const user = c.req.valid("json");
      return c.json([user instanceof User, user.born.getUTCFullYear()]);
    });
    const post = (json) =>
      app.request("/", { method: "POST", body: JSON.stringify(json), headers: { "content-type": "application/json" } });
    expect(await (await post({ name: "A", born: "1990-05-01" })).json()).toEqual([true, 1990]);
    const refused = await post({ name: 1, born: "1990-05-01" });
    expect([refused.status, (await refused.json()).error]).toEqual([
      400,
      [{ path: ["name"], message: "expected a string, got 1." }],
    ]);
  });

  test("gives a JSON Schema in two drafts, and throws a mistake in the schema", () => {
    const { jsonSchema } = standardSchema(f.tuple(User))["~standard"];
    expect(jsonSchema.input({ target: "draft-2020-12" }).prefixItems).toEqual([{ $ref: "#/$defs/User" }]);
    expect(jsonSchema.output({ target: "draft-07" }).items).toEqual([{ $ref: "#/definitions/User" }]);
    expectError(() => jsonSchema.input({ target: "draft-04" }), f.SchemaError, "draft-07");
    expectError(() => standardSchema(class Unknown {})["~standard"].validate({}), f.SchemaError, "not serializable");
  });
});

test("a misfit in a union of tagged structs is reported inside the variant that the tag names", () => {
  const Shape = f.union(f.struct({ is: f.unit("dot") }), f.struct({ is: f.unit("line"), length: Number }));
  expect(thrownBy(() => fromJson({ is: "line", length: "1" }, Shape)).issues).toEqual([
    { path: ["length"], message: 'expected a number, got "1".' },
  ]);
});

test.each([
  ["union", (Self) => f.union(f.struct({ next: Self, x: Number }), f.struct({ next: Self, y: Number }), f.unit())],
  [
    "migration",
    (Self) => f.struct({ next: f.nullable(Self), y: Number }).migrate(String, () => ({ next: null, y: 0 })),
  ],
])("each level of a nested %s is looked at a fixed number of times", (_, declare) => {
  const Chain = declare(() => Chain);
  const looksAt = (levels) => {
    let looks = 0;
    const link = (next) => Object.defineProperty({ next, junk: 1 }, "y", { get: () => (looks++, 1), enumerable: true });
    fromJson(Array.from({ length: levels }).reduce(link, null), Chain);
    return looks;
  };
  expect(looksAt(100)).toBeLessThan(2.1 * looksAt(50));
});

test("a rule that is registered for a class holds for its subclasses", () => {
  const Account = define("Account", { cents: f.IntSchema }, { typed: true });
  const Savings = define("Savings", {}, { Base: Account });
  f.registerSchema(
    Account,
    f.schemaOfClass(Account).refine(({ cents }) => cents >= 0, "is overdrawn"),
  );
  expect(fromJson({ $type: "Savings", cents: 1 }, Account)).toBeInstanceOf(Savings);
  expectError(() => fromJson({ $type: "Savings", cents: -1 }, Account), f.DecodeError, "is overdrawn");
  const overdrawn = Object.assign(new Savings(), { cents: -1 });
  expectError(() => f.serialize([overdrawn], f.arrayOf(Account)), f.EncodeError, "is overdrawn");
});

describe("an instance is filled as from bytes", () => {
  test.each([false, true])("through setters, and then its hook runs (construct: %s)", (construct) => {
    const calls = [];
    class Tank {
      constructor() {
        calls.push("constructor");
      }
      set level(level) {
        calls.push(`level ${level}`);
      }
      settle() {
        calls.push(`hook ${this.name}`);
      }
    }
    f.AfterRead(Tank.prototype, "settle", Object.getOwnPropertyDescriptor(Tank.prototype, "settle"));
    // A constructor that takes parameters is skipped.
    Object.defineProperty(Tank, "length", { value: construct ? 0 : 1 });
    f.Container({ fields: { level: Int, name: Text, note: f.optionalKey(Text) } })(Tank);
    fromJson({ level: 1, name: "first" }, Tank);
    for (const [json, keys] of [
      [{ level: 3, name: "a", note: "b" }, ["name", "note"]],
      [{ level: 3, name: "a" }, ["name"]],
    ]) {
      calls.length = 0;
      const tank = fromJson(json, Tank);
      expect([Object.getPrototypeOf(tank), Object.keys(tank)]).toEqual([Tank.prototype, keys]);
      expect(calls).toEqual([...(construct ? ["constructor"] : []), "level 3", "hook a"]);
    }
  });

  test("a field that cannot be assigned is named", () => {
    class Square {
      get area() {
        return 4;
      }
    }
    f.Container({ fields: { side: Int, area: Int } })(Square);
    const error = expectError(() => fromJson([{ side: 2, area: 4 }], f.arrayOf(Square)), f.DecodeError, "assigning it");
    expect([error.code, error.issues.map(({ path }) => path)]).toEqual(["callback-failed", [[0, "area"]]]);
  });
});
