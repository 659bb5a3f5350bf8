import { assigningFailed, assignmentOrder, setField } from "../../engine/codec/values/assembly";
import { blankMakerCode, evaluate, plainObjectCode, quote } from "../../engine/codec/codegen/source";
import type { LooseRead } from "../../engine/evolution/loose/pass";
import type { LooseStruct, StructFormat } from "../../engine/evolution/loose/struct";
import type { Declared, DeclaredField, DeclaredStruct } from "../../engine/shape/declared";
import { isIndexLike, isInheritedKey, isOrdinaryKey, setProperty } from "../../base/support/objects";
import { jsonScalar } from "./scalars";

// Generated readers hold only the fast path, for JSON that has today's form. All else goes to the general reader, so
// both back ends give the same results and errors.

/** Wider structs stay with the general reader: the engine would not optimise a function that long. */
const MAX_FIELDS = 400;

/** A condition under which the JSON in the variable is the value itself, or `undefined` if there is none. */
function isItself(type: Declared, json: string): string | undefined {
  if (type.rules || type.migrations) return undefined;
  if (type.kind === "string") return `typeof ${json} === "string"`;
  if (type.kind === "scalar") return jsonScalar(type).isItself?.(json);
  if (type.kind === "constant" && type.value === null) return `${json} === null`;
  if (type.kind === "constant" && typeof type.value === "string") return `${json} === ${quote(type.value)}`;
  if (type.kind === "union" && !type.labels && type.variants[0].kind !== "optional") {
    // Only the first variant is sure to be picked for what it takes.
    return isItself(type.variants[0], json);
  }
  if (type.kind !== "optional") return undefined;
  const inner = isItself(type.inner, json);
  return type.absent === null ? `(${json} === null${inner ? ` || ${inner}` : ""})` : inner;
}

/** The statement that reads the JSON in the variable with a reader, and puts the value in its place. */
const readPart = (read: string, json: string, step: string): string => `{
  const before = notes.length;
  ${json} = ${read}(${json}, pass, depth - 1);
  if (notes.length !== before) { pass.locate(before, ${step}); if (pass.isFull) return undefined; }
}`;

/**
 * V8 compiles and optimises all functions with the same text as one, so a number in its name keeps each reader apart.
 * The numbers repeat, so that a schema which is built anew in every call need not be compiled every time.
 */
const READER_NUMBERS = 61;
let readerCount = 0;

/** The code can call the reader of each child as `read0`, `read1` and so on. */
function compile(
  children: readonly Declared[],
  format: StructFormat,
  given: Record<string, unknown>,
  body: string,
  declaration = "",
): LooseRead | undefined {
  const constants = { ...given, readerOf: (index: number) => format.readerOf(children[index]) };
  // Until its first use a struct has only a stand-in, which all structs share and the engine cannot see through.
  const readers = children.map(
    (_, index) =>
      `let read${index} = (...args) => { const value = readerOf(${index})(...args); read${index} = readerOf(${index}); return value; };`,
  );
  const text = `"use strict"; const [${Object.keys(constants).join(", ")}] = constants; ${readers.join("\n")} ${declaration}
    return function readJson${readerCount++ % READER_NUMBERS}(json, pass, depth) { const { gaps, notes } = pass; ${body} };`;
  return evaluate(text)?.(Object.values(constants)) as LooseRead | undefined;
}

/** Up to this many keys, an object has a hidden class, and copying it whole is much faster than adding each key. */
const MAX_COPIED_KEYS = 128;

const IS_PLAIN = "json?.constructor === Object && Object.getPrototypeOf(json) === Object.prototype";

export function generateCollectionReader(
  type: Declared,
  format: StructFormat,
  general: LooseRead,
): LooseRead | undefined {
  const element =
    type.kind === "array" && type.form === "array"
      ? type.element
      : type.kind === "map" && type.form === "record" && type.value;
  if (!element) return undefined;
  const isDone = isItself(element, "item") ?? false;
  const body =
    type.kind === "array"
      ? `if (!Array.isArray(json) || depth < 1) return general(json, pass, depth);
        const items = new Array(json.length);
        for (let index = 0; index < items.length; index++) { let item = json[index]; if (!(${isDone})) ${readPart("read0", "item", "index")} items[index] = item; }
        return items;`
      : `if (!(${IS_PLAIN}) || depth < 1) return general(json, pass, depth);
        const keys = Object.keys(json);
        const isCopied = keys.length > 0 && keys.length <= ${MAX_COPIED_KEYS} && !isIndexLike(keys[0]);
        const record = isCopied ? { ...json } : {};
        for (const key of keys) {
          let item = (isCopied ? record : json)[key];
          if (!(${isDone})) ${readPart("read0", "item", "key")} else if (isCopied) continue;
          if (isCopied) record[key] = item; else setProperty(record, key, item);
        }
        return record;`;
  return compile([element], format, { general, isIndexLike, setProperty }, body);
}

/** Whether a missing key simply stays missing or `undefined`. */
const needsNoSupply = ({ shape, default: makeDefault }: DeclaredField): boolean =>
  shape.kind === "optional" && shape.absent === undefined && !shape.rules && !makeDefault;

export function generateStructReader(
  struct: LooseStruct,
  format: StructFormat,
  general: LooseRead,
): LooseRead | undefined {
  const { type } = struct;
  const { fields, build } = type;
  const hasOddKey = fields.some(({ name, key }) => isInheritedKey(name) || !isOrdinaryKey(key));
  if (type.form !== "record" || fields.length > MAX_FIELDS || hasOddKey) return undefined;
  const isLiteral = struct.isPure && build.how === "literal" && build.typeName === undefined;
  const reads = fields.map((field, index) => {
    const value = `value${index}`;
    const ifMissing =
      isLiteral && needsNoSupply(field) && !field.aliases?.length
        ? "{}"
        : `{ ${value} = struct.field(${index}, json, pass, depth - 1); if (pass.isFull) return undefined; }`;
    return `let ${value} = json[${quote(field.name)}];
      if (${isItself(field.shape, value) ?? false}) {} else if (${value} === undefined) ${ifMissing}
      else ${readPart(`read${index}`, value, quote(field.name))}`;
  });
  const hasName =
    type.name !== undefined && !type.polymorphic ? ` || json[${quote(format.typeKey)}] !== undefined` : "";
  const [declaration, building] = isLiteral ? plainBuilding(type) : instanceBuilding(type);
  return compile(
    fields.map(({ shape }) => shape),
    format,
    { general, struct, type, setField, assigningFailed },
    `if (!(${IS_PLAIN}) || depth < 1${hasName}) return general(json, pass, depth);
    ${reads.join("\n")}
    if (pass.notesUnknownFields) struct.noteUnknown(json, pass);
    if (pass.gaps !== gaps) return undefined;
    ${building}`,
    declaration,
  );
}

function plainBuilding(type: DeclaredStruct): [declaration: string, statements: string] {
  const order = assignmentOrder(type).map((index) => ({ ...type.fields[index], value: `value${index}` }));
  const always = order.filter(({ omitsKey }) => !omitsKey).map(({ key, value }) => [key, value] as const);
  const [declaration, expression] = plainObjectCode("Plain", always);
  const others = order
    .filter(({ omitsKey }) => omitsKey)
    .map(({ key, value }) => `if (${value} !== undefined) built[${quote(key)}] = ${value};`);
  return [declaration, `const built = ${expression}; ${others.join(" ")} return built;`];
}

/** An object that is made from its fields, by a constructor or by `create`, is left to the general code. */
function instanceBuilding(type: DeclaredStruct): [declaration: string, statements: string] {
  const { build, fields } = type;
  const values = `[${fields.map((_, index) => `value${index}`).join(", ")}]`;
  if (build.how !== "assign") return ["", `return struct.build(${values}, pass, gaps);`];
  const assignments = assignmentOrder(type).map((index) => {
    const [{ key, omitsKey }, value] = [fields[index], `values[${index}]`];
    const directly = `try { built[${quote(key)}] = ${value}; } catch (error) { throw assigningFailed(error, ${quote(key)}); }`;
    return omitsKey
      ? `if (${value} === undefined) setField(type.fields[${index}], built, undefined); else ${directly}`
      : directly;
  });
  const maker = build.construct ? "const Made = type.build.Class;" : blankMakerCode("Made", "type.build.Class");
  return [
    `${maker} const { afterRead } = type;
    function assemble(values) { const built = new Made(); ${assignments.join("\n")} afterRead?.(built); return built; }`,
    `return struct.build(${values}, pass, gaps, assemble);`,
  ];
}
