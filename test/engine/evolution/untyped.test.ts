import * as f from "fatewire";
import { define, expectError, make, viaStream } from "../../support/helpers";

const { IntSchema: Int, LongSchema: Long, StringSchema: Text, struct, union } = f;
const typedLater = (value, type, options?) => viaStream(value, f.AnySchema, type, options);

test.each([
  [new Set([1]), f.setOf(Long), new Set([1n])],
  [new Map([[1, { a: 1, b: 2 }]]), f.mapOf(Long, struct({ a: Int })), new Map([[1n, { a: 1 }]])],
  [new Map([["a", 1]]), f.mapOf(Text, Int), new Map([["a", 1]])],
  [[1, "a"], f.tuple(Long, Text, Int.optional()), [1n, "a", undefined]],
  [{ left: 1 }, f.either(Long, Text), { left: 1n }],
  [{ a: 1, b: 1 }, union(struct({ a: Int }), struct({ b: Int })), { a: 1 }],
  [5n, f.SafeIntSchema, 5],
  [5, union(Long, Int), 5],
  [5, Int.map(String, Number), "5"],
  ["5", Int.map(String, Number), "5"],
  [new URL("a:b"), Text.map((text) => new URL(text), String), new URL("a:b")],
  [
    { is: "new", note: 1 },
    f.taggedUnion("is", { other: { note: f.optionalKey(Text) } }, { fallback: "other" }),
    { is: "other" },
  ],
])("an untyped value is read as a type: case %#", (value, type, expected) =>
  expect(typedLater(value, type)).toStrictEqual(expected),
);

test.each([
  [0.5, Int, "32-bit"],
  [2n ** 60n, f.SafeIntSchema, "2^53"],
  [{ other: 1 }, struct({ id: Int.nullable() }), "field"],
  [[1], struct({ id: Int }), "an object"],
  [{ href: "a:b" }, URL, "URL"],
  [{}, f.Compound, "expected a Compound"],
  [null, f.CompoundSchema, "expected a Compound"],
  [{ a: 1, b: "x" }, union(struct({ a: Int }), struct({ a: Int, b: Int })), "value.b"],
  ["x", union(Int, Boolean), "exactly one"],
  [make(define("Ant", { id: Int }), { id: 1 }), define("Bee", { id: Int }), "Bee"],
])("an untyped value that does not fit is refused: case %#", (value, type, message) => {
  expectError(() => typedLater(value, type), f.DecodeError, message);
});

test("the objects that are made of an untyped value count against maxHeapBytes", () => {
  const Wide = struct(Object.fromEntries(Array.from({ length: 100 }, (_, index) => [`f${index}`, Int.optional()])));
  const read = (type) => typedLater(Array(1000).fill({}), type, { limits: { maxHeapBytes: 400_000 } });
  expect(read(f.arrayOf(union(struct({ a: f.optionalKey(Int) }), struct({ b: f.optionalKey(Int) }))))).toHaveLength(
    1000,
  );
  expectError(() => read(f.arrayOf(Wide)), f.DecodeError, "maxHeapBytes");
});

describe("with references, an untyped value", () => {
  const options = { references: true };

  test("keeps its cycles and shared objects when it becomes classes", () => {
    const seen = [];
    @f.Container
    class Room {
      @f.Field(Long) id;
      @f.Field(f.setOf(() => Room)) doors;
      @f.Field(f.mapOf(Text, () => Room)) signs;
      @f.AfterRead look() {
        seen.push([...this.doors].map(({ id }) => id).join());
      }
    }
    const signs = new Map();
    const [hall, attic] = [1, 2].map((id) => ({ id, doors: new Set(), signs }));
    hall.doors.add(attic);
    attic.doors.add(hall);
    signs.set("home", hall);
    const back = typedLater(hall, Room, options);
    const [other] = back.doors;
    expect([
      back instanceof Room,
      other.doors.has(back),
      other.signs === back.signs,
      back.signs.get("home") === back,
    ]).toEqual([true, true, true, true]);
    expect(seen.sort()).toEqual(["1", "2"]);
  });

  test("keeps a cycle through plain structs and arrays", () => {
    const Node = struct({ id: Long, next: f.arrayOf(() => Node) });
    const node = { id: 1, next: [] };
    node.next.push(node);
    const back = typedLater(node.next, Node.array(), options);
    expect([back[0].id, back[0].next === back]).toEqual([1n, true]);
  });

  test("meets the rules of each place that holds a shared object", () => {
    const Staff = Text.refine((mail) => mail.endsWith("@corp.example"), "must be staff");
    const pair = { a: "ada@corp.example", b: "eve@else.example" };
    const Both = struct({ first: struct({ a: Staff, b: Text }), second: struct({ a: Text, b: Staff }) });
    expect(
      expectError(() => typedLater({ first: pair, second: pair }, Both, options), f.DecodeError, "staff").path,
    ).toBe("value.second.b");
    const list = [pair.b];
    expectError(() => typedLater([list, list], f.tuple(Text.array(), Staff.array()), options), f.DecodeError, "staff");
  });

  test("shows a rule on a cycle the complete object", () => {
    const ring = (rule) => {
      const Node = struct({ id: Long, next: () => Node.refine(rule, "is wrong") });
      const node = { id: 1 };
      node.next = node;
      return typedLater(node, Node, options);
    };
    expect(ring(({ id }) => id === 1n).next.id).toBe(1n);
    expectError(() => ring(({ id }) => id !== 1n), f.DecodeError, "is wrong");
  });

  test("is refused where its cycle would pass through create", () => {
    const Node = define("Node", { next: () => Node }, { create: ({ next }) => make(Node, { next }) });
    const node = { next: {} };
    node.next = node;
    expectError(() => typedLater(node, Node, options), f.DecodeError, "leads back");
  });
});
