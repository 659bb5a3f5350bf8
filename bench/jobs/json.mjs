import assert from "node:assert/strict";
import * as f from "../../dist/index.js";
import { fromJson } from "../../dist/json.js";
import { mapValues, PUBLIC_WARM_UP_MS, publicData } from "../shared.mjs";

/** zod under the names that the workloads declare their types with. */
async function zodLibrary() {
  const { z } = await import("zod");
  const type = (given) => (typeof given === "function" ? z.lazy(given) : given);
  const object = (fields) => z.object(mapValues(fields, type));
  return {
    AnySchema: z.unknown(),
    BooleanSchema: z.boolean(),
    DoubleSchema: z.number(),
    IntSchema: z.int32(),
    VarStringSchema: z.string(),
    arrayOf: (element) => z.array(type(element)),
    nullable: (inner) => type(inner).nullable(),
    optionalKey: (inner) => type(inner).optional(),
    recordOf: (value) => z.record(z.string(), type(value)),
    struct: object,
    taggedUnion: (key, variants) =>
      z.discriminatedUnion(
        key,
        Object.entries(variants).map(([tag, fields]) => object({ ...fields, [key]: z.literal(tag) })),
      ),
    union: (...variants) => z.union(variants),
    unit: () => z.null(),
  };
}

const ORDERS = Array.from({ length: 64 }, (_, id) => ({
  id,
  customer: { name: `Customer ${id}`, isMember: id % 2 === 0 },
  items: Array.from({ length: 10 }, (_, count) => ({ sku: `sku-${id}-${count}`, price: count + 0.5, count })),
}));

async function orderParser(contender) {
  const [Customer, Item, Order] = [class {}, class {}, class {}];
  if (contender === "Fatewire") {
    f.Container({ fields: { name: String, isMember: Boolean } })(Customer);
    f.Container({ fields: { sku: String, price: Number, count: f.IntSchema } })(Item);
    f.Container({ fields: { id: f.IntSchema, customer: Customer, items: f.arrayOf(Item) } })(Order);
    return (json) => fromJson(json, Order);
  }
  const [{ plainToInstance, Type }, v] = [await import("class-transformer"), await import("class-validator")];
  const decorate = (Class, fields) =>
    mapValues(fields, (decorators, key) => decorators.forEach((each) => each(Class.prototype, key)));
  decorate(Customer, { name: [v.IsString()], isMember: [v.IsBoolean()] });
  decorate(Item, { sku: [v.IsString()], price: [v.IsNumber()], count: [v.IsInt()] });
  decorate(Order, {
    id: [v.IsInt()],
    customer: [Type(() => Customer), v.ValidateNested()],
    items: [Type(() => Item), v.IsArray(), v.ValidateNested()],
  });
  return (json) => {
    const order = plainToInstance(Order, json);
    assert.equal(v.validateSync(order).length, 0);
    return order;
  };
}

async function parserFor(contender, workload) {
  if (workload === "class") return [ORDERS, await orderParser(contender)];
  const { values, typeIn } = publicData(workload);
  const type = typeIn(contender === "zod" ? await zodLibrary() : f);
  return [values, contender === "zod" ? (json) => type.parse(json) : (json) => fromJson(json, type)];
}

/** From parsed JSON to checked values. */
export default async function json(contender, workload) {
  const [inputs, parse] = await parserFor(contender, workload);
  const parseAll = () => inputs.map((input) => parse(input));
  assert.deepEqual(JSON.parse(JSON.stringify(parseAll())), inputs);
  return { timed: { decode: parseAll }, per: inputs.length, warmUpMs: PUBLIC_WARM_UP_MS };
}
