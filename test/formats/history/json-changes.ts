// Draws a codec as a plain description, changes one thing in it, and draws JSON that fits its input schema.
//
// A name that has been changed ends in `_2`, so a test can tell which old name it continues.
import * as f from "fatewire";
import { jsonCodec } from "fatewire/json";
import { dice } from "../../support/generator/dice";
import { define } from "../../support/helpers";

const INTEGERS = [0, 1, 2, -1, 100, 255, -128, 300, 40_000, 2 ** 24 + 1, 2 ** 31, 2 ** 40];
const TEXTS = ["", "a", "ab", "abcd", "7", "other", "2024-02-29", "a@b.org"];
const DATES = ["2024-02-29", "2024-02-29T12:00:00.000Z", "2024-02-29T13:00:00+01:00"];

/** A schema, and JSON of which it reads a part. */
const LEAVES = {
  byte: [f.ByteSchema, INTEGERS],
  int: [f.IntSchema, INTEGERS],
  uint: [f.UnsignedIntSchema, INTEGERS],
  safe: [f.SafeIntSchema, INTEGERS],
  long: [f.LongSchema, [...INTEGERS, "5", "-1", "9007199254740993"]],
  float: [f.FloatSchema, [0, 0.5, -3, 100, 2 ** 40]],
  double: [f.DoubleSchema, [...INTEGERS, 0.1, -0.5, 1e300]],
  boolean: [f.BooleanSchema, [true, false]],
  string: [f.StringSchema, TEXTS],
  char: [f.CharSchema, ["a", "7"]],
  uuid: [f.UuidSchema, ["123e4567-e89b-12d3-a456-426614174000"]],
  date: [f.DateSchema, DATES],
  bytes: [f.BytesSchema, ["", "AP8H", "abcd"]],
  any: [f.AnySchema, [null, 1, "x", true, [1], { a: 1 }]],
};
const NUMBERS = ["byte", "int", "uint", "safe", "long", "float", "double"];
const KEYWORDS = {
  number: [{ minimum: 0 }, { minimum: 1 }, { maximum: 100 }, { exclusiveMaximum: 2 }, { multipleOf: 2 }],
  string: [{ minLength: 1 }, { maxLength: 2 }, { pattern: "^a" }, { format: "email" }],
  array: [{ minItems: 1 }, { maxItems: 1 }],
};
const OPTIONS = {
  naming: [undefined, "snake_case", "kebab-case"],
  unknownFields: [undefined, "refuse", "keep"],
  nulls: [undefined, "absent"],
  nonFinite: [undefined, "string"],
  typeKey: [undefined, "type"],
  coerce: [undefined, undefined, true],
  access: [undefined, undefined, "both", "client"],
};
const DEFAULTS = { int: [1, 2], double: [0.5, 2], string: ["a", "ab"], boolean: [true, false], long: [1n, 2n] };

export function codecChange(seed) {
  const d = dice(seed);
  let count = 0;
  const fresh = (stem) => `${stem}${++count}`;
  const sometimes = (odds, make) => (d.below(odds) === 0 ? make() : undefined);
  const keywordsFor = ({ kind, name }) => KEYWORDS[kind === "array" ? kind : NUMBERS.includes(name) ? "number" : name];

  function leaf(name = d.pick(["int", "string", ...Object.keys(LEAVES)])) {
    const node = { kind: "leaf", name };
    return { ...node, keywords: sometimes(4, () => keywordsFor(node) && d.pick(keywordsFor(node))) };
  }
  const constant = (isNumeric) => ({ name: fresh("Name"), value: isNumeric ? count : `value${count}` });
  function field(depth, taken = []) {
    // A few names come up again and again, so that the variants of a union overlap.
    const common = d.pick(["id", "firstName", "size"]);
    const property = d.below(2) && !taken.some((each) => each.property.startsWith(common)) ? common : fresh("someKey");
    const json = sometimes(8, () => d.pick(["hidden", "readOnly", "writeOnly"]));
    return { property, type: type(depth + 1), json, default: sometimes(2, () => d.below(2)) };
  }
  const fields = (depth, common = []) =>
    d.some(3, () => 0).reduce((list) => [...list, field(depth, [...common, ...list])], []);
  const variant = (depth, common?) => ({ name: fresh("Variant"), fields: fields(depth, common) });

  function type(depth) {
    const inner = () => type(depth + 1);
    const enumeration = (isNumeric = d.below(4) === 0) => ({
      kind: "enum",
      constants: [constant(isNumeric), ...d.some(2, () => constant(isNumeric))],
      hasFallback: d.below(2) === 0,
    });
    if (depth > 2 || (depth > 0 && d.below(2))) return d.pick([leaf, leaf, leaf, enumeration])();
    const struct = () => ({ kind: "struct", fields: fields(depth) });
    return d.pick([
      struct,
      () => ({ kind: "class", ...variant(depth), subclasses: [], isTyped: d.below(2) === 0 }),
      (base = variant(depth)) => ({
        kind: "class",
        ...base,
        subclasses: d.some(2, () => variant(depth, base.fields)),
        isTyped: true,
        hasFallback: d.below(2) === 0,
      }),
      () => ({ kind: "tagged", key: "kind", variants: d.some(3, () => variant(depth)), hasFallback: d.below(2) === 0 }),
      () => ({ kind: "union", items: [inner(), inner()] }),
      () => ({ kind: "union", items: [struct(), struct()] }),
      () => ({ kind: d.pick(["tuple", "either"]), items: [inner(), inner()] }),
      () => ({ kind: d.pick(["nullable", "optional"]), item: inner() }),
      () => ({ kind: d.pick(["array", "array", "record", "map", "tree"]), item: inner() }),
      () => ({ kind: "set", item: d.pick([leaf, enumeration])() }),
    ])();
  }

  const before = {
    type: { kind: "struct", fields: fields(d.below(3) ? 0 : -1) },
    options: Object.fromEntries(
      Object.entries(OPTIONS).map(([name, values]) => [name, sometimes(3, () => d.pick(values))]),
    ),
  };
  const after = structuredClone(before);

  const replace = (node, next) => {
    for (const key of Object.keys(node)) delete node[key];
    Object.assign(node, next);
  };
  const remove = (list) => list.length > 1 && list.splice(d.below(list.length), 1);
  const rename = (thing, key) => {
    if (d.below(2)) thing.aliases = [thing[key]];
    thing[key] += "_2";
  };
  const toggle = (thing, key) => (thing[key] = !thing[key]);
  const changesOfFields = (list, common = []) => ({
    "add a field": () => list.push({ ...field(1, [...list, ...common]), property: fresh("newKey") }),
    "remove a field": () => remove(list),
    "rename a field": () => rename(d.pick(list), "property"),
    "rename a property alone": (each = d.pick(list)) =>
      Object.assign(each, { name: each.property, property: `${each.property}_2` }),
    "name a field": () => (d.pick(list).name = fresh("otherKey")),
    // No history records the default of a write-only field.
    "change a default": (each = d.pick(list)) =>
      (each.default = d.pick([undefined, ...(each.json === "writeOnly" ? [] : [0, 1])])),
    "change the json option": () => (d.pick(list).json = d.pick([undefined, "hidden", "readOnly", "writeOnly"])),
  });
  const changesOfVariants = (list, node) => ({
    "add a variant": () => list.push(variant(2, node.fields)),
    "toggle a fallback": () => toggle(node, "hasFallback"),
    ...(list.length > 0 && {
      "remove a variant": () => list.splice(d.below(list.length), 1),
      "rename a variant": () => rename(d.pick(list), "name"),
    }),
  });
  function changesOf(node) {
    const old = { ...node };
    const general = {
      wrap: () => replace(node, { kind: d.pick(["nullable", "optional", "array"]), item: old }),
      "make a union": () =>
        replace(node, {
          kind: "union",
          items: d.pick([
            [old, type(2)],
            [type(2), old],
          ]),
        }),
      replace: () => replace(node, type(2)),
      migrate: () => replace(node, { kind: "migrated", item: old }),
    };
    const keywords = keywordsFor(node) && {
      "change a keyword": () => (node.keywords = d.pick([undefined, ...keywordsFor(node)])),
    };
    if (node.kind === "leaf") {
      const name = d.pick(NUMBERS.includes(node.name) ? NUMBERS : ["string", "any", "date"]);
      return { ...general, ...keywords, "change a leaf": () => replace(node, leaf(name)) };
    }
    if (node.kind === "enum")
      return {
        ...general,
        "add a constant": () => node.constants.push(constant(typeof node.constants[0].value === "number")),
        "remove a constant": () => remove(node.constants),
        "rename a constant": () => rename(d.pick(node.constants), "name"),
        "change a value": () => rename(d.pick(node.constants), "value"),
        "toggle a fallback": () => toggle(node, "hasFallback"),
        "make a string": () => replace(node, leaf("string")),
      };
    if (node.kind === "struct") return { ...general, ...changesOfFields(node.fields) };
    if (node.kind === "class")
      return {
        ...changesOfFields(d.pick([node, ...node.subclasses]).fields),
        ...changesOfVariants(node.subclasses, node),
        "rename a class": () => rename(node, "name"),
        "choose a typeKey": () => (node.typeKey = "is"),
      };
    if (node.kind === "tagged")
      return {
        ...changesOfFields(d.pick(node.variants).fields),
        ...changesOfVariants(node.variants, node),
        "change the tag's key": () => (node.key = "sort"),
      };
    if (node.items)
      return {
        reorder: () => node.items.reverse(),
        "add an item": () => node.kind !== "either" && node.items.push(type(2)),
        "keep one item": () => replace(node, d.pick(node.items)),
      };
    return {
      ...general,
      ...keywords,
      unwrap: () => replace(node, node.item),
      "change a container": () =>
        replace(node, { item: node.item, kind: d.pick(["nullable", "optional", "array", "record", "map"]) }),
    };
  }
  const nodesIn = (node) => [
    node,
    ...[node, ...(node.variants ?? node.subclasses ?? [])]
      .flatMap((each) => each.fields ?? [])
      .flatMap((each) => nodesIn(each.type)),
    ...(node.items ?? (node.item ? [node.item] : [])).flatMap(nodesIn),
  ];
  const option = d.pick(Object.keys(OPTIONS));
  const [change, apply] = d.below(6)
    ? d.pick(Object.entries(changesOf(d.pick(nodesIn(after.type)))))
    : [
        `change ${option}`,
        () => (after.options[option] = d.pick(OPTIONS[option].filter((each) => each !== before.options[option]))),
      ];
  apply();
  return { before, after, change, d };
}

const defaultOf = ({ type, default: index }) => (type.keywords ? undefined : DEFAULTS[type.name]?.[index]);

/** Declares the classes of a description, and returns what makes a codec for them. */
export function programFor({ type, options }) {
  const registry = new f.SchemaRegistry();
  const optionsOf = (field) => {
    const { name, aliases, json } = field;
    return { name, aliases, json, default: defaultOf(field) === undefined ? undefined : () => defaultOf(field) };
  };
  const byProperty = (fields, make) => Object.fromEntries(fields.map((field) => [field.property, make(field)]));
  const struct = (fields) =>
    f.struct(
      byProperty(fields, (field) => schema(field.type)),
      byProperty(fields, optionsOf),
    );
  function classOf({ name, aliases, fields }, classOptions) {
    const Class = define(
      name,
      byProperty(fields, (field) => [schema(field.type), optionsOf(field)]),
      { aliases, ...classOptions },
    );
    registry.schemaOfClass(Class);
    return Class;
  }
  function schema(node) {
    const refined = (plain) => (node.keywords ? plain.refine(node.keywords) : plain);
    const [item, items] = [node.item && schema(node.item), node.items?.map(schema)];
    return {
      leaf: () => refined(LEAVES[node.name][0]),
      enum: () =>
        f.enumOf(Object.fromEntries(node.constants.map(({ name, value }) => [name, value])), {
          aliases: Object.fromEntries(node.constants.map(({ name, aliases = [] }) => [name, aliases.map(String)])),
          fallback: node.hasFallback ? node.constants[0].value : undefined,
        }),
      struct: () => struct(node.fields),
      class() {
        const { typeKey, hasFallback: fallback, subclasses } = node;
        const Base = classOf(node, { typed: node.isTyped || subclasses.length > 0, typeKey, fallback });
        for (const subclass of subclasses) classOf(subclass, { Base });
        return Base;
      },
      tagged() {
        const variants = Object.fromEntries(node.variants.map(({ name, fields }) => [name, struct(fields)]));
        return f.taggedUnion(node.key, { ...variants, other: {} }, node.hasFallback ? { fallback: "other" } : {});
      },
      union: () => f.union(...items),
      tuple: () => f.tuple(...items),
      either: () => f.either(...items),
      nullable: () => f.nullable(item),
      optional: () => f.optional(item),
      array: () => refined(f.arrayOf(item)),
      set: () => f.setOf(item),
      record: () => f.recordOf(item),
      map: () => f.mapOf(f.IntSchema, item),
      migrated: () => f.struct({ migrated: f.AnySchema }).migrate(item, (migrated) => ({ migrated })),
      tree() {
        const Tree = f.struct({ item, below: f.arrayOf(() => Tree) });
        return Tree;
      },
    }[node.kind]();
  }
  const root = schema(type);
  return (otherOptions = {}) => jsonCodec(root, { ...options, registry, codegen: false, ...otherOptions });
}

/** Draws JSON by a schema. It may break a keyword, so the caller keeps only what the codec reads. */
export function jsonFor(root, d, isText) {
  const draw = (schema, depth) => {
    if (schema.$ref)
      return draw(
        schema.$ref
          .split("/")
          .slice(1)
          .reduce((part, key) => part[key], root),
        depth,
      );
    const choices =
      schema.anyOf ?? schema.oneOf ?? (Array.isArray(schema.type) && schema.type.map((type) => ({ ...schema, type })));
    if (choices) return draw(d.pick(choices), depth);
    if (schema.type === "null") return null;
    const asSent = (json) => (isText && json !== null && d.below(2) ? String(json) : json);
    if ("const" in schema || schema.enum) return asSent(schema.enum ? d.pick(schema.enum) : schema.const);
    const some = (make) => Array.from({ length: depth > 6 ? 0 : d.below(3) }, make);
    if (schema.type === "array")
      return schema.prefixItems?.map((each) => draw(each, depth + 1)) ?? some(() => draw(schema.items, depth + 1));
    if (schema.type === "object" && !schema.properties)
      return Object.fromEntries(
        some((_, index) => [["id", "size"][index], draw(schema.additionalProperties, depth + 1)]),
      );
    if (schema.type === "object") {
      const present = Object.entries(schema.properties).filter(([key]) => schema.required?.includes(key) || d.below(2));
      return Object.fromEntries(present.map(([key, each]) => [key, draw(each, depth + 1)]));
    }
    if (!schema.type) return d.pick(LEAVES.any[1]);
    const fitting = (schema.fitting ??= ALL_JSON.filter((json) => fits(json, schema)));
    return asSent(d.pick(fitting.length > 0 ? fitting : [null]));
  };
  return draw(root, 0);
}

const ALL_JSON = [...new Set(Object.values(LEAVES).flatMap(([, values]) => values))];

function fits(json, { type, pattern = "", format, minLength = 0, maxLength = Infinity, multipleOf, ...bounds }) {
  if (type === "integer" ? !Number.isInteger(json) : typeof json !== type) return false;
  if (type === "string")
    return (
      new RegExp(pattern).test(json) &&
      json.length >= minLength &&
      json.length <= maxLength &&
      (format !== "email" || json.includes("@"))
    );
  const isBeyond = json < bounds.minimum || json > bounds.maximum || json >= bounds.exclusiveMaximum;
  return !isBeyond && !(json % multipleOf);
}
