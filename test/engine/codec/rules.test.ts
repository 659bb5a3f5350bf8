import * as f from "fatewire";
import { define, expectError, make, thrownBy } from "../../support/helpers";

const { AnySchema: Any, IntSchema: Int, StringSchema: Text, arrayOf, struct } = f;
const references = { references: true };

describe("an object that is shared between a place with a rule and one without", () => {
  const Item = define("Item", { n: Int });
  // Each gives the type around a number, and a value that holds one.
  const HOLDERS = {
    array: [(n) => arrayOf(n), (n) => [n], "[0]"],
    set: [(n) => f.setOf(n), (n) => new Set([n]), "[0]"],
    "map key": [(n) => f.mapOf(n, Text), (n) => new Map([[n, ""]]), "[0]"],
    record: [(n) => f.recordOf(n), (n) => ({ k: n }), ".k"],
    struct: [(n) => struct({ n }), (n) => ({ n }), ".n"],
    tuple: [(n) => f.pair(Text, n), (n) => ["", n], "[1]"],
    either: [(n) => f.either(n, Text), (n) => ({ left: n }), ".left"],
    "optional in an array": [(n) => arrayOf(f.nullable(n)), (n) => [null, n], "[1]"],
    "two levels": [(n) => arrayOf(struct({ list: arrayOf(n) })), (n) => [{ list: [n] }], "[0].list[0]"],
    "tagged union": [(n) => arrayOf(f.taggedUnion("k", { a: { n } })), (n) => [{ k: "a", n }], "[0].n"],
  };
  const Positive = Int.refine((n) => n > 0, "must be positive");

  describe.each(Object.entries(HOLDERS))("%s", (_, [around, holding, path]) => {
    const Lax = struct({ a: around(Int), b: around(Int) });
    test.each(["a", "b"])("meets the rule in %s, when written and when read", (place) => {
      const Strict = struct({ a: around(Int), b: around(Int), [place]: around(Positive) });
      const twice = (n, part = holding(n)) => ({ a: part, b: part });
      const errors = [
        thrownBy(() => f.serialize(twice(0), Strict, references)),
        thrownBy(() => f.deserialize(f.serialize(twice(0), Lax, references), Strict)),
      ];
      for (const { code, path: at, message } of errors)
        expect([code, at, /must be positive/.test(message)]).toEqual(["invalid-value", `value.${place}${path}`, true]);

      const bytes = f.serialize(twice(1), Strict, references);
      expect(bytes).toEqual(f.serialize(twice(1), Lax, references));
      const back = f.deserialize(bytes, Strict);
      expect([back.a === back.b, back.a]).toEqual([true, holding(1)]);
    });
  });

  test("an instance in a shared list meets the rule of the second list", () => {
    const Strict = struct({
      a: arrayOf(Item),
      b: arrayOf(f.schemaOfClass(Item).refine(({ n }) => n > 0, "is too low")),
    });
    const list = [make(Item, { n: 0 })];
    const bytes = f.serialize({ a: list, b: list }, struct({ a: arrayOf(Item), b: arrayOf(Item) }), references);
    expectError(() => f.deserialize(bytes, Strict), f.DecodeError, "value.b[0]: is too low");
  });

  test("old data meets it too", () => {
    const list = [-1];
    const bytes = f.serialize(
      { a: list, b: list },
      struct({ a: arrayOf(f.ShortSchema), b: arrayOf(f.ShortSchema) }),
      references,
    );
    expectError(
      () => f.deserialize(bytes, struct({ a: arrayOf(Int), b: arrayOf(Positive) })),
      f.DecodeError,
      "value.b[0]",
    );
  });
});

describe("a rule on AnySchema", () => {
  test.each([{ a: 1 }, [1], [[1]], new Set([1]), new Map([[1, 2]]), Object.assign(Object.create(null), { a: 1 })])(
    "is shown %p as a whole, and nothing inside it, also once code is generated",
    (meta) => {
      const shown = new Set();
      const Doc = struct({ meta: Any.refine((value) => shown.add(typeof value), "") });
      for (const options of [{}, references, { version: 1 }]) {
        const bytes = f.serialize({ meta }, Doc, options);
        for (let count = 0; count < 250; count++) f.deserialize(bytes, Doc);
        expect(f.deserialize(bytes, Doc)).toEqual({ meta });
      }
      expect(f.decode(f.encode({ meta }, Doc), Doc)).toEqual({ meta });
      expect([...shown]).toEqual(["object"]);
    },
  );
});
