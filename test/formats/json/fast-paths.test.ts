// A fast path gives the results of the general code, so only these tests fail if one is never taken.
import * as f from "fatewire";
import { fromJson, jsonCodec, toJson } from "fatewire/json";
import { define, make } from "../../support/helpers";

const { IntSchema: Int, struct } = f;

/** The function that has called a getter, with the number taken off that keeps generated functions apart. */
function callerOfGetter() {
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = 3;
  const { stack } = new Error();
  Error.stackTraceLimit = limit;
  return /(readJson|writeJson|writeText)\d+ \(eval/.exec(stack!.split("\n")[3])?.[1] ?? "general code";
}

/** Runs the work on the object, and tells which code has first looked at one of its properties. */
function whoReads(object, key, work) {
  const [part, callers] = [object[key], []];
  work(Object.defineProperty(object, key, { get: () => (callers.push(callerOfGetter()), part), enumerable: true }));
  return callers[0];
}

const Point = define("Point", { x: Int });
const Shape = define("Shape", {}, { typed: true });
const Dot = define("Dot", { x: Int }, { Base: Shape });
// A record with few keys is copied whole, which does not show in a stack.
const wide = () => Object.fromEntries(Array.from({ length: 200 }, (_, n) => [`k${n}`, n]));

describe.each([
  ["a struct", struct({ x: Int }), () => ({ x: 1 }), "x"],
  ["a view", f.pick(Point, ["x"]), () => make(Point, { x: 1 }), "x"],
  ["a class", Point, () => make(Point, { x: 1 }), "x"],
  ["a subclass", Shape, () => make(Dot, { x: 1 }), "x"],
  ["a tagged union", f.taggedUnion("kind", { dot: { x: Int }, none: {} }), () => ({ kind: "dot", x: 1 }), "x"],
  ["an array", f.arrayOf(Int), () => [1], 0],
  ["a record", f.recordOf(Int), wide, "k7"],
  ["a nullable struct with a rule", struct({ x: Int }).refine(Boolean, "is false").nullable(), () => ({ x: 1 }), "x"],
])("%s", (_, type, value, key) => {
  const readersFor = (options) => {
    const codec = jsonCodec(type, options);
    const json = () => JSON.parse(codec.stringify(value()));
    return [
      whoReads(value(), key, codec.stringify),
      whoReads(value(), key, codec.toJson),
      whoReads(json(), key, codec.fromJson),
      whoReads(value(), key, (each) => toJson(each, type, options)),
      whoReads(json(), key, (each) => fromJson(each, type, options)),
    ];
  };

  test("is read and written by generated code", () => {
    expect(readersFor({ codegen: true })).toEqual(["writeText", "writeJson", "readJson", "writeJson", "readJson"]);
  });

  test("is not, under codegen: false", () => {
    expect(readersFor({ codegen: false })).toEqual(Array(5).fill("general code"));
  });
});

test("parse uses the objects and arrays that JSON.parse has made, and fromJson copies its input", () => {
  const codec = jsonCodec(struct({ rows: f.arrayOf(struct({ x: Int })), names: f.recordOf(String) }), {
    codegen: true,
  });
  const parse = jest.spyOn(JSON, "parse");
  const parsed = codec.parse('{"rows":[{"x":1}],"names":{"a":"b"}}');
  const [{ value: data }] = parse.mock.results;
  parse.mockRestore();
  expect(parsed).toBe(data);
  expect(codec.fromJson(data).rows[0]).not.toBe(data.rows[0]);
});
