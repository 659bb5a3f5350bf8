import * as f from "fatewire";
import { fromJson } from "fatewire/json";
import { define, expectError, make, viaStream } from "../../support/helpers";

const { IntSchema: Int, StringSchema: Text, AnySchema: Any, struct, union, unit } = f;

test.each([null, 1, "a"])("a union of several types and null becomes a nullable union: %s", (value) => {
  expect(viaStream(value, union(Int, unit(null), Text), union(Text, Int).nullable())).toBe(value);
});

test("create that throws without an added field gets the field's null, or the field is named", () => {
  const box = (label) => {
    const create = ({ id, label }) => make(Box, { id, label: label === null ? "none" : label.trim() });
    const Box = define("Box", { id: Int, label }, { create });
    return Box;
  };
  expect(viaStream({ id: 1 }, struct({ id: Int }), box(Text.nullable()))).toEqual({ id: 1, label: "none" });
  expectError(() => viaStream({ id: 1 }, struct({ id: Int }), box(Text)), f.DecodeError, 'no field "label"');
});

test("a subclass that was renamed is found through the old type of its migration", () => {
  const Tool = () => define("Tool", {}, { typed: true });
  const [OldTool, NewTool] = [Tool(), Tool()];
  const Saw = define("Saw", { inches: Int }, { Base: OldTool });
  const Blade = define("Blade", { mm: Int }, { Base: NewTool });
  f.registerSchema(
    Blade,
    f.schemaOfClass(Blade).migrate(Saw, ({ inches }) => make(Blade, { mm: 25 * inches })),
  );
  const blades = [make(Blade, { mm: 50 })];
  expect(viaStream([make(Saw, { inches: 2 })], f.arrayOf(OldTool), f.arrayOf(NewTool))).toStrictEqual(blades);
  expect(fromJson([{ $type: "Saw", inches: 2 }], f.arrayOf(NewTool))).toStrictEqual(blades);
});

test("an old type that would drop a field deep inside today's is no candidate", () => {
  const Today = struct({ rows: f.arrayOf(struct({ a: Int, b: Int })), added: Int }).migrate(
    struct({ rows: f.arrayOf(struct({ a: Int })) }),
    () => ({ rows: [], added: 0 }),
  );
  const [value, Stored] = [{ rows: [{ a: 1, b: 2 }] }, struct({ rows: f.arrayOf(struct({ a: Int, b: Int })) })];
  for (const written of [Stored, Any]) expectError(() => viaStream(value, written, Today), f.DecodeError, "added");
});

test("JSON that two migrations could read, each with a loss, is refused", () => {
  const Today = struct({ sum: Int })
    .migrate(struct({ a: Int }), ({ a }) => ({ sum: a }))
    .migrate(struct({ b: Int }), ({ b }) => ({ sum: b }));
  expectError(() => fromJson({ a: 1, b: 2 }, Today), f.DecodeError, /a: int[^]*b: int/);
});

test("a union inside a union may be dissolved into it", () => {
  expect(viaStream("a", union(Boolean, union(Int, Text)), union(Text, Int, Boolean))).toBe("a");
});

test("an untyped cycle through a union and a set gets its type and stays a cycle", () => {
  const Node = union(struct({ id: f.LongSchema, peers: f.setOf(() => Node) }), struct({ name: Text }));
  const node = { id: 1, peers: new Set() };
  node.peers.add(node);
  const back = viaStream(node, Any, Node, { references: true });
  expect([back.id, back.peers.size, back.peers.has(back)]).toEqual([1n, 1, true]);
});

test.each([
  ["date", f.DateSchema, new Date(0), (date, n) => date.setTime(n)],
  ["set", f.setOf(Int), new Set(), (set, n) => set.add(n)],
  ["map", f.mapOf(Int, Int), new Map(), (map, n) => map.set(0, n)],
  ["byte array", f.BytesSchema, new Uint8Array(1), (bytes, n) => (bytes[0] = n)],
  ["object", struct({ n: Int }), { n: 0 }, (object, n) => (object.n = n)],
])("with references, a conversion that reuses one %s is refused", (_, base, reused, fill) => {
  const Reusing = base.map(Number, (n) => (fill(reused, n), reused));
  expectError(() => f.serialize([1, 2], Reusing.array(), { references: true }), f.EncodeError, "a new object");
});

test.each([
  [() => f.enumOf(["a"], { aliases: { b: ["c"] } }), '"b", which is not a constant'],
  [() => f.enumOf(["a", "b"], { aliases: { a: ["b"] } }), 'the name or alias "b"'],
  [() => f.taggedUnion("is", { a: {} }, { fallback: "b" }), '"b" is not a variant'],
  [() => f.deserialize(f.serialize(1), Int, { unknownFields: "save" }), '"skip", "refuse" or "keep"'],
])("a mistake in an option for old data is named: case %#", (work, message) => {
  expectError(work, f.SchemaError, message);
});

describe('unknownFields: "refuse" and a class that the registry lacks', () => {
  const Image = define("Image", { src: String });
  const Doc = f.struct({ embed: f.AnySchema });
  const bytes = f.serialize({ embed: [make(Image, { src: "cat.png" })] }, Doc);
  const options = { registry: new f.SchemaRegistry(), unknownFields: "refuse" };

  test("is an error where the instance would become plain data", () => {
    for (const type of [Doc, undefined]) {
      const error = expectError(() => f.deserialize(bytes, type, options), f.DecodeError, 'no class "Image"');
      expect([error.code, error.path]).toEqual(["unknown-type", "value.embed[0]"]);
    }
  });

  test("is none where a declared type takes all its fields", () => {
    const Typed = f.struct({ embed: f.arrayOf(f.struct({ src: String })) });
    expect(f.deserialize(bytes, Typed, options)).toEqual({ embed: [{ src: "cat.png" }] });
  });
});

test.each([
  [f.optionalKey(f.optional(f.IntSchema)), f.optionalKey(f.IntSchema), undefined],
  [f.nullable(f.nullable(f.IntSchema)), f.nullable(f.LongSchema.map(Number, BigInt)), null],
  [f.nullable(f.union(f.IntSchema, f.unit(null))), f.nullable(f.IntSchema), null],
  [f.optional(f.nullable(f.optional(f.IntSchema))), f.optional(f.nullable(f.IntSchema)), null],
])("an optional that was doubled is read as a single one (%#)", (before, after, absent) => {
  expect(f.deserialize(f.serialize([1, absent], f.arrayOf(before)), f.arrayOf(after))).toEqual([1, absent]);
});

test("a collection of another library is not taken for a struct with no values", () => {
  const Loose = f.struct({ a: f.optional(Number), size: f.optional(Number) });
  const tagged = (tag, members) => Object.create({ [Symbol.toStringTag]: tag, constructor: class {}, ...members });
  const iterable = { size: 1, [Symbol.iterator]: () => [["a", 1]].values() };
  for (const value of [tagged("Map", iterable), tagged("Immutable.Map", iterable), tagged("Promise", {})])
    expectError(() => f.serialize(value, Loose), f.EncodeError, "expected an object");
  expect(f.deserialize(f.serialize(tagged("Page", { ...iterable, a: 2 }), Loose), Loose)).toEqual({ a: 2, size: 1 });
  expect(f.deserialize(f.serialize(tagged("Settings", {}), Loose), Loose)).toEqual({});
});
