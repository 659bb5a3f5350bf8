import * as f from "../../dist/index.js";
import { mapValues, split } from "../shared.mjs";

const LEAVES = {
  any: f.AnySchema,
  bool: f.BooleanSchema,
  date: f.DateSchema,
  double: f.DoubleSchema,
  int: f.IntSchema,
  long: f.LongSchema,
  string: f.StringSchema,
};
const same = (value) => value;
const classes = new Map();

/** A class as TypeScript would emit it, with code of its own. */
function classWith(name, keys, Base = Object, parameters = false) {
  const body = parameters
    ? `constructor(${keys}) { ${keys.map((key) => `this.${key} = ${key};`).join(" ")} }`
    : keys.map((key) => `${key};`).join(" ");
  return new Function("Base", `return class ${name} ${Base === Object ? "" : "extends Base"} { ${body} }`)(Base);
}

function decorated(name, fields, Base) {
  const parts = mapValues(fields, translate);
  const Class = classWith(name, Object.keys(fields), Base);
  f.Container({ fields: mapValues(parts, ([type]) => type) })(Class);
  return [
    Class,
    (value) =>
      Object.assign(
        new Class(),
        mapValues(parts, ([, input], key) => input(value[key])),
      ),
  ];
}

/** The type for a description, and what turns a plain value into one of that type. */
export function translate(type) {
  const [kind, content] = split(type);
  switch (kind) {
    case "class":
      if (!classes.has(type))
        classes.set(type, decorated(`Class${classes.size}x${Object.keys(content).length}`, content));
      return classes.get(type);
    case "custom": {
      const keys = Object.keys(content);
      const Class = classWith("Custom", keys, Object, true);
      const [encoder, decoder] = new Function(
        "Class",
        `return [(v) => [${keys.map((key) => `v.${key}`)}], ([${keys}]) => new Class(${keys})]`,
      )(Class);
      f.registerSchema(
        Class,
        new f.CustomStructSchema(
          "Custom",
          keys,
          keys.map((key) => LEAVES[content[key]]),
          encoder,
          decoder,
        ),
      );
      return [Class, (value) => new Class(...keys.map((key) => value[key]))];
    }
    case "family": {
      const [Base] = decorated("Family", {});
      f.AsType("Family")(Base);
      const subclasses = mapValues(content, (fields, name) => decorated(name, fields, Base));
      return [Base, (value) => subclasses[value.kind][1](value)];
    }
    case "variants":
      return [
        f.taggedUnion(
          "kind",
          mapValues(content, (fields) => mapValues(fields, (field) => translate(field)[0])),
        ),
        same,
      ];
    case "array": {
      const [element, input] = translate(content);
      return [f.arrayOf(element), (items) => items.map(input)];
    }
    case "set":
    case "nullable":
      return [(kind === "set" ? f.setOf : f.nullable)(translate(content)[0]), same];
    case "map":
      return [f.mapOf(...content.map((part) => translate(part)[0])), same];
    case "enum":
      return [f.enumOf(content), same];
    case "typed":
      return [f.typedArrayOf(globalThis[content]), same];
    default:
      return [LEAVES[kind], same];
  }
}

function prepare(description, write, read, codegen = true) {
  f.configure({ codegen });
  const [type, input] = translate(description);
  return { input, encode: (value) => write(value, type), decode: (bytes) => read(bytes, type) };
}

export const contenders = {
  encode: (type) => prepare(type, f.encode, f.decode),
  serialize: (type) => prepare(type, f.serialize, f.deserialize),
  closures: (type) => prepare(type, f.encode, f.decode, false),
};
