import { parse } from "node:querystring";
import * as f from "fatewire";
import { jsonCodec } from "fatewire/json";
import { thrownBy } from "../../../support/helpers";
import { formIssues, readForm } from "./support";

const { IntSchema: Int, StringSchema: Text, BooleanSchema: Flag, struct, optionalKey, arrayOf, recordOf } = f;
const Order = struct({ items: arrayOf(struct({ qty: Int.refine({ minimum: 1 }), gift: Flag })) });
const Tags = struct({ tags: arrayOf(Text) });
const refuse = { unknownFields: "refuse" };

@f.Container
class Tree {
  @f.Field(optionalKey(Int)) id?: number;
  @f.Field(() => arrayOf(Tree)) kids!: Tree[];
}

test.each([
  "items[0].qty=2&items[1].qty=3&items[1].gift=on",
  "items[0][qty]=2&items[1][qty]=3&items[1][gift]=on",
  "items.0.qty=2&items.1.qty=3&items.1.gift=on",
  "items[10].gift=on&items[9].qty=2&items[010].qty=3",
  "items[100000000000000000000001].qty=3&items[100000000000000000000001].gift=1&items[4294967295].qty=2",
  { items: [{ qty: "2" }, { qty: 3, gift: true }] },
  { items: { 25: { qty: "2" }, 30: { qty: "3", gift: ["0", "1"] } } },
  { "items[0]": { qty: "2" }, items: { "1.qty": "3", "1.gift": "on" } },
  parse("items[0].qty=2&items[1].qty=3&items[1].gift=0&items[1].gift=1"),
])("rows are read from %j", (input) => {
  expect(readForm(Order, input, refuse).items).toEqual([
    { qty: 2, gift: false },
    { qty: 3, gift: true },
  ]);
});

test.each(["tags=a&tags=b", "tags[]=a&tags[]=b", "tags=a&tags[]=b", "tags[7]=b&tags[2]=a", { "tags[]": ["a", "b"] }])(
  "a list is read from %j",
  (input) => expect(readForm(Tags, input)).toEqual({ tags: ["a", "b"] }),
);

test("one object is an array of one", () => {
  expect(readForm(Order, { items: { qty: "2" } }).items).toEqual([{ qty: 2, gift: false }]);
});

test("keys that do not settle the items are an issue", () => {
  const issue = "must be sent with an index for each item";
  for (const input of ["items[][qty]=1", "items[new1].qty=1", "items[-1].qty=1", { items: { new1: { qty: "1" } } }])
    expect(formIssues(Order, input)).toEqual([`items: ${issue}`]);
  expect(formIssues(Tags, "tags[x]=a")).toEqual([`tags: ${issue}`]);
  expect(formIssues(Tags, "tags[]=a&tags[0]=b")).toEqual([`tags: ${issue}`]);
  expect(formIssues(Tags, "tags[0]=a&tags[0]=b&tags[1].x=c")).toEqual([
    "tags.0: must be a single value",
    "tags.1: must be a single value",
  ]);
});

test("a value beside the fields of an object is an issue", () => {
  expect(formIssues(struct({ a: struct({ b: Int }) }), "a=1&a.b=2")).toEqual([
    "a: must be an object, with no value under its own name",
  ]);
});

test("an issue has the sender's index", () => {
  const { issues, path } = thrownBy(() => readForm(Order, "items[3].qty=1&items[70].qty=0&items[8].gift=on"));
  expect(issues.map((issue) => issue.path)).toEqual([
    ["items", 8, "qty"],
    ["items", 70, "qty"],
  ]);
  expect(path).toMatch(/items\[8]\.qty$/);
  expect(formIssues(Order, "items[99999999999999999999].qty=")).toEqual([
    "items.99999999999999999999.qty: is required",
  ]);
  expect(formIssues(Order, { items: Object.assign([], { 4e9: {} }) })).toEqual(["items.4000000000.qty: is required"]);
});

test("so has the issue of a rule about a whole instance", () => {
  const Checked = f.schemaOfClass(Tree).refine(() => false, { message: "no", path: ["kids", 1, "id"] });
  expect(formIssues(Checked, "kids[4].id=1&kids[6].id=2")).toEqual(["kids.6.id: no"]);
});

test("in a tuple an index is a position", () => {
  const Type = struct({ a: f.tuple(f.optional(Int), Flag, Int) });
  expect(readForm(Type, "a[2]=5").a).toEqual([undefined, false, 5]);
  expect(formIssues(Type, "a[2]=5&a[4000000000]=1")).toEqual(["a: must have at most 3 items"]);
});

test("sets, typed arrays and maps of pairs are lists", () => {
  const Type = struct({ a: f.setOf(Int), b: Float64Array, c: f.mapOf(Int, Flag) });
  expect(readForm(Type, "a[]=1&b[5]=2&b[1]=0.5&c[3][0]=7")).toEqual({
    a: new Set([1]),
    b: new Float64Array([0.5, 2]),
    c: new Map([[7, false]]),
  });
});

test("a key that the type has is not split", () => {
  const Type = struct({ "a.b": Int, a: struct({ b: Int }), "tags[]": arrayOf(Int), "x.y": struct({ "z.z": Int }) });
  expect(readForm(Type, "a.b=1&a[b]=2&tags[]=3&x.y.z.z=4", refuse)).toEqual({
    "a.b": 1,
    a: { b: 2 },
    "tags[]": [3],
    "x.y": { "z.z": 4 },
  });
});

test.each([
  [Int, "a.b=1&c[d]=2", { "a.b": 1, "c[d]": 2 }],
  [arrayOf(Int), "1.0=1&a.org=2&b[]=3&c[4]=5", { "1.0": [1], "a.org": [2], b: [3], c: [5] }],
  [struct({ port: Int }), "[a.org].port=1&b[port]=2", { "a.org": { port: 1 }, b: { port: 2 } }],
  [struct({ port: Int }), { "a.org": { port: "1" } }, { "a.org": { port: 1 } }],
  [arrayOf(struct({ n: Int })), { "a.0": [{ n: "1" }], "b.0.n": "2" }, { "a.0": [{ n: 1 }], b: [{ n: 2 }] }],
])("the keys of a record are split only where its values need that, case %#", (value, input, expected) => {
  expect(readForm(recordOf(value), input)).toEqual(expected);
});

test("a record in a field takes the rest of the key", () => {
  expect(readForm(struct({ a: recordOf(Int) }), "a.b.c=1&a[d.e]=2&a[f[g]]=3&a[h=4").a).toEqual({
    "b.c": 1,
    "d.e": 2,
    "f[g]": 3,
    "[h": 4,
  });
});

test("untyped data nests as its keys say", () => {
  expect(readForm(struct({ a: f.AnySchema }), "a.b[1]=x&a.b[0].c=y&a[d][]=z&a.e=").a).toEqual({
    b: [{ c: "y" }, "x"],
    d: ["z"],
    e: null,
  });
});

test("what lies beyond the type is one unknown key", () => {
  const Type = struct({ a: struct({ b: Int }) });
  const input = "a.b=1&a.b.c=2&x[y]=3&x[y]=4";
  expect(readForm(Type, input)).toEqual({ a: { b: 1 } });
  expect(formIssues(Type, input, refuse)).toEqual(["a.b.c: is not a known field", "x[y]: is not a known field"]);
  const codec = jsonCodec(Type, { coerce: "form", unknownFields: "keep" });
  expect(codec.stringify(codec.fromJson(new URLSearchParams(input)))).toBe('{"a":{"b":1,"b.c":"2"},"x[y]":["3","4"]}');
});

test("__proto__ and constructor stay data", () => {
  const input = "__proto__[x]=1&constructor[prototype]=2";
  const read = readForm(recordOf(recordOf(Int)), input);
  expect(JSON.stringify(read)).toBe('{"__proto__":{"x":1},"constructor":{"prototype":2}}');
  expect(JSON.stringify(readForm(struct({ a: f.AnySchema }), "a.__proto__.x=1"))).toBe('{"a":{"__proto__":{"x":"1"}}}');
  expect(readForm(struct({ x: optionalKey(Int), constructor: Flag }), "__proto__.x=1")).toEqual({ constructor: false });
  expect({}).not.toHaveProperty("x");
});

test("a recursive type nests as far as maxDepth", () => {
  expect(readForm(Tree, "kids[0].kids[5].id=1").kids[0].kids[0]).toEqual(
    Object.assign(new Tree(), { id: 1, kids: [] }),
  );
  const holdsItself = { kids: [] as unknown[] };
  holdsItself.kids.push(holdsItself);
  for (const input of [`${"kids[0].".repeat(100_000)}id=1`, holdsItself])
    expect(formIssues(Tree, input)).toEqual([": is nested too deeply"]);
  expect(readForm(Tree, `${"kids[0].".repeat(200)}id=1`)).toBeInstanceOf(Tree);
  expect(readForm(Tree, `id${"[x]".repeat(1_000_000)}=1`).id).toBeUndefined();
});

test("a form with very many keys is read", () => {
  const count = 150_000;
  const keys = (key) => Array.from({ length: count }, (_, index) => `${key(count - index)}=1`).join("&");
  expect(
    readForm(
      Order,
      keys((index) => `items[${index}].qty`),
    ).items,
  ).toHaveLength(count);
  expect(
    readForm(
      Tags,
      keys(() => "tags[]"),
    ).tags,
  ).toHaveLength(count);
});

test("the input is not changed", () => {
  const input = { items: [{ qty: "2" }] };
  readForm(Order, input);
  expect(input).toEqual({ items: [{ qty: "2" }] });
});
