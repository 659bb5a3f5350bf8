import * as f from "fatewire";
import { jsonCodec } from "fatewire/json";
import { define } from "../../support/helpers";

const { IntSchema: Int, StringSchema: Text, struct, enumOf, union } = f;

/** A type, or a type with the options of its codec. */
const codecOf = (given) => (Array.isArray(given) ? jsonCodec(given[0], given[1]) : jsonCodec(given));
const shipped = (...codecs) => new f.SchemaHistory(JSON.stringify(new f.SchemaHistory().record(...codecs)));
const brief = (findings) => findings.map(({ kind, path }) => `${kind} ${path.replace(/^\w+\.?/, "")}`.trim());
const one = (type, options?) => struct({ a: type }, { a: options ?? {} });
const withDefault = (type, value) => one(type, { default: () => value });

function pets(baseOptions, ...subclasses) {
  const Pet = define("Pet", { name: Text }, { typed: true, ...baseOptions });
  for (const [name, options] of subclasses) define(name, { age: Int }, { Base: Pet, ...options });
  return Pet;
}
const events = (variants, options?, key = "kind") => f.taggedUnion(key, { ...variants, other: {} }, options);
const user = (options) => define("User", { name: Text, hash: [Text, options] });
const REFUSE = { unknownFields: "refuse" };
const FORM = { coerce: "form" };
const Status = { Open: "open", Paid: "paid" };

// Each row has a change, the codec before and after it, the findings, and those for old readers.
// prettier-ignore
test.each([
  ["naming", struct({ checkIn: Int }), [struct({ checkIn: Int }), { naming: "snake_case" }],
    ["dropped checkIn", "unreadable check_in"], ["unreadable checkIn"]],
  ["naming that changes no key", one(Int), [one(Int), { naming: "snake_case" }], [], []],
  ["a name option", one(Int.optional()), define("A", { a: [Int.optional(), { name: "b" }] }), ["dropped a"], ["dropped a"]],
  ["a property that keeps its key", one(Int), define("A", { b: [Int, { name: "a" }] }), [], []],
  ["a rename with an alias", one(Int), struct({ b: Int }, { b: { aliases: ["a"] } }), [], ["unreadable a"]],
  ["an optional key renamed", one(Int.optional()), struct({ b: Int.optional() }), ["dropped a"], ["dropped a"]],
  ["an optional key removed", struct({ a: Int, b: Int.optional() }), one(Int), ["dropped b"], []],
  ["an alias removed", one(Int, { aliases: ["old"] }), one(Int), ["dropped old"], []],
  ["two keys swapped", struct({ a: Int, b: Int }), define("A", { a: [Int, { name: "b" }], b: [Int, { name: "a" }] }),
    ["dropped a", "dropped b"], ["dropped a", "dropped b"]],
  ["a required key added", one(Int), struct({ a: Int, b: Int }), ["unreadable b"], []],
  ["an optional key added", one(Int), struct({ a: Int, b: Int.optional() }), [], []],
  ["a key made optional", one(Int), one(Int.optional()), [], ["unreadable a"]],
  ["a key with a default removed", struct({ a: Int, b: Int }, { b: { default: () => 1 } }), one(Int), ["dropped b"], ["dropped b"]],
  ["a key made nullable", one(Int), one(Int.nullable()), [], ["unreadable a"]],
  ["optional made nullable", one(Int.optional()), one(Int.nullable()), ["dropped a"], ["unreadable a"]],
  ["another default", withDefault(Int, 1), withDefault(Int, 2), ["dropped a"], []],
  ["a default that widens", withDefault(Int, 1), withDefault(f.LongSchema, 1n), [], ["unreadable a"]],
  ["a default with a renamed key", withDefault(one(Int), { a: 1 }),
    withDefault(struct({ b: Int }, { b: { aliases: ["a"] } }), { b: 1 }), [], ["unreadable a.a"]],

  ["int to long", one(Int), one(f.LongSchema), [], ["unreadable a"]],
  ["long to int", one(f.LongSchema), one(Int), ["unreadable a"], []],
  ["a bounded long to a safe int", one(f.LongSchema.refine({ minimum: 0, maximum: 9 })), one(f.SafeIntSchema), [], ["unreadable a", "unreadable a"]],
  ["int to double", one(Int), one(Number), [], ["unreadable a"]],
  ["double to float", one(Number), one(f.FloatSchema), ["dropped a"], []],
  ["date to string", one(Date), one(Text), ["dropped a"], ["unreadable a"]],
  ["UUID to string", one(f.UuidSchema), one(Text), [], ["unreadable a"]],
  ["array to set", one(Int.array()), one(f.setOf(Int)), ["unreadable a"], ["dropped a"]],
  ["a longer tuple", f.tuple(Int), f.tuple(Int, Int.nullable()), [], ["unreadable [1]"]],
  ["a struct to AnySchema", one(one(Text)), one(f.AnySchema), [], ["unreadable a", "unreadable a"]],
  ["a struct to a class", one(Int), define("A", { a: Int }), [], []],

  ["a stricter keyword", one(Int.refine({ maximum: 30 })), one(Int.refine({ maximum: 20 })), ["unreadable a"], []],
  ["a looser keyword", one(Text.refine({ maxLength: 3 })), one(Text.refine({ maxLength: 9 })), [], ["unreadable a"]],
  ["a lower bound on a double", one(Number), one(f.DoubleSchema.refine({ minimum: 0 })), ["unreadable a"], []],
  ["fewer items", Int.array(), Int.array().refine({ maxItems: 2 }), ["unreadable"], []],
  ["rules no longer checked in writing", one(Int.refine({ minimum: 1 })), [one(Int.refine({ minimum: 1 })), { checkRules: "read" }],
    [], ["unreadable a"]],

  ["an enum's value", enumOf(Status), enumOf({ ...Status, Paid: "PAID" }), ["unreadable"], ["unreadable"]],
  ["an enum's value with an alias", enumOf(Status), enumOf({ ...Status, Paid: "PAID" }, { aliases: { Paid: ["paid"] } }), [], ["unreadable"]],
  ["an enum's key", enumOf(Status), enumOf({ Open: "open", Settled: "paid" }), [], []],
  ["numbers that move", enumOf({ Low: 0, High: 1 }), enumOf({ Low: 0, Middle: 1, High: 2 }), ["dropped"], ["unreadable"]],
  ["a new constant", enumOf(["a"]), enumOf(["a", "b"]), [], ["unreadable"]],
  ["a new constant with a fallback", enumOf(["a"], { fallback: "a" }), enumOf(["a", "b"]), [], []],
  ["a new constant in a set", f.setOf(enumOf(["a"], { fallback: "a" })), f.setOf(enumOf(["a", "b"])), [], ["unreadable []"]],
  ["two members of a set made one", f.setOf(enumOf(["a", "b"])), f.setOf(enumOf(["a"], { aliases: { a: ["b"] } })), ["unreadable []"], []],
  ["a constant left to the fallback", enumOf(["a", "b"]), enumOf(["a"], { fallback: "a" }), ["dropped"], []],
  ["an enum of strings to a string", enumOf(Status), Text, [], ["unreadable"]],

  ["a first subclass", pets({}), pets({}, ["Dog"]), ["unreadable $type"], ["dropped $type"]],
  ["a first subclass of a fallback", pets({ fallback: true }), pets({ fallback: true }, ["Dog"]), [], []],
  ["a first subclass with a typeKey", pets({ typeKey: "is" }), pets({ typeKey: "is" }, ["Dog"]), [], ["unreadable is"]],
  ["a last subclass removed", pets({}, ["Dog"]), pets({}), ["dropped $type", "dropped age"], ["unreadable $type"]],
  ["a subclass renamed", pets({}, ["Dog"]), pets({}, ["Hound"]), ["unreadable $type"], ["unreadable $type"]],
  ["a subclass renamed with an alias", pets({ fallback: true }, ["Dog"]), pets({ fallback: true }, ["Hound", { aliases: ["Dog"] }]),
    [], ["dropped $type"]],
  ["a typeKey", pets({}, ["Dog"]), [pets({}, ["Dog"]), { typeKey: "is" }], ["unreadable is", "unreadable is"], ["unreadable $type", "unreadable $type"]],
  ["a variant renamed", events({ paid: {} }), events({ settled: {} }), ["unreadable kind"], ["unreadable kind"]],
  ["a variant renamed beside a fallback", events({ paid: {} }, { fallback: "other" }), events({ settled: {} }, { fallback: "other" }),
    ["dropped kind"], ["dropped kind"]],
  ["a new variant with a fallback", events({}, { fallback: "other" }), events({ paid: { cents: Int } }), [], []],
  ["a key inside a variant", events({ paid: { cents: Int } }), events({ paid: { cents: Text } }), ["unreadable cents"], ["unreadable cents"]],
  ["a variant that takes another's text", one(Text), one(union(Date, Text)), ["dropped a"], ["dropped a"]],
  ["a variant of another kind", union(Date, Text), union(Date, Text, Int), [], ["unreadable"]],
  ["a variant with a key of its own", union(one(Int), Text), union(struct({ b: Int }), one(Int), Text), [], ["unreadable a"]],

  ["a migration", one(Text), one(Text.array().migrate(Text, (text) => [text])), [], ["unreadable a"]],
  ["a migration removed", one(Int.migrate(Text, Number)), one(Int), ["unreadable a"], []],
  ["a migration that stays", one(Int.migrate(Text, Number)), struct({ a: Int.migrate(Text, Number), b: Int.optional() }), [], []],
  ["a migration left to a variant", one(Int.migrate(Text, Number)), one(union(Int, Text)), ["dropped a"], []],
  ["a conversion added", one(Int), one(Int.map((cents) => cents / 100, (euros) => euros * 100)), ["dropped a"], []],
  ["a conversion removed", one(one(Int).map(Object, Object)), one(one(Int)), ["dropped a"], []],
  ["a default that breaks its rule", one(Int), struct({ a: Int, b: Int.refine({ minimum: 1 }) }, { b: { default: () => 0 } }), ["unreadable b"], []],
  ["an alias that becomes a key", one(Int.optional(), { aliases: ["b"] }), struct({ a: Int.optional(), b: Int.optional() }), ["dropped b"], ["dropped b"]],
  ["an alias that becomes a constant", enumOf(["a"], { aliases: { a: ["z"] } }), enumOf(["a", "z"]), ["dropped"], ["dropped"]],
  ["a migration that is skipped", one(Int), [one(f.DoubleSchema.migrate(Int, (cents) => cents / 100)), { migrations: "skip" }],
    ["dropped a"], ["unreadable a"]],

  ["a view that shrinks", f.pick(struct({ a: Int, b: Int }), ["a", "b"]), f.pick(struct({ a: Int, b: Int }), ["a"]), ["dropped b"], ["unreadable b"]],
  ["a mask", one(f.arrayOf(struct({ b: Int, c: Int }))), f.omit(one(f.arrayOf(struct({ b: Int, c: Int }))), { a: { c: true } }),
    ["dropped a[].c"], ["unreadable a[].c"]],
  ["extend", one(Int), f.extend(one(Int), { b: Text }), ["unreadable b"], []],
  ["partial left out", f.partial(one(Int)), one(Int), ["unreadable a"], []],

  ["a removed key under refuse", [struct({ a: Int, b: Int.optional() }), REFUSE], [one(Int), REFUSE], ["unreadable b"], []],
  ["a new key under refuse", [one(Int), REFUSE], [struct({ a: Int, b: Int.optional() }), REFUSE], [], ["unreadable b"]],
  ["a read-only key that a client sends back", [struct({ a: Int, b: Int.optional() }, { b: { json: "readOnly" } }), REFUSE],
    [one(Int), REFUSE], ["unreadable b"], []],
  ["nulls", [one(Int.optional()), { nulls: "absent" }], one(Int.optional()), ["unreadable a"], []],
  ["nonFinite", [one(Number), { nonFinite: "string" }], one(Number), ["unreadable a"], []],
  ["a lower limit", one(Int), [one(Int), { limits: { maxDepth: 5 } }], ["unreadable"], []],
  ["coerce on", one(Int), [one(Int), { coerce: true }], [], []],
  ["coerce off", [one(Int), { coerce: true }], one(Int), ["unreadable"], []],
  ["text that was a number", [one(Int), { coerce: true }], [one(union(Int, Text)), { coerce: true }], ["dropped a"], ["unreadable a"]],
  ["coerce to form", [one(Int), { coerce: true }], [one(Int), FORM], ["dropped"], []],
  ["a new checkbox", [one(Int), FORM], [struct({ a: Int, b: Boolean }), FORM], [], []],
  ["a blank that is null now", [one(Text), FORM], [one(Text.nullable()), FORM], ["dropped a"], ["unreadable a"]],
  ["a blank that is refused now", [one(Int.optional()), FORM], [f.partial(one(Int)), FORM], ["unreadable a"], []],
  ["another timeZone", [Date, { timeZone: "Europe/Paris" }], [Date, { timeZone: "Asia/Tokyo" }], ["dropped"], []],

  ["hidden no longer", one(Text.optional(), { json: "hidden" }), one(Text.optional()), ["exposed a", "exposed a"], []],
  ["writeOnly no longer", one(Text, { json: "writeOnly" }), one(Text), ["exposed a"], []],
  ["readOnly no longer", one(Int.optional(), { json: "readOnly" }), one(Int.optional()), ["exposed a"], []],
  ["exposed under another key", one(Text, { json: "writeOnly" }), struct({ b: Text }, { b: { aliases: ["a"] } }), ["exposed b"], []],
  ["exposed deep inside", f.recordOf(one(Text, { json: "writeOnly" }).array()), f.recordOf(one(Text).array()), ["exposed [][].a"], []],
  ["exposed under another property", one(Text, { json: "hidden" }), struct({ b: Text.optional() }, { b: { json: "readOnly" } }), ["exposed b"], []],
  ["exposed in a view that lacked it", f.pick(user({ json: "hidden" }), ["name"]), f.pick(user({ json: "readOnly" }), ["name", "hash"]),
    ["exposed hash"], []],
  ["still hidden beside a view that grows", f.pick(user({ json: "hidden" }), []), f.partial(f.pick(user({ json: "hidden" }), ["name"])), [], []],
  ["exposed by AnySchema", one(one(Text, { json: "writeOnly" })), one(f.AnySchema), ["exposed a.a"], ["unreadable a", "unreadable a"]],
  ["exposed by a record", one(Text.optional(), { json: "hidden" }), f.recordOf(Text), ["unreadable", "exposed a", "exposed a"], ["unreadable"]],
  ["exposed in a new place", one(one(Text, { json: "writeOnly" })),
    struct({ a: one(Text, { json: "writeOnly" }), b: f.optional(one(Text)) }), ["exposed b.a"], []],
  ["access both", one(Text, { json: "writeOnly" }), [one(Text, { json: "writeOnly" }), { access: "both" }], ["exposed a"], []],
  ["newly hidden", struct({ a: Int, b: Int }), struct({ a: Int, b: Int }, { b: { json: "hidden" } }), ["dropped b"], ["unreadable b"]],
])("%s", (_, before, after, findings, forOldReaders) => {
  const [history, today] = [shipped(codecOf(before)), codecOf(after)];
  expect([brief(history.check(today)), brief(history.checkOldReaders(today))]).toEqual([findings, forOldReaders]);
});

test("a finding has the path in the JSON's keys, what happens, and a remedy", () => {
  const Order = (options?) =>
    jsonCodec(struct({ orderLines: f.arrayOf(define("Line", { unitCount: [Int.optional(), options] })) }), {
      naming: "snake_case",
    });
  const [history, today] = [shipped(Order()), Order({ name: "units" })];
  expect([...history.check(today), ...history.checkOldReaders(today)]).toEqual([
    {
      kind: "dropped",
      path: "value.order_lines[].unit_count",
      message:
        'The key "unit_count" would be skipped. Its field has the key "units" now, so keep the key with name: "unit_count". An alias would read it too, but the new key would be written.',
    },
    {
      kind: "dropped",
      path: "value.order_lines[].unit_count",
      message:
        'For a reader with a recorded version, the key "unit_count" is called "units" now, so it would be read as undefined. Keep the JSON as it was, or upgrade those readers first.',
    },
  ]);
});

test("a secret is followed to wherever its class has moved", () => {
  const history = shipped(jsonCodec(struct({ user: user({ json: "hidden" }) })).output);
  const today = jsonCodec(
    struct({ user: struct({ name: Text }), team: struct({ members: f.arrayOf(user({})) }) }),
  ).output;
  expect(brief(history.check(today))).toEqual(["exposed team.members[].hash"]);
});

test("the output of a codec may gain a required key, and may not lose one", () => {
  const history = shipped(jsonCodec(one(Int)).output);
  const findings = [struct({ a: Int, b: Int }), struct({ b: Int })].map((type) =>
    history.check(jsonCodec(type).output),
  );
  expect(findings.map(brief)).toEqual([[], ["unreadable a"]]);
});

test("a type that holds itself is compared to its end", () => {
  const treeOf = (Label) => {
    const Tree = struct({ label: Label, below: f.arrayOf(union(() => Tree, Int)) });
    return jsonCodec(struct({ first: Tree, second: Tree }));
  };
  expect(brief(shipped(treeOf(Text)).check(treeOf(Boolean)))).toEqual(["unreadable first.label"]);
});

test("a history holds no default of a secret, and no bytes of a codec's type", () => {
  const Login = struct(
    { key: Text, pin: Text },
    { key: { json: "writeOnly", default: () => "s3cret" }, pin: { json: "hidden", default: () => "s3cret" } },
  );
  const history = shipped(jsonCodec(Login), jsonCodec(Login, { access: "client" }));
  expect(JSON.stringify(history)).not.toMatch("s3cret");
  expect(history.check(one(Int))).toEqual([]);
});

test("each of several codecs is held against its own versions", () => {
  const User = (Name) => jsonCodec(struct({ id: Int, name: Name }));
  const Order = jsonCodec(struct({ id: Int, total: Int }));
  expect(brief(shipped(User(Text), Order).check(Order, User(Int)))).toEqual(["unreadable name"]);
});

test("an entry whose contract is gone or was edited leaves nothing to compare with", () => {
  const text = JSON.stringify(shipped(jsonCodec(one(Int))));
  for (const damaged of [text.replace('"reader"', '"other"'), text.replace('\\"int\\"', '\\"long\\"')]) {
    const history = new f.SchemaHistory(damaged);
    expect(history.check(jsonCodec(one(Text)))).toEqual([
      { kind: "unreadable", path: "value", message: expect.stringMatching(/^There is nothing to compare with/) },
    ]);
    expect(JSON.stringify(history.record(jsonCodec(one(Int))))).toBe(text);
  }
});
