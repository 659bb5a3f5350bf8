// One program that holds an earlier release beside this build, and passes schemas from one to the other.
import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { join } from "node:path";
import { describe, test } from "node:test";
import { buildSync } from "esbuild";
import * as today from "../../dist/index.js";
import { lacksReleases, sourceOf } from "./projects.mjs";

function load(version) {
  const source = sourceOf(version);
  const outfile = join(source, "release.cjs");
  const entry = join(source, version === "1.0" ? "src/index.ts" : "src/entries/index.ts");
  buildSync({ entryPoints: [entry], outfile, bundle: true, platform: "node", packages: "external" });
  return createRequire(outfile)(outfile);
}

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
  ]) {
    test(`${version}, a schema works or is refused with the cause, in both directions`, () => {
      const old = load(version);
      assert.deepEqual([refusedKinds(old, today).join(" "), refusedKinds(today, old).join(" ")], [theirs, ours]);
    });
  }

  test("1.1, its class is refused with the cause", () => {
    const old = load("1.1");
    const Order = define(old, "Order", { id: old.IntSchema });
    assert.throws(() => today.encode(new Order(), Order), /The class Order comes from another release/);
  });

  test("1.2, its classes keep their subclasses and their rules, and give way to ours of the same name", () => {
    const old = load("1.2");
    const Pet = define(old, "Pet", { legs: old.IntSchema }, { typed: true });
    const Dog = define(old, "Dog", {}, { Base: Pet });
    const dog = (legs) => Object.assign(new Dog(), { legs });
    const bytes = today.serialize([dog(4)]);
    assert.deepEqual(today.deserialize(bytes), [dog(4)]);
    assert.deepEqual(today.decode(today.encode(dog(4), Pet), Pet), dog(4));

    const Nest = define(old, "Nest", { eggs: old.IntSchema });
    old.registerSchema(
      Nest,
      old.schemaOfClass(Nest).refine(({ eggs }) => eggs > 0, "is empty"),
    );
    assert.throws(() => today.serialize(Object.assign(new Nest(), { eggs: 0 })), /is empty/);

    const OurDog = define(today, "Dog", { legs: today.IntSchema }, { typed: true });
    assert.ok(today.deserialize(bytes)[0] instanceof OurDog);
  });
});
