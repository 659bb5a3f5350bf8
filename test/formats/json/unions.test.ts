import * as f from "fatewire";
import { fromJson, jsonCodec, toJson } from "fatewire/json";
import { define, thrownBy } from "../../support/helpers";
import { issuesOf } from "./issues";

const { IntSchema: Int, StringSchema: Text, struct, union, unit, optionalKey, arrayOf } = f;
const Adult = struct({ email: Text, age: Int.refine({ minimum: 18 }) });
const Guest = struct({ email: Text });
const Card = define("Card", { number: Text }, { initial: { number: "" } });
const Bank = define("Bank", { iban: Text }, { initial: { iban: "" } });

const ROUTES = {
  codec: (value, type) => jsonCodec(type).fromJson(value),
  fromJson,
  untyped: (value, type) => f.deserialize(f.serialize(value), type),
};

describe.each(Object.entries(ROUTES))("through %s, a union", (_, read) => {
  test.each([
    ["a broken rule", union(Guest, Adult), { email: "a", age: 3 }, "value.age"],
    ["a bad field of a class", union(Card, Bank), { iban: 1 }, "value.iban"],
    ["a bad field behind an optional", union(Guest, Adult.nullable()), { email: "a", age: "x" }, "value.age"],
    ["a bad field of a nested union", union(Guest, union(Card, Adult)), { email: "a", age: "x" }, "value.age"],
    [
      "a bad field further down",
      union(struct({ p: Guest }), struct({ p: Adult })),
      { p: { email: "a", age: 3 } },
      "value.p.age",
    ],
    ["a bad field in an array", union(arrayOf(Guest), arrayOf(Adult)), [{ email: "a", age: 3 }], "value[0].age"],
    [
      "the first of those that know the most",
      union(struct({ a: Int, b: Int }), struct({ a: Text, b: Text })),
      { a: 1, b: "" },
      "value.b",
    ],
    ["the closest if all are out", union(struct({ x: Int }), Adult), { age: 20 }, "value.email"],
    [
      "the one with the tag",
      union(struct({ is: unit("a"), x: Int }), struct({ is: unit("b"), y: Int })),
      { is: "b" },
      "value.y",
    ],
  ])("reports %s", (_, type, value, path) => expect(thrownBy(() => read(value, type)).path).toBe(path));

  test.each([
    [union(Adult, Guest), { email: "a", other: 1 }, { email: "a" }],
    [union(struct({ is: unit("a"), x: Int }), struct({ is: unit("b") })), { is: "b", x: 1 }, { is: "b" }],
    [union(struct({ a: Int, b: Int, c: Int }), struct({ a: Int })), { a: 1, b: 2 }, { a: 1 }],
    [union(struct({ a: Int }), struct({ a: Text })), { a: "x" }, { a: "x" }],
    [union(struct({ a: Int }), f.recordOf(Int)), { a: 1, b: 2 }, { a: 1, b: 2 }],
    [union(struct({ n: BigInt }), struct({ n: Int })), { n: 5 }, { n: 5 }],
    [union(struct({ p: Guest }), struct({ p: Adult })), { p: { email: "a", age: 20 } }, { p: { email: "a", age: 20 } }],
  ])("picks the variant: case %#", (type, value, expected) => expect(read(value, type)).toEqual(expected));

  test.each([-1, 0])("checks the rules of each level a fixed number of times (innermost %i)", (innermost) => {
    let checks = 0;
    const entry = (name, rule) =>
      f
        .schemaOfClass(define(name, { next: f.nullable(() => Entry), n: Int }))
        .refine(({ n }) => (checks++, rule(n)), "wrong sign");
    const Entry = union(
      entry("Credit", (n) => n > 0),
      entry("Debit", (n) => n < 0),
    );
    const chain = Array.from({ length: 39 }).reduce((next) => ({ next, n: -1 }), { next: null, n: innermost });
    if (innermost < 0) expect(read(chain, Entry).next.constructor.name).toBe("Debit");
    else expect(thrownBy(() => read(chain, Entry)).message).toMatch(/\.next: .*wrong sign/);
    expect(checks).toBeLessThanOrEqual(80);
  });
});

test("a chain of unknown variants is looked at a fixed number of times on each level", () => {
  const Chain = f.taggedUnion("is", { other: { next: optionalKey(() => Chain) } }, { fallback: "other" });
  const looksAt = (levels) => {
    let looks = 0;
    const link = (next) => Object.defineProperty({ next }, "is", { get: () => (looks++, "new"), enumerable: true });
    fromJson(Array.from({ length: levels }).reduce(link, { is: "other" }), Chain);
    return looks;
  };
  expect(looksAt(100)).toBeLessThan(2.1 * looksAt(50));
});

test("the tag of a family is one of its constants", () => {
  const Shape = define("Shape", {}, { typed: true, abstract: true });
  const [Dot, Line] = [define("Dot", {}, { Base: Shape }), define("Line", { length: Int }, { Base: Shape })];
  expect(jsonCodec(union(Line, Dot)).fromJson({ $type: "Dot", length: 1 })).toBeInstanceOf(Dot);
  expect(issuesOf({ $type: "Line", length: "" }, union(struct({ id: optionalKey(Int) }), Shape))).toEqual([
    "length type",
  ]);
});

test("for fromJson, the name of a class outside a family still picks its variant", () => {
  expect(fromJson({ $type: "Bank" }, union(Card, Bank), { unknownFields: "refuse" })).toBeInstanceOf(Bank);
});

test("a variant with a write-only field can be written", () => {
  const Login = struct({ name: Text, password: Text }, { password: { json: "writeOnly" } });
  expect(toJson({ name: "a", password: "b" }, union(Login, Guest))).toEqual({ name: "a" });
});
