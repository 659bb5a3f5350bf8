import fc from "fast-check";
import * as f from "fatewire";
import { define } from "../../support/helpers";
import { typed } from "../../support/random-types";

const { IntSchema: Int, StringSchema: Text, struct, enumOf } = f;
/** Through JSON, as from a lock file. */
const recorded = (type) => new f.SchemaHistory(JSON.stringify(new f.SchemaHistory().record(type)));
const risks = (findings) =>
  findings.filter(({ kind }) => kind !== "layout").map(({ kind, message }) => `${kind}: ${message}`);
const pets = (names, fallback) => {
  const Pet = define("Pet", {}, { typed: true, fallback });
  for (const name of names) define(name, {}, { Base: Pet });
  return struct({ pet: Pet });
};
const events = (names, fallback?) =>
  f.taggedUnion("is", Object.fromEntries(names.map((name) => [name, {}])), { fallback });

test.each([
  ["a constant", enumOf(["a", "z"], { fallback: "z" }), enumOf(["b", "z"], { fallback: "z" }), /^dropped.*"a"/],
  ["a variant", events(["a", "z"], "z"), events(["b", "z"], "z"), /^dropped.*"a"/],
  ["a subclass", pets(["Cat"], true), pets(["Kitten"], true), /^dropped.*"Cat"/],
])("%s that would be read as a fallback is dropped", (_, before, after, finding) => {
  expect(risks(recorded(before).check(after))).toEqual([expect.stringMatching(finding)]);
});

test("data of a class that has become abstract is unreadable", () => {
  const figure = (abstract) => struct({ it: define("Figure", { id: Int }, { typed: true, abstract }) });
  expect(risks(recorded(figure(false)).check(figure(true)))[0]).toMatch(/^unreadable: Figure is abstract/);
});

test("a migration that can never run is reported with the remedy", () => {
  const Price = struct({ n: Int });
  expect(risks(recorded(Price).check(Price.migrate(struct({ n: Int }), (old) => old)))).toEqual([
    expect.stringMatching(/never run.*new field name/),
  ]);
});

test.each([
  [struct({ id: Int }), define("Order", { id: Int })],
  [struct({ data: f.AnySchema }), struct({ data: f.AnySchema.optional() })],
  [enumOf(["admin"]), enumOf(["owner"], { aliases: { owner: ["admin"] } })],
])("a change that loses nothing is not reported: case %#", (before, after) =>
  expect(risks(recorded(before).check(after))).toEqual([]),
);

test.each([
  ["a new constant", (safe) => enumOf(["z"], { fallback: safe ? "z" : undefined }), enumOf(["a", "z"])],
  ["a new variant", (safe) => events(["z"], safe ? "z" : undefined), events(["a", "z"])],
  ["a new subclass", (safe) => pets([], safe), pets(["Cat"], true)],
  [
    "a removed field",
    (safe) => struct({ id: Int, name: Text }, { name: { default: safe ? () => "" : undefined } }),
    struct({ id: Int }),
  ],
])("%s is safe only for old readers that were ready for it", (_, old, today) => {
  expect(recorded(old(true)).checkOldReaders(today)).toEqual([]);
  expect(risks(recorded(old(false)).checkOldReaders(today))).toEqual([
    expect.stringMatching(/^unreadable: An old reader.*none are assumed/),
  ]);
});

test("a fingerprint does not depend on which parts are one object", () => {
  const size = () => struct({ n: Int });
  const shared = size();
  const [One, Two] = [struct({ a: shared, b: shared }), struct({ a: size(), b: size() })];
  const value = { a: { n: 1 }, b: { n: 2 } };
  for (const history of [recorded(One), recorded(Two)])
    expect(f.serialize(value, Two, { history })).toEqual(f.serialize(value, One, { history }));
});

test("old readers of a family that is a root refuse a new subclass, unless they had a fallback", () => {
  const family = (names, fallback) => {
    const Vehicle = define("Vehicle", {}, { typed: true, fallback });
    for (const name of names) define(name, {}, { Base: Vehicle });
    return Vehicle;
  };
  const today = family(["Car", "Bus"], true);
  expect(risks(recorded(family(["Car"], false)).checkOldReaders(today))).toEqual([expect.stringContaining("no Bus")]);
  expect(recorded(family(["Car"], true)).checkOldReaders(today)).toEqual([]);
});

test.each([
  ["set", f.setOf],
  ["map", (key) => f.mapOf(key, Int)],
])("constants that would become one in a %s are unreadable", (_, collection) => {
  const merged = enumOf(["staff"], { aliases: { staff: ["cook", "waiter"] } });
  expect(risks(recorded(collection(enumOf(["cook", "waiter"]))).check(collection(merged)))).toEqual([
    expect.stringMatching(/^unreadable: "cook" and "waiter" would be read as one value/),
  ]);
  const Synonyms = collection(enumOf({ Gray: 1, Grey: 1 }));
  expect(recorded(Synonyms).check(Synonyms)).toEqual([]);
});

test.each([
  [
    "field",
    struct({ id: Int, tip: Int.optional() }),
    struct({ id: Int, extra: Int.optional() }, { extra: { aliases: ["tip"] } }),
  ],
  ["constant", enumOf(["tip", "z"], { fallback: "z" }), enumOf(["extra", "z"], { aliases: { extra: ["tip"] } })],
])("a renamed %s is dropped by an old reader that has a stand-in for it", (_, old, today) => {
  expect(risks(recorded(old).checkOldReaders(today))).toEqual([
    expect.stringMatching(/^dropped.*"extra".*earlier name/),
  ]);
});

describe("an unchanged type has no finding", () => {
  const boxed = (type) => f.schemaOfClass(type).map(Array.of, ([item]) => item);
  const family = (options?) => {
    const Tool = define("Tool", { id: Int }, { typed: true, ...options });
    define("Saw", { teeth: Int }, { Base: Tool });
    return Tool;
  };
  const custom = new f.CustomStructSchema("Pair", ["a"], [Int], Array.of, ([a]) => a);
  const findings = (type) => [...recorded(type).check(type), ...recorded(type).checkOldReaders(type)];

  test.each([
    boxed(family()),
    boxed(family({ fallback: true })).map(Object, Object),
    boxed(define("Plain", { id: Int })),
    boxed(family()).optional(),
    struct({ tool: boxed(family()) }),
    f.union(boxed(family()), Int),
    custom.map(String, Number),
    f.omit(family(), []),
    define("Node", { inner: define("Node", { id: Int }) }),
    family({ abstract: true }),
    define("Entity", { id: Int }, { abstract: true }),
  ])("case %#", (type) => expect(findings(type)).toEqual([]));

  test("whatever it is, and behind a conversion too", () => {
    const property = fc.property(typed, ([type]) => {
      const schema = typeof type === "function" ? f.schemaOfClass(type) : type;
      // Data knows a typed class by its name alone, so two of one name cannot be checked apart.
      const names = Object.keys(recorded(struct({ type })).toJSON()).map((key) => key.split(" ")[0]);
      fc.pre(new Set(names).size === names.length);
      expect([...findings(type), ...findings(schema.map(Object, Object))]).toEqual([]);
    });
    fc.assert(property, { seed: 1, numRuns: 150 });
  });

  test("while a change behind a conversion has one", () => {
    const before = boxed(define("Note", { id: Int, text: Text }, { typed: true }));
    const after = boxed(define("Note", { id: Int }, { typed: true }));
    expect(risks(recorded(before).check(after))).toEqual([expect.stringMatching(/^dropped.*"text"/)]);
  });
});
