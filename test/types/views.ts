// Compiled, never run. The types of views are exact at every depth, and each misuse must be a compile error.
import * as f from "fatewire";
import { jsonCodec, type JsonInput, type JsonOutput } from "fatewire/json";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function exactly<Expected>(): <Actual>(
  value: Actual,
  ...proof: Same<Actual, Expected> extends true ? [] : [never]
) => void;
declare function valueOf<S extends f.Type>(type: S): f.Infer<S>;
declare function some<T>(): T;

const { extend, IntSchema: Int, omit, partial, pick, struct } = f;

declare class Customer {
  readonly id: number;
  name: string;
  note?: string;
  orders: Order[];
  greet(): string;
}
declare class Item {
  sku: string;
  order: Order;
}
declare class Order {
  readonly id: number;
  placedAt: Date;
  customer: Customer;
  referrer?: Customer | null;
  items: readonly Item[];
  byShelf: Map<number, Set<Item | null>>;
  bySku: Record<string, Item[]>;
  corners: [Item, Item];
  tags: string[];
}

// Masks
export const Summary = pick(Order, { id: true, customer: { id: true, note: true }, items: { sku: true } });
exactly<{ id: number; customer: { id: number; note?: string }; items: { sku: string }[] }>()(valueOf(Summary));
exactly<{ referrer?: { id: number } | null }>()(valueOf(pick(Order, { referrer: { id: true } })));
exactly<{ byShelf: Map<number, Set<{ sku: string } | null>>; bySku: Record<string, { sku: string }[]> }>()(
  valueOf(pick(Order, { byShelf: { sku: true }, bySku: { sku: true } })),
);
exactly<{ id: number; name: string; orders: { items: { sku: string }[] }[] }>()(
  valueOf(
    omit(pick(Customer, { id: true, name: true, orders: { items: true } }), { orders: { items: { order: true } } }),
  ),
);
exactly<{ sku: string; order: Order }>()(valueOf(omit(Item, {})));
exactly<{ sku: string; order: Order }>()(valueOf(omit(Item, [])));
exactly<{ customer?: { id: number } }>()(
  valueOf(
    pick(
      partial(() => Order),
      { customer: { id: true } },
    ),
  ),
);
f.serialize(new Order(), Summary);
// @ts-expect-error a wrong key
pick(Order, { di: true });
// @ts-expect-error a wrong key beside a right one
pick(Order, { id: true, di: true });
// @ts-expect-error a wrong key further down
omit(Order, { items: { order: { customer: { id: true, nmae: true } } } });
// @ts-expect-error a method is no field
pick(Order, { customer: { greet: true } });
// @ts-expect-error false says nothing
omit(Order, { id: false });
// @ts-expect-error a date has no fields
pick(Order, { placedAt: {} });
// @ts-expect-error nor have strings
pick(Order, { tags: { length: true } });
// @ts-expect-error a mask does not pass through a tuple
pick(Order, { corners: { sku: true } });
// @ts-expect-error a nested mask is no list
pick(Order, { customer: ["id"] });
exactly<f.Schema<{ id: number }>>()(some<ReturnType<typeof pick<typeof Order, "id">>>());
export const sku: string = valueOf(pick(Item, JSON.parse('["sku"]'))).sku;
export const only = <Key extends keyof Item>(keys: Key[]) => pick(Item, keys);
exactly<{ sku: string }>()(valueOf(only(["sku"])));

// extend
export const NewOrder = extend(pick(Order, ["id", "placedAt"]), { id: String, coupon: f.optionalKey(String) });
exactly<{ placedAt: Date; id: string; coupon?: string }>()(valueOf(NewOrder));
extend(Item, { qty: Int }, { qty: { default: () => 1, name: "quantity", json: "writeOnly" } });
// @ts-expect-error a default is a value of the field
extend(Item, { qty: Int }, { qty: { default: () => "1" } });
// @ts-expect-error options are for the fields that are given
extend(Item, { qty: Int }, { sku: { json: "hidden" } });

// Variants
const Line = f.taggedUnion("kind", { item: pick(Item, ["sku"]), text: { text: String } });
exactly<{ kind: "item"; sku: string } | { kind: "text"; text: string }>()(valueOf(Line));

// needs
const Stay = struct({ from: Date, to: Date });
Stay.refine(({ from, to }) => to > from, { message: "m", needs: ["from", "to"] });
Stay.array().refine((stays) => stays.every(({ to }) => to), { message: "m", needs: ["to"] });
// @ts-expect-error there is no such property
Stay.refine(({ to }) => to, { message: "m", needs: ["ot"] });
f.schemaOfClass(Order).refine(() => true, { message: "m", needs: { id: true, items: { sku: true } } });
// @ts-expect-error nor is there one further down
f.schemaOfClass(Order).refine(() => true, { message: "m", needs: { id: true, items: { sku: true, ksu: true } } });
// @ts-expect-error a keyword looks at no property
Int.refine({ minimum: 1 }, { needs: [] });
export const wider: f.Schema<{ from: Date }> = Stay;
export const withId = <T extends { id: number }>(type: f.Schema<T>) =>
  type.refine(({ id }) => id > 0, { message: "m", needs: ["id"] });

// JSON
exactly<{ placed_at: string; items: { order: { placed_at: string } }[] }>()(
  jsonCodec(pick(Order, { placedAt: true, items: { order: { placedAt: true } } }), { naming: "snake_case" }).toJson(
    new Order(),
  ),
);
exactly<{ placedAt: string; id: string; coupon?: string }>()(some<JsonInput<f.Infer<typeof NewOrder>>>());
type Row = { readonly id: number; name: string };
exactly<{ id?: number; name: string }>()(some<JsonInput<Row>>());
exactly<{ id: number; name: string }>()(some<JsonOutput<Row>>());
exactly<{ id: number; name: string }>()(some<JsonInput<Row, { access: "client" }>>());
exactly<{ id?: number; name: string }>()(some<JsonOutput<Row, { access: "client" }>>());
exactly<{ id: number; name: string }>()(some<JsonInput<Row, { access: "both" }>>());
exactly<{ id: number; name: string }>()(some<JsonOutput<Row, { access: "both" }>>());

// A generic function of types
export const pageOf = <T>(item: f.Type<T>) => struct({ items: f.arrayOf(item), first: f.nullable(item) });
exactly<{ items: Item[]; first: Item | null }>()(valueOf(pageOf(Item)));
exactly<{ items: string[]; first: string | null }>()(valueOf(pageOf(f.StringSchema)));
exactly<f.Infer<typeof Summary>[]>()(valueOf(pageOf(Summary)).items);
const listFor = <S extends f.Type>(item: S) => struct({ items: f.arrayOf(item) });
exactly<Item[]>()(valueOf(listFor(() => Item)).items);
exactly<string[]>()(valueOf(listFor(String)).items);
exactly<Item>()(valueOf(some<f.Type<Item>>()));
exactly<Item>()(valueOf(some<f.Class<Item>>()));
exactly<unknown>()(valueOf(some<f.Type>()));
// @ts-expect-error a number is no item
f.serialize({ items: [42], first: null }, pageOf(Item));
export const listOf = <T>(item: f.Type<T>): f.Schema<T[]> => f.arrayOf(item);
export const paged = <T>(item: f.Type<T>): f.Schema<{ items: T[] }> => struct({ items: f.arrayOf(item) });
export const write = <T>(value: T, type: f.Type<T>) => f.serialize([value], f.arrayOf(type));
export const read = <T>(bytes: Uint8Array, type: f.Type<T>): T => f.deserialize(bytes, type);
export const codecOf = <T>(type: f.Type<T>): T => jsonCodec(type).parse("");
