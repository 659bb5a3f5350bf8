import * as f from "fatewire";
import { fromJson, toJson } from "fatewire/json";
import { define, expectError, viaStream } from "../../support/helpers";

const { IntSchema: Int, optionalKey, struct } = f;
const Made = define("Made", { n: optionalKey(Int) }, { create: (fields) => Object.assign(new Made(), fields) });

test.each([
  ["a tuple keeps its length", f.tuple(optionalKey(Int), Int, optionalKey(Int)), [undefined, 1, undefined]],
  ["a nullable one stays absent", struct({ n: optionalKey(Int).nullable() }), {}],
  ["create is not given the key", Made, new Made()],
  ["a custom struct leaves it out", new f.CustomStructSchema("Loose", ["n"], [optionalKey(Int)], ({ n }) => [n]), {}],
])("with an absent optional key, %s", (_, type, value) => {
  expect(f.decode(f.encode(value, type), type)).toStrictEqual(value);
  expect(viaStream(value, type, type, { references: true })).toStrictEqual(value);
  expect(fromJson(toJson(value, type), type)).toStrictEqual(value);
});

test("an object of the platform passes for a struct only if it has one of the fields", () => {
  const Loose = struct({ name: optionalKey(String), size: optionalKey(Int) });
  for (const value of [new Map([["name", "a"]]), new URLSearchParams("name=a"), new Headers(), (function* () {})()])
    expectError(() => f.encode(value, Loose), f.EncodeError, "expected an object");
  expect(viaStream(/a/g, struct({ source: String }))).toEqual({ source: "a" });
  expect(viaStream(new Set([1]), struct({ size: Int }))).toEqual({ size: 1 });
});

test("an async create is refused", () => {
  const Late = define("Late", {}, { create: async () => new Late() });
  expectError(() => viaStream(new Late(), Late), f.SchemaError, "await");
});
