import assert from "node:assert/strict";
import * as f from "../../dist/index.js";
import { fromJson, jsonCodec } from "../../dist/json.js";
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

/** Ajv checks the very schema that the codec publishes. Without its `discriminator`, it would try a union's variants in turn. */
async function bareJson(codec) {
  const { default: Ajv } = await import("ajv/dist/2020.js");
  const withDiscriminators = (_, schema) =>
    schema?.oneOf
      ? { type: "object", discriminator: { propertyName: schema.oneOf[0].required?.[0] ?? "type" }, ...schema }
      : schema;
  const isValid = new Ajv({ discriminator: true }).compile(
    JSON.parse(JSON.stringify(codec.jsonSchema(), withDiscriminators)),
  );
  const parse = (text) => {
    const value = JSON.parse(text);
    assert.ok(isValid(value));
    return value;
  };
  return { stringify: JSON.stringify, parse };
}

/** V8 joins the pieces of a string when it is first looked at, which is part of the cost of making it. */
const inOnePiece = (text) => (text.charCodeAt(text.length >> 1) > 0 ? text : "");

/** Between values and text. Each contender writes the values that it has read itself. */
async function textJob(contender, workload) {
  const { values, typeIn } = publicData(workload);
  const codec = jsonCodec(typeIn(f));
  const { parse, stringify } = contender === "codec" ? codec : await bareJson(codec);
  // Text from a socket or a file is in one piece, unlike that from `JSON.stringify`.
  const texts = values.map((value) => Buffer.from(JSON.stringify(value)).toString());
  const decode = () => texts.map((text) => parse(text));
  const read = decode();
  const encode = () => read.map((value) => inOnePiece(stringify(value)));
  assert.deepEqual(
    encode().map((text) => JSON.parse(text)),
    values,
  );
  return { timed: { encode, decode }, per: values.length, warmUpMs: PUBLIC_WARM_UP_MS };
}

/** From parsed JSON to checked values, or for "codec" and "JSON and Ajv" between values and text. */
export default async function json(contender, workload) {
  if (contender === "codec" || contender === "JSON and Ajv") return textJob(contender, workload);
  const [inputs, parse] = await parserFor(contender, workload);
  const parseAll = () => inputs.map((input) => parse(input));
  assert.deepEqual(JSON.parse(JSON.stringify(parseAll())), inputs);
  return { timed: { decode: parseAll }, per: inputs.length, warmUpMs: PUBLIC_WARM_UP_MS };
}
