import * as f from "fatewire";
import { jsonCodec } from "fatewire/json";
import { define, expectError, hex, make, viaStream } from "../../support/helpers";
import { ROUTES } from "./view-routes";

const { arrayOf, IntSchema: Int, omit, partial, pick, struct } = f;

const Customer = define("Customer", {
  id: Int,
  name: [String, { name: "fullName" }],
  hash: [String, { json: "hidden" }],
  orders: arrayOf(() => Order),
});
const Item = define("Item", { sku: String, qty: Int.refine({ minimum: 1 }), order: () => Order });
const Order = define("Order", { id: Int, customer: Customer, items: arrayOf(Item) });

const customer = make(Customer, { id: 1, name: "Ada", hash: "secret" });
const order = make(Order, { id: 2, customer });
const item = make(Item, { sku: "a", qty: 3, order });
[customer.orders, order.items] = [[order], [item]];

describe.each(Object.entries(ROUTES))("through %s,", (_, again) => {
  test("a mask cuts the cycles of an entity", () => {
    const expected = { id: 2, customer: { id: 1 }, items: [{ sku: "a", qty: 3 }] };
    const picked = pick(Order, { id: true, customer: { id: true }, items: { sku: true, qty: true } });
    const omitted = omit(Order, { customer: { name: true, hash: true, orders: true }, items: { order: true } });
    for (const view of [picked, omitted]) expect(again(order, view)).toStrictEqual(expected);
  });

  test("a mask goes as deep as it is written, also around a cycle", () => {
    const view = pick(Item, { order: { customer: { orders: { items: { sku: true } } } } });
    expect(again(item, view)).toStrictEqual({ order: { customer: { orders: [{ items: [{ sku: "a" }] }] } } });
  });

  test("a mask passes through collections and absent values, which stay", () => {
    const Store = struct({
      set: f.setOf(Item),
      map: f.mapOf(Int, f.nullable(Item)),
      record: f.recordOf(arrayOf(Item)),
      key: f.optionalKey(Item),
    });
    const only = { sku: true };
    const valueWith = (each) => ({
      set: new Set([each]),
      map: new Map().set(1, each).set(2, null),
      record: { r: [each] },
    });
    const view = pick(Store, { set: only, map: only, record: only, key: only });
    expect(again(valueWith(item), view)).toStrictEqual(valueWith({ sku: "a" }));
    expect(again({ ...valueWith(item), key: item }, view).key).toStrictEqual({ sku: "a" });
  });

  test("the rules of nested fields hold", () => {
    const view = pick(Order, { items: { qty: true } });
    expectError(() => again({ items: [{ qty: 0 }] }, view), f.EncodeError, /items\[0]\.qty: must be at least 1/);
  });
});

test("a masked view has the bytes of the structs that it stands for", () => {
  const view = pick(Order, { customer: { name: true }, items: { qty: true } });
  expect(hex(f.encode(order, view))).toBe("00000003416461" + "00000001" + "00000003");
  expect(view.schema).toEqual(
    struct({ customer: struct({ fullName: String }), items: struct({ qty: Int }).array() }).schema,
  );
  const Listed = struct({ items: f.schemaOfClass(Item).list() });
  expect(hex(f.encode(order, pick(Listed, { items: { qty: true } })))).toBe("01" + "00000003");
});

test("a mask applies to a view, and to a class that holds a masked view of itself", () => {
  const Wide = partial(omit(Order, { customer: { orders: true }, items: true }));
  expect(viaStream(order, pick(Wide, { customer: { id: true } }))).toStrictEqual({ customer: { id: 1 } });
  expectError(() => pick(Wide, { customer: { orders: true } }).schema, f.SchemaError, '"orders" is not');
  const Node = define("Node", { id: Int, parent: () => Node, far: () => pick(Node, { parent: { id: true } }) });
  const node = make(Node, { id: 1 });
  node.parent = node.far = node;
  expect(viaStream(node, pick(Node, { far: { parent: true } }))).toStrictEqual({ far: { parent: { id: 1 } } });
});

test("a mask on a family has the fields of the base alone", () => {
  const Pet = define("Pet", { legs: Int }, { typed: true });
  const Dog = define("Dog", { tricks: Int }, { Base: Pet });
  const view = omit(struct({ pet: Pet }), { pet: {} });
  expect(jsonCodec(view).stringify({ pet: make(Dog, { legs: 4, tricks: 2 }) })).toBe('{"pet":{"legs":4}}');
});

test("a hidden field is in no JSON and no schema, even if a mask names it", () => {
  for (const view of [
    pick(Order, { customer: { id: true, hash: true } }),
    omit(Order, { id: true, items: true, customer: { name: true, orders: true } }),
  ]) {
    const codec = jsonCodec(view);
    expect(codec.stringify(order)).toBe('{"customer":{"id":1}}');
    expect(codec.fromJson({ customer: { id: 1, hash: "x" } })).toStrictEqual({ customer: { id: 1 } });
    expect(JSON.stringify([codec.jsonSchema(), codec.jsonSchema({ io: "output" })])).not.toContain("hash");
  }
});

test("a nested view does not write what a subclass hides", () => {
  const Shy = define("Shy", { name: [String, { json: "hidden" }] }, { Base: Customer });
  const codec = jsonCodec(pick(Order, { customer: { name: true } }));
  for (const write of [codec.stringify, codec.toJson])
    expectError(() => write({ customer: make(Shy, { name: "Al" }) }), f.EncodeError, "Shy marks as hidden");
});

test("a default and a migration of a masked field give only the fields of the view", () => {
  const items = arrayOf(Item).migrate(String, (sku) => [make(Item, { sku, qty: 1 })]);
  const view = pick(struct({ id: Int, items }, { items: { default: () => [item] } }), {
    id: true,
    items: { sku: true },
  });
  expect(viaStream({ id: 1 }, struct({ id: Int }), view)).toStrictEqual({ id: 1, items: [{ sku: "a" }] });
  expect(viaStream({ id: 1, items: "b" }, struct({ id: Int, items: String }), view).items).toStrictEqual([
    { sku: "b" },
  ]);
});

test("a mask that holds itself is refused", () => {
  const mask = { id: true };
  mask.items = { order: mask };
  expectError(() => pick(Order, mask), f.SchemaError, "holds itself");
});

test("a mask that is changed later changes no view", () => {
  const mask = { customer: { id: true } };
  const view = pick(Order, mask);
  mask.customer.hash = true;
  expect(viaStream(order, view)).toStrictEqual({ customer: { id: 1 } });
});

test("a mask on a class with an override is refused", () => {
  const registry = new f.SchemaRegistry();
  registry.registerSchema(
    Customer,
    Int.map(
      () => customer,
      ({ id }) => id,
    ),
  );
  const view = pick(Order, { customer: { name: true } });
  expectError(() => f.encode(order, view, { registry }), f.SchemaError, "Customer, which has an override");
  expect(hex(f.encode(order, pick(Order, { customer: true }), { registry }))).toBe("00000001");
});

test.each([
  ["a number", Int],
  ["a list of strings", arrayOf(String)],
  ["a date", Date],
  ["a URL", URL],
  ["an error", Error],
  ["a tuple", f.pair(Item, Item)],
  ["a union", f.union(Item, Customer)],
  ["a tagged union", f.taggedUnion("kind", { a: {} })],
  ["a conversion", struct({}).map(Object, Object)],
  ["an untyped value", f.AnySchema],
  ["the keys of a map", f.mapOf(Item, Int)],
])("a mask on %s is refused", (_, field) => {
  expectError(() => pick(struct({ field }), { field: {} }).schema, f.SchemaError, '"field" holds no struct() or class');
});

test.each([
  [() => omit(Order, { customer: { hsah: true } }), 'omit(Order).customer: "hsah" is not the property of a field'],
  [() => omit(Order, { id: false }), '"id" must be true or a mask, got false'],
  [() => omit(Order, { id: undefined }), '"id" must be true or a mask'],
  [() => pick(Order, { customer: ["id"] }), '"customer" must be true or a mask'],
])("mistake %# is refused", (view, message) => {
  expectError(() => view().schema, f.SchemaError, message);
});
