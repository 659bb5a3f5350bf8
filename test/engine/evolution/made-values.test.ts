import * as f from "fatewire";
import { fromJson } from "fatewire/json";
import { define, expectError, make, thrownBy, viaStream } from "../../support/helpers";

const { IntSchema: Int, AnySchema: Any, struct } = f;
const Stock = Int.refine((n) => n >= 0, "must not be negative");

describe.each([
  ["bytes", (value, written, wanted) => viaStream(value, written, wanted)],
  ["bytes with references", (value, written, wanted) => viaStream(value, written, wanted, { references: true })],
  ["an untyped value", (value, _, wanted) => viaStream(value, Any, wanted)],
  ["JSON", (value, _, wanted) => fromJson(value, wanted)],
])("from %s,", (_, read) => {
  const Shelf = define("Shelf", { left: Stock });

  test.each([
    [struct({ by: f.recordOf(Stock) }), (n) => ({ by: { nails: n } }), "value.by.nails"],
    [struct({ shelf: f.nullable(Shelf) }), (n) => ({ shelf: make(Shelf, { left: n }) }), "value.shelf.left"],
    [f.tuple(Int, Stock), (n) => [0, n], "value[1]"],
    [f.taggedUnion("is", { some: { left: Stock } }), (n) => ({ is: "some", left: n }), "value.left"],
    [f.either(Int, Stock.map(String, Number)), (n) => ({ right: String(n) }), "value.right"],
  ])("the result of a migration meets the rules at every depth: case %#", (type, convert, path) => {
    const migrating = type.migrate(struct({ old: Int }), ({ old }) => convert(old));
    expect(read({ old: 1 }, struct({ old: Int }), migrating)).toStrictEqual(convert(1));
    expect(expectError(() => read({ old: -1 }, struct({ old: Int }), migrating), f.DecodeError, "negative").path).toBe(
      path,
    );
  });

  test("a default and an initialiser meet the rules", () => {
    const withDefault = struct({ id: Int, left: Stock.array() }, { left: { default: () => [-1] } });
    const paths = [withDefault, define("Bin", { id: Int, left: Stock }, { initial: { left: -1 } })].map(
      (type) => thrownBy(() => read({ id: 1 }, struct({ id: Int }), type)).path,
    );
    expect(paths).toEqual(["value.left[0]", "Bin.left"]);
  });
});

test("the rules of a migrated field on a cycle see finished objects", () => {
  const tree = (children) => {
    const Tree = define("Tree", { parent: f.nullable(() => Tree), children: children(() => Tree) });
    return Tree;
  };
  const Old = tree(f.arrayOf);
  const root = make(Old, { parent: null, children: [] });
  root.children.push(make(Old, { parent: root, children: [] }));
  const Today = tree((Tree) =>
    f
      .setOf(Tree)
      .refine((set) => [...set].every(({ parent }) => parent.children === set), "has a stranger")
      .migrate(f.arrayOf(Tree), (list) => new Set(list)),
  );
  expect(viaStream(root, Old, Today, { references: true }).children.size).toBe(1);
});

describe.each([false, true])("a migration changes only its own copy, where the whole is untyped: %s,", (isUntyped) => {
  const Counter = define(`Counter ${isUntyped}`, { n: Int });
  test.each([
    ["a date", Date, () => new Date(5), (date) => date.setTime(9)],
    ["bytes", f.BytesSchema, () => Uint8Array.of(5), (bytes) => (bytes[0] = 9)],
    ["an untyped list", Any, () => [[5, 9]], (list) => list[0].pop()],
    ["an untyped field", struct({ x: Any }), () => ({ x: new Map([[1, [9]]]) }), ({ x }) => x.get(1).pop()],
    ["an instance", Counter, () => make(Counter, { n: 5 }), (counter) => (counter.n = 9)],
    ["an untyped instance", Any, () => make(Counter, { n: 5 }), (counter) => (counter.n = 9)],
  ])("%s", (_, type, makeValue, change) => {
    const shared = makeValue();
    const written = isUntyped ? Any : struct({ a: type, b: type });
    const wanted = struct({ a: Int.migrate(type, change), b: type });
    expect(viaStream({ a: shared, b: shared }, written, wanted, { references: true })).toEqual({
      a: 9,
      b: makeValue(),
    });
  });
});

test("an untyped instance of a class that the reader lacks does not pass for another class", () => {
  const bytes = f.serialize([make(define("Tenant", { id: Int }), { id: 1 })], Any);
  const read = (type) => f.deserialize(bytes, f.arrayOf(type), { registry: new f.SchemaRegistry() });
  expectError(() => read(define("Landlord", { id: Int })), f.DecodeError, '"Tenant" is not Landlord');
  expect(read(struct({ id: Int }))).toEqual([{ id: 1 }]);
});

test("an untyped array is not cut down to a tuple", () => {
  expectError(() => viaStream([1, 2, 3], Any, f.pair(Int, Int)), f.DecodeError, "expected 2 elements, got 3");
});

test("a float that would break its rule once it is rounded is not written", () => {
  const Share = f.FloatSchema.refine((share) => share <= 0.1, "is too large");
  expectError(() => f.serialize(0.1, Share), f.EncodeError, "is too large");
  expect(viaStream(0.0625, Share)).toBe(0.0625);
});

describe.each([
  ["bytes", (title, wanted) => viaStream({ title }, struct({ title: String }), wanted)],
  ["JSON", (title, wanted) => fromJson({ title }, wanted)],
])("a string that create makes for a field that %s lack", (_, read) => {
  function postWith(slugOf) {
    const create = ({ title, slug }) => make(Post, { title, slug: slugOf(title, slug) });
    const Post = define("Post", { title: String, slug: String }, { create });
    return Post;
  }

  test.each([
    (title, slug = `${title}`.toLowerCase()) => slug,
    (title, slug) => slug ?? `${title}`.toLowerCase(),
    (title) => `${title}`.toLowerCase(),
    (title, slug = title ?? "") => String(slug).trim().toLowerCase(),
  ])("is kept, whatever it says: case %#", (slugOf) => {
    for (const title of ["On undefined behaviour", "NaN"])
      expect(read(title, postWith(slugOf)).slug).toBe(title.toLowerCase());
  });

  test("is kept where it is that very word", () => {
    const Post = postWith((title, slug = `${title}`) => slug);
    expect(read("undefined", Post).slug).toBe("undefined");
  });

  test.each([
    (_, slug) => String(slug),
    (_, slug) => `/posts/${slug}`,
    (_, slug) => `${slug}`.toUpperCase().slice(0, 3),
    (_, slug) => `${slug?.toUpperCase()}`,
    (_, slug) => `${slug}-${Math.random()}`,
    (_, slug) => (slug * 2).toFixed(),
    (_, slug) => btoa(slug),
  ])("is refused if it is made from the missing argument: case %#", (slugOf) => {
    expectError(() => read("Dune", postWith(slugOf)), f.DecodeError, "slug");
  });
});

test("the lock agrees with the reader about such strings", () => {
  const findings = (slugOf) => {
    const history = new f.SchemaHistory().record(define("Page", { id: Int }));
    const create = ({ id, slug }) => make(Page, { id, slug: slugOf(slug) });
    const Page = define("Page", { id: Int, slug: String }, { create });
    return history.check(Page).filter(({ kind }) => kind === "unreadable").length;
  };
  expect([findings((slug = "undefined") => slug), findings((slug) => btoa(slug))]).toEqual([0, 1]);
});
