// One program that holds an earlier release beside this build, and passes schemas from one to the other.
import assert from "node:assert/strict";
import { before, describe, test } from "node:test";
import { deltaDeserializer, deltaSerializer } from "../../dist/delta.js";
import * as today from "../../dist/index.js";
import { jsonCodec } from "../../dist/json.js";
import { lacksReleases, libraryOf } from "./projects.mjs";

function define(f, name, fields, { Base = class {}, typed } = {}) {
  const Class = { [name]: class extends Base {} }[name];
  for (const [key, field] of Object.entries(fields)) f.Field(...[field].flat())(Class.prototype, key);
  if (typed) f.AsType(name)(Class);
  f.Container(Class);
  return Class;
}

/** For each kind of schema, what makes one with a value of it. */
const KINDS = {
  int: (f) => [f.IntSchema, 5],
  nullable: (f) => [f.StringSchema.nullable(), "é"],
  enum: (f) => [f.enumOf(["a", "b"]), "b"],
  mapped: (f) => [f.IntSchema.map(String, Number), "1"],
  any: (f) => [f.AnySchema, { a: [1] }],
  array: (f) => [f.IntSchema.array(), [1]],
  map: (f) => [f.mapOf(f.StringSchema, f.IntSchema), new Map([["a", 1]])],
  union: (f) => [f.union(f.IntSchema, f.StringSchema), "a"],
  struct: (f) => [f.struct({ a: f.IntSchema }), { a: 1 }],
  unit: (f) => [f.unit("a"), "a"],
  tagged: (f) => f.taggedUnion && [f.taggedUnion("is", { a: { n: f.IntSchema }, b: {} }), { is: "a", n: 1 }],
  adapter: (f) => [f.adapter({ write: (writer, n) => writer.writeInt(n), read: (reader) => reader.readInt() }), 3],
  custom: (f) => [new f.CustomStructSchema("One", ["n"], [f.IntSchema], Array.of, ([n]) => n), 1],
  optionalKey: (f) => f.optionalKey && [f.struct({ a: f.optionalKey(f.IntSchema) }), {}],
  rule: (f) => f.IntSchema.refine && [f.struct({ a: f.IntSchema.refine((n) => n > 0, "is not positive") }), { a: 1 }],
  hidden: (f) => f.pick && [f.struct({ a: f.IntSchema }, { a: { json: "hidden" } }), { a: 1 }],
};

/** The kinds that are refused. Every other one must give its value back. */
function refusedKinds(maker, user) {
  return Object.keys(KINDS).filter((kind) => {
    const [schema, value] = KINDS[kind](maker) || [];
    if (!schema) return false;
    try {
      assert.deepEqual(user.decode(user.encode(value, schema), schema), value);
      assert.deepEqual(user.deserializer(user.serializer().write(value, schema).toBytes()).read(schema), value);
      return false;
    } catch (error) {
      assert.match(`${error.name} ${error.message}`, /^SchemaError .*another release of Fatewire/, `${kind}: ${error}`);
      return true;
    }
  });
}

describe("beside", { skip: lacksReleases }, () => {
  for (const [version, theirs, ours] of [
    ["1.0", "struct unit adapter custom", "array map struct unit tagged adapter custom optionalKey rule hidden"],
    ["1.1", "adapter custom", "array map union unit tagged adapter custom optionalKey rule hidden"],
    ["1.2", "", "hidden"],
    ["1.3", "", ""],
  ]) {
    test(`${version}, a schema works or is refused with the cause, in both directions`, () => {
      const old = libraryOf(version);
      assert.deepEqual([refusedKinds(old, today).join(" "), refusedKinds(today, old).join(" ")], [theirs, ours]);
    });
  }

  test("1.1, its class is refused with the cause", () => {
    const old = libraryOf("1.1");
    const Order = define(old, "Order", { id: old.IntSchema });
    assert.throws(() => today.encode(new Order(), Order), /The class Order comes from another release/);
  });

  for (const version of ["1.2", "1.3"]) {
    test(`${version}, its classes keep their subclasses and their rules, and give way to ours of the same name`, () => {
      const old = libraryOf(version);
      // All releases in a process share one space of names.
      const named = (name) => name + version.replace(".", "");
      const Pet = define(old, named("Pet"), { legs: old.IntSchema }, { typed: true });
      const Dog = define(old, named("Dog"), {}, { Base: Pet });
      const dog = (legs) => Object.assign(new Dog(), { legs });
      const bytes = today.serialize([dog(4)]);
      assert.deepEqual(today.deserialize(bytes), [dog(4)]);
      assert.deepEqual(old.deserialize(bytes), [dog(4)]);
      assert.deepEqual(today.decode(today.encode(dog(4), Pet), Pet), dog(4));

      const Nest = define(old, named("Nest"), { eggs: old.IntSchema });
      old.registerSchema(
        Nest,
        old.schemaOfClass(Nest).refine(({ eggs }) => eggs > 0, "is empty"),
      );
      assert.throws(() => today.serialize(Object.assign(new Nest(), { eggs: 0 })), /is empty/);

      const OurDog = define(today, named("Dog"), { legs: today.IntSchema }, { typed: true });
      assert.ok(today.deserialize(bytes)[0] instanceof OurDog);
    });
  }

  describe("1.3, its class", () => {
    let User, user;
    before(() => {
      const old = libraryOf("1.3");
      User = define(old, "User", {
        id: old.union(old.IntSchema, old.StringSchema),
        name: [old.StringSchema.refine({ minLength: 2 }), { name: "nick" }],
        role: old.enumOf(["guest", "admin"], { fallback: "guest" }),
        hash: [old.StringSchema, { json: "hidden", default: () => "" }],
      });
      user = (changes) => Object.assign(new User(), { id: 1, name: "Ada", role: "admin", hash: "", ...changes });
    });

    test("keeps its hidden fields and its rules in a codec and in a view", () => {
      const Users = jsonCodec(User);
      const text = '{"id":"a","nick":"Ada","role":"admin"}';
      assert.equal(Users.stringify(user({ id: "a", hash: "secret" })), text);
      assert.deepEqual(Users.parse(text), user({ id: "a" }));
      assert.throws(() => Users.parse(text.replace("Ada", "A")), /nick: must have at least 2/);
      assert.equal(jsonCodec(today.pick(User, ["name", "hash"])).stringify(user()), '{"nick":"Ada"}');
    });

    test("keeps unknown fields and constants", () => {
      const [id, text] = [today.union(today.IntSchema, String), today.StringSchema];
      const Newer = today.struct({ id, nick: text, role: today.enumOf(["guest", "owner"]), hash: text, city: text });
      const newer = { id: 1, nick: "Ada", role: "owner", hash: "", city: "Bath" };
      const seen = today.deserialize(today.serialize(newer, Newer), User, { unknownFields: "keep" });
      assert.deepEqual([seen instanceof User, seen.role], [true, "guest"]);
      assert.deepEqual(today.deserialize(today.serialize(seen, User), Newer), newer);
    });

    test("is kept up to date by deltas", () => {
      const [output, input, live] = [deltaSerializer(User), deltaDeserializer(User), user()];
      const replica = input.read(output.write(live));
      live.id = "a";
      assert.equal(input.read(output.write(live)), replica);
      assert.deepEqual(replica, live);
    });

    test("can be the base of one of ours", () => {
      const Admin = define(today, "Admin", { level: today.IntSchema }, { Base: User });
      const admin = Object.assign(new Admin(), user(), { level: 2 });
      assert.deepEqual(today.deserialize(today.serialize(admin, Admin), Admin), admin);
    });
  });
});
