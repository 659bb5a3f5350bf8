import { isInheritedKey, isOrdinaryKey, setProperty } from "../../../base/support/objects";
import { blankMakerCode, plainObjectCode, quote } from "../../../engine/codec/codegen/source";
import { assigningFailed, assignmentOrder, setField } from "../../../engine/codec/values/assembly";
import type { LooseRead } from "../../../engine/evolution/loose/pass";
import type { LooseStruct } from "../../../engine/evolution/loose/struct";
import type { Declared, DeclaredField, DeclaredStruct } from "../../../engine/shape/declared";
import { isRead } from "../fields";
import { compile, isCopiedWhole, isItself, isPlain, MAX_FIELDS, startRecord } from "../generated";
import type { Mapping } from "../mapping";

/** What generated code needs of the readers that it belongs to. */
interface Readers {
  readonly mapping: Mapping;
  readerOf(type: Declared): LooseRead;
}

/** All objects that `JSON.parse` has just made are plain ones, which is quicker to check. */
const isPlainJson = ({ reusesInput }: Mapping): string =>
  `${reusesInput} && pass.reading.ownsValue ? typeof json === "object" && json !== null && !Array.isArray(json) : ${isPlain("json")}`;

/** The statement that reads the JSON in the variable with a reader, and puts the value in its place. */
const readPart = (read: string, json: string, step: string): string => `{
  const before = notes.length;
  ${json} = ${read}(${json}, pass, depth - 1);
  if (notes.length !== before) { pass.locate(before, ${step}); if (pass.isFull) return undefined; }
}`;

const READER = { name: "readJson", parameters: "json, pass, depth" };

export function generateCollectionReader(type: Declared, readers: Readers, general: LooseRead): LooseRead | undefined {
  const element =
    type.kind === "array" && type.form === "array"
      ? type.element
      : type.kind === "map" && type.form === "record" && type.value;
  if (!element) return undefined;
  const isDone = isItself(element, "item", readers.mapping) ?? false;
  const isKeyDone = type.kind === "map" && isItself(type.key, "key", readers.mapping);
  if (type.kind === "map" && !isKeyDone) return undefined;
  const body =
    type.kind === "array"
      ? `if (!Array.isArray(json) || depth < 1) return general(json, pass, depth);
        let items = mayReuse ? json : new Array(json.length);
        for (let index = 0; index < items.length; index++) {
          let item = json[index];
          if (!(${isDone})) ${readPart("child0", "item", "index")}
          if (mayReuse && items === json) { if (item === json[index]) continue; items = json.slice(); }
          items[index] = item;
        }
        return items;`
      : `if (!(${isPlainJson(readers.mapping)}) || depth < 1) return general(json, pass, depth);
        const keys = Object.keys(json);
        for (const key of keys) if (!(${isKeyDone})) return general(json, pass, depth);
        const isWhole = isCopiedWhole(keys);
        let record = mayReuse ? json : isWhole ? { ...json } : {};
        for (let index = 0; index < keys.length; index++) {
          const key = keys[index], given = (isWhole ? record : json)[key];
          let item = given;
          if (!(${isDone})) ${readPart("child0", "item", "key")}
          if (mayReuse && record === json) { if (item === given) continue; record = startRecord(json, keys, index); }
          if (!isWhole) setProperty(record, key, item); else if (item !== given) record[key] = item;
        }
        return record;`;
  const constants = { general, isCopiedWhole, setProperty, startRecord };
  return compile(
    {
      ...READER,
      constants,
      body: `const { notes } = pass, mayReuse = ${readers.mapping.reusesInput} && pass.mayReuse; ${body}`,
    },
    1,
    () => readers.readerOf(element),
  );
}

/** Whether a missing key simply stays missing or `undefined`. */
const needsNoSupply = ({ shape, default: makeDefault }: DeclaredField): boolean =>
  shape.kind === "optional" && shape.absent === undefined && !shape.rules && !makeDefault;

export function generateStructReader(struct: LooseStruct, readers: Readers, general: LooseRead): LooseRead | undefined {
  const { type, forms } = struct;
  const { fields, build } = type;
  const hasOddKey = fields.some(({ name, key }) => isInheritedKey(name) || !isOrdinaryKey(key));
  if (type.form !== "record" || fields.length > MAX_FIELDS || hasOddKey) return undefined;
  const isLiteral = struct.isPure && build.how === "literal" && build.typeName === undefined;
  // For `parse`, an object that has just the keys of the result, and needs no change in them, is the result.
  const mayReuse =
    isLiteral && readers.mapping.reusesInput && fields.every((field) => isRead(field) && field.name === field.key);
  const ifReusing = (code: string): string => (mayReuse ? code : "");
  const reads = fields.map((field, index) => {
    const value = `value${index}`;
    const { keys, isMissing } = forms[index];
    const general = `{ ${value} = struct.field(${index}, json, pass, depth - 1); if (pass.isFull) return undefined; }`;
    if (keys.length === 0) return `let ${value}; ${general}`;
    const isLeftOut = isLiteral && needsNoSupply(field) && keys.length === 1;
    const ifMissing = `${ifReusing(isLeftOut && field.omitsKey ? "count--;" : "isSame = false;")} ${isLeftOut ? "" : general}`;
    const ifOther = isMissing ? general : readPart(`child${index}`, value, quote(field.name));
    return `let ${value} = json[${quote(field.name)}];
      if (${isItself(field.shape, value, readers.mapping) ?? false}) {}
      else if (${value} === undefined) { ${ifMissing} }
      else { ${ifReusing(`const given = ${value};`)} ${ifOther} ${ifReusing(`if (${value} !== given) isSame = false;`)} }`;
  });
  // The reader of a struct replaces its stand-in on first use, which the field's form does not see.
  const readerOf = (index: number): LooseRead =>
    fields[index].shape.kind === "struct" && fields[index].shape.form !== "wrapper"
      ? readers.readerOf(fields[index].shape)
      : forms[index].read;
  const [declaration, building] = isLiteral ? plainBuilding(type) : instanceBuilding(type);
  const body = `const { notes } = pass, start = pass.mark();
    if (!(${isPlainJson(readers.mapping)}) || depth < 1) return general(json, pass, depth);
    ${ifReusing(`let isSame = pass.mayReuse, count = ${fields.length};`)}
    ${reads.join("\n")}
    ${ifReusing("if (isSame) { for (const _ in json) count--; if (count === 0) return json; }")}
    if (pass.notesUnknownFields) struct.noteUnknown(json, pass);
    if (!pass.hasBuiltAll(start)) return undefined;
    ${building}`;
  const constants = { general, struct, type, setField, assigningFailed };
  return compile({ ...READER, constants, declaration, body }, fields.length, readerOf);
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
  if (build.how !== "assign") return ["", `return struct.build(${values}, pass);`];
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
    `return struct.build(${values}, pass, assemble);`,
  ];
}
