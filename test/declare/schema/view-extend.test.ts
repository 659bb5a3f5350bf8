import * as f from "fatewire";
import { jsonCodec } from "fatewire/json";
import { define, expectError, hex, make, viaStream } from "../../support/helpers";
import { ROUTES } from "./view-routes";

const { extend, IntSchema: Int, omit, partial, pick, struct, taggedUnion } = f;

const User = define("User", {
  name: [String, { name: "fullName", aliases: ["title"], default: () => "nobody" }],
  id: Int,
  hash: [String, { json: "hidden" }],
});
const user = make(User, { id: 7, name: "Ada", hash: "secret", age: 36 });

describe("extend", () => {
  test.each(Object.entries(ROUTES))("adds and replaces fields, through %s", (_, again) => {
    const view = extend(omit(User, ["hash"]), { age: Int, id: f.ByteSchema, note: f.optionalKey(String) });
    expect(again(user, view)).toStrictEqual({ id: 7, name: "Ada", age: 36 });
  });

  test("stores the fields by name, and has new ones last in JSON", () => {
    const view = extend(omit(User, ["hash"]), { age: f.ByteSchema, name: f.VarStringSchema });
    expect(hex(f.encode(user, view))).toBe("24" + "03416461" + "00000007");
    expect(jsonCodec(view).stringify(user)).toBe('{"fullName":"Ada","id":7,"age":36}');
  });

  test("leaves a replaced field its name, aliases and json option, but not its default", () => {
    const codec = jsonCodec(extend(User, { name: String, hash: String }), { naming: "snake_case" });
    expect(codec.toJson(user)).toStrictEqual({ fullName: "Ada", id: 7 });
    expect(codec.fromJson({ title: "Al", id: 1, hash: "x" })).toStrictEqual({ name: "Al", id: 1 });
    expectError(() => codec.fromJson({ id: 1 }), f.DecodeError, "required");
  });

  test("takes other options where they are given", () => {
    const options = { name: { name: "nick", aliases: [], default: () => "?" }, hash: { json: "writeOnly" } };
    const codec = jsonCodec(extend(User, { name: String, hash: String }, options));
    expect(codec.toJson(user)).toStrictEqual({ nick: "Ada", id: 7 });
    expect(codec.fromJson({ title: "Al", id: 1, hash: "x" })).toStrictEqual({ name: "?", id: 1, hash: "x" });
  });

  test("may hold itself, and be the source of other views", () => {
    const Tree = extend(pick(User, ["id"]), { children: f.arrayOf(() => Tree) });
    const tree = { id: 1, children: [{ id: 2, children: [] }] };
    expect(viaStream(tree, Tree)).toStrictEqual(tree);
    expect(viaStream(tree, partial(pick(Tree, { children: { id: true } })))).toStrictEqual({ children: [{ id: 2 }] });
  });

  test.each([
    [() => extend(User, { fullName: String }), 'the name or alias "fullName"'],
    [() => extend(User, { title: String }), 'the name or alias "title"'],
    [() => extend(User, [String]), "extend() takes an object of schemas"],
    [() => extend(User, { age: 5 }), "extend(User): Expected a schema"],
    [() => extend(User, { age: Int }, { id: { json: "hidden" } }), 'options for "id", which is not a field'],
    [() => extend(User, { age: Int }, { age: { name: 5 } }), "A field's name is a string"],
    [() => extend(Int, {}), "extend() takes a class"],
  ])("refuses mistake %#", (view, message) => {
    expectError(() => view().schema, f.SchemaError, message);
  });
});

describe("a view as a tagged variant", () => {
  const Actor = taggedUnion("kind", { user: pick(User, ["id", "name"]), guest: { since: Int } });

  test.each(Object.entries(ROUTES))("is written from any object that has the tag, through %s", (_, again) => {
    const [instance, guest] = [make(User, { ...user, kind: "user" }), { kind: "guest", since: 1 }];
    const read = { kind: "user", id: 7, name: "Ada" };
    expect(again([instance, { ...instance }, read, guest], Actor.array())).toStrictEqual([read, read, read, guest]);
    expectError(() => again({ ...guest, id: 7 }, Actor), f.EncodeError, "no such field");
    expect(() => again(user, Actor)).toThrow(f.EncodeError);
  });

  test("has the bytes of the struct that it stands for, and its tag first in JSON", () => {
    const Plain = taggedUnion("kind", { user: { id: Int, fullName: String }, guest: { since: Int } });
    expect(Actor.schema).toEqual(Plain.schema);
    const Whole = jsonCodec(taggedUnion("kind", { user: omit(User, []) }));
    expect(Whole.stringify({ ...user, kind: "user" })).toBe('{"kind":"user","fullName":"Ada","id":7}');
  });

  test("leaves the view itself without a tag", () => {
    const Id = pick(User, ["id"]);
    const Both = struct({ tagged: taggedUnion("kind", { a: Id, b: Id }), bare: Id });
    const value = { tagged: { kind: "b", id: 1 }, bare: { id: 2 } };
    expect(viaStream(value, Both)).toStrictEqual(value);
  });

  test("keeps its rules and migrations, and may be the fallback", () => {
    const Positive = struct({ id: Int }).refine(({ id }) => id > 0, { message: "is no id", needs: ["id"] });
    const Id = omit(Positive, []).migrate(struct({ code: String }), ({ code }) => ({ id: Number(code) }));
    const Today = taggedUnion("kind", { user: Id, other: partial(pick(User, ["id"])) }, { fallback: "other" });
    const Old = taggedUnion("kind", { user: { code: String }, robot: { id: Int } });
    expect(viaStream({ kind: "user", code: "4" }, Old, Today)).toStrictEqual({ kind: "user", id: 4 });
    expect(viaStream({ kind: "robot", id: 5 }, Old, Today)).toStrictEqual({ kind: "other", id: 5 });
    expectError(() => f.encode({ kind: "user", id: 0 }, Today), f.EncodeError, "is no id");
    const needy = taggedUnion("kind", { user: Id }, { fallback: "user" });
    expectError(() => needy.schema, f.SchemaError, 'its field "id" may not be stored');
  });

  test("may hold the union", () => {
    const Tree = taggedUnion("kind", { leaf: {}, node: extend(pick(User, ["id"]), { next: () => Tree }) });
    const tree = { kind: "node", id: 1, next: { kind: "leaf" } };
    expect(viaStream(tree, Tree)).toStrictEqual(tree);
  });

  test.each([
    ["name", "Omit that field"],
    ["title", 'the name or alias "title"'],
  ])("is refused if a field has the tag's key %s", (key, message) => {
    expectError(() => taggedUnion(key, { user: omit(User, []) }).schema, f.SchemaError, message);
  });
});
