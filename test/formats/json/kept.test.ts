import * as f from "fatewire";
import { jsonCodec, toJson } from "fatewire/json";
import { define, expectError, thrownBy } from "../../support/helpers";
import { issuesOf } from "./issues";

const { IntSchema: Int, StringSchema: Text, struct, optionalKey, arrayOf } = f;
const keep = { unknownFields: "keep" };
const Align = f.enumOf(["left", "right"], { fallback: "left" });
const Block = define("Block", { id: Int }, { fallback: true });
const Paragraph = define("Paragraph", { text: Text, align: Align.optional() }, { Base: Block });
const Event = f.taggedUnion("is", { saved: {}, other: { note: optionalKey(Text) } }, { fallback: "other" });
const Doc = struct({ blocks: arrayOf(Block), events: f.recordOf(Event) });
const Docs = jsonCodec(Doc, keep);

const newer = () => ({
  blocks: [
    { $type: "Paragraph", id: 1, text: "a", align: "centre", style: { bold: [true] } },
    { $type: "Image", id: 2, src: "cat.png" },
  ],
  events: { first: { is: "shared", note: 7, with: ["Ada"] }, second: { is: "saved", at: null } },
  tags: ["x"],
});

test("unknown keys, subclasses, variants and constants come back, and do not show", () => {
  const doc = Docs.fromJson(newer());
  expect(JSON.stringify(doc)).toBe(
    '{"blocks":[{"id":1,"text":"a","align":"left"},{"id":2}],"events":{"first":{"is":"other"},"second":{"is":"saved"}}}',
  );
  expect(doc.blocks.map((block) => block.constructor)).toEqual([Paragraph, Block]);
  expect(Docs.toJson(doc)).toStrictEqual(newer());
  expect(Docs.stringify(Docs.parse(Docs.stringify(doc)))).toBe(Docs.stringify(doc));
});

test("what is kept follows its object, and gives way to an edit", () => {
  const doc = Docs.fromJson(newer());
  Object.assign(doc.blocks[0], { text: "b", align: "right" });
  const edited = { ...doc, blocks: doc.blocks.toReversed(), events: { moved: { ...doc.events.first, note: "mine" } } };
  const { blocks, events, tags } = newer();
  expect(Docs.toJson(edited)).toStrictEqual({
    blocks: [blocks[1], { ...blocks[0], text: "b", align: "right" }],
    events: { moved: { ...events.first, note: "mine" } },
    tags,
  });
});

test("what is kept shares nothing with the input or the output", () => {
  const json = newer();
  const doc = Docs.fromJson(json);
  json.tags.push("in");
  Docs.toJson(doc).tags.push("out");
  expect(Docs.toJson(doc).tags).toEqual(["x"]);
});

test("a kept key never stands in for a declared field", () => {
  const User = define(
    "User",
    {
      id: [Int, { json: "readOnly" }],
      isAdmin: [Boolean, { json: "hidden" }],
      passWord: [Text, { json: "writeOnly" }],
      nick: optionalKey(Text),
    },
    { initial: { id: 1, isAdmin: false } },
  );
  const Users = jsonCodec(User, { ...keep, naming: "snake_case" });
  const user = Users.parse(
    '{"id":9,"is_admin":true,"isAdmin":true,"pass_word":"a","passWord":"b","__proto__":{"x":1}}',
  );
  expect([user.isAdmin, user.x, Users.stringify(user)]).toEqual([false, undefined, '{"id":1,"__proto__":{"x":1}}']);
  const stranger = jsonCodec(struct({}), keep).fromJson({ nick: 1, is_admin: true, other: 1 });
  expect(Users.toJson(Object.assign(new User(), { passWord: "" }, stranger))).toEqual({ id: 1, other: 1 });
});

test("views, bytes and writers without the option leave it out", () => {
  const doc = Docs.fromJson(newer());
  const known = jsonCodec(Doc).toJson(jsonCodec(Doc).fromJson(newer()));
  expect(jsonCodec(Doc).toJson(doc)).toEqual(known);
  expect(jsonCodec(f.omit(Doc, []), keep).toJson(doc)).toEqual(known);
  expect(toJson(doc, Doc).tags).toBeUndefined();
  expect(Docs.toJson(f.deserialize(f.serialize(doc, Doc), Doc))).toEqual(known);
  Object.assign(doc, jsonCodec(f.partial(Doc), keep).fromJson({ patched: 1 }));
  expect(Docs.toJson(doc)).toStrictEqual(newer());
});

test("a constant that has no object to belong to is refused", () => {
  const Places = struct({ one: Align, pair: f.pair(struct({ a: Align }), Align), byName: f.recordOf(Align) });
  const places = { one: "centre", pair: [{ a: "centre" }, "centre"], byName: { a: "centre" } };
  expect(issuesOf(places, Places, keep)).toEqual(["byName.a type", "pair.1 type"]);
  expect(issuesOf("centre", Align, keep)).toEqual([" type"]);
  const Rows = struct({ a: Align, rows: arrayOf(f.union(struct({ b: Align }), Align)) });
  expect(issuesOf({ a: "left", rows: [{ b: "left" }, "centre"] }, Rows, keep)).toEqual(["rows.1 type"]);
  expect(jsonCodec(Rows, keep).toJson(jsonCodec(Rows, keep).fromJson({ a: "x", rows: [{ b: "y" }] }))).toEqual({
    a: "x",
    rows: [{ b: "y" }],
  });
});

test("an object that cannot carry it is refused", () => {
  const Frozen = define("Frozen", { id: Int }, { create: ({ id }) => Object.freeze({ id }) });
  expectError(() => jsonCodec(Frozen, keep).fromJson({ id: 1, more: 2 }), f.SchemaError, "frozen");
});

test("it counts against the limits", () => {
  const limited = (limits) => jsonCodec(struct({}), { ...keep, limits });
  const value = limited({ maxDepth: 3 }).fromJson({ deep: [[]] });
  for (const work of [
    () => limited({ maxDepth: 2 }).fromJson({ deep: [[]] }),
    () => limited({ maxDepth: 2 }).toJson(value),
    () => limited({ maxMessageBytes: 10 }).stringify(value),
  ])
    expect(thrownBy(work).code).toBe("limit-exceeded");
});

test("it goes when its object becomes another variant, or is written with only some of its fields", () => {
  const Pay = jsonCodec(f.taggedUnion("kind", { cash: {}, other: {} }, { fallback: "other" }), keep);
  expect(Pay.toJson({ ...Pay.fromJson({ kind: "card", number: "4111" }), kind: "cash" })).toEqual({ kind: "cash" });
  const user = jsonCodec(struct({ id: Int, name: Text }), keep).fromJson({ id: 1, name: "a", hash: "x" });
  expect(jsonCodec(struct({ id: Int }), keep).toJson(user)).toEqual({ id: 1 });
});

test("a conversion of the struct passes it on, and one that replaces the object from outside is refused", () => {
  const Boxed = struct({ a: Int }).map(
    ({ a }) => ({ inner: a }),
    ({ inner }) => ({ a: inner }),
  );
  const codec = jsonCodec(Boxed, keep);
  expect(codec.stringify({ ...codec.parse('{"a":1,"b":2}'), inner: 3 })).toBe('{"a":3,"b":2}');
  const Flattened = arrayOf(struct({ a: Int })).map(
    (rows) => rows.map(({ a }) => a),
    (all) => all.map((a) => ({ a })),
  );
  expectError(() => jsonCodec(Flattened, keep).parse('[{"a":1,"b":2}]'), f.DecodeError, "cannot be kept");
  expect(jsonCodec(Flattened, keep).parse('[{"a":1}]')).toEqual([1]);
});
