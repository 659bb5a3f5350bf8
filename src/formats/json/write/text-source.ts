import { quote } from "../../../engine/codec/codegen/source";
import type { CodePicker } from "../../../engine/codec/codegen/variant-source";
import { pickerOf } from "../../../engine/codec/variants/choice";
import type { Declared, DeclaredField, DeclaredStruct, DeclaredUnion } from "../../../engine/shape/declared";
import { omitsUndefined, writtenFields } from "../fields";
import { standsAsField, whyNoJson } from "../forms";
import { compile, isItself, isPlain } from "../generated";
import type { Mapping } from "../mapping";
import {
  collectionGuard,
  guardConstants,
  isSimplyOmitted,
  STRUCT_GUARD,
  suitsCode,
  withPath,
  WRITER_PARAMETERS,
  type WrittenTag,
} from "./source";
import type { TextWrite } from "./writing";

// Generated code that writes text at once, with its keys escaped in advance. Each joining of two strings costs time, so
// all the text that is known in advance between two values is one literal.

/** Up to this length, a loop is quicker than a regular expression. */
const SHORT_TEXT = 12;

/** Text with no quote, backslash, control character or surrogate. */
const SIMPLE_TEXT = /^[ !#-[\]-\ud7ff\ue000-\uffff]*$/;

/** Whether the value is a string that stands between quotes as it is. */
function isSimpleText(value: unknown): boolean {
  if (typeof value !== "string") return false;
  if (value.length > SHORT_TEXT) return SIMPLE_TEXT.test(value);
  for (let index = 0; index < value.length; index++) {
    const unit = value.charCodeAt(index);
    if (unit < 0x20 || unit === 0x22 || unit === 0x5c || (unit & 0xf800) === 0xd800) return false;
  }
  return true;
}

/** An expression for `before` and then the text of `item`. For all but the simplest values, that is `otherwise`. */
function textOfItem(type: Declared, before: string, otherwise: string, mapping: Mapping): string {
  const after = (text: string): string => quote(before + text);
  const fits = isItself(type, "item", mapping);
  if (type.kind === "optional" && !type.rules) {
    const present = textOfItem(type.inner, before, otherwise, mapping);
    return type.absent === null ? `item === null ? ${after("null")} : ${present}` : present;
  }
  if (!fits) return otherwise;
  if (type.kind === "union") return textOfItem(type.variants[0], before, otherwise, mapping);
  if (type.kind === "string") return `isSimpleText(item) ? ${after('"')} + item + '"' : ${otherwise}`;
  if (type.kind === "constant") return `${fits} ? ${after(JSON.stringify(type.value))} : ${otherwise}`;
  if (type.kind === "scalar" && type.name === "boolean")
    return `item === true ? ${after("true")} : item === false ? ${after("false")} : ${otherwise}`;
  return `${fits} ? ${after("")} + item : ${otherwise}`;
}

function compileWriter(
  constants: Record<string, unknown>,
  body: string,
  count: number,
  writerOf: (index: number) => TextWrite,
): TextWrite | undefined {
  return compile(
    { name: "writeText", parameters: WRITER_PARAMETERS, constants: { ...constants, isSimpleText }, body },
    count,
    writerOf,
  );
}

export function generateCollectionText(
  type: Extract<Declared, { kind: "array" | "map" }>,
  mapping: Mapping,
  general: TextWrite,
  presentWriterOf: (element: Declared) => TextWrite,
): TextWrite | undefined {
  const guard = collectionGuard(type, mapping);
  if (!guard) return undefined;
  const element = type.kind === "array" ? type.element : type.value;
  const after = (before: string): string =>
    textOfItem(element, before, `${quote(before)} + child0(item, writing, depth - 1)`, mapping);
  const statements =
    type.kind === "array"
      ? `const { length } = value;
        if (length === 0) return "[]";
        let item = value[step = 0], text = ${after("[")};
        for (step = 1; step < length; step++) { item = value[step]; text += ${after(",")}; }
        return text + "]";`
      : `if (keys.length === 0) return "{}";
        let text = "", before = '{"';
        for (step of keys) {
          const item = value[step];
          text += before + (isSimpleText(step) ? step : JSON.stringify(step).slice(1, -1));
          text += ${after('":')};
          before = ',"';
        }
        return text + "}";`;
  return compileWriter(guardConstants(type, general, mapping), guard + withPath(statements), 1, () =>
    presentWriterOf(element),
  );
}

/** The statements that add the fields to `text`, and count those that are not `undefined`. */
function fieldStatements(
  type: DeclaredStruct,
  fields: readonly DeclaredField[],
  tag: WrittenTag | undefined,
  mapping: Mapping,
): string {
  /** Text that is certain to come next, and has not been added yet. */
  let pending = tag ? `{${quote(tag[0])}:${quote(tag[1])}` : "{";
  let hasKey = tag !== undefined;
  const statements = fields.map((field, index) => {
    const { shape } = field;
    const [key, call] = [`${quote(field.name)}:`, `child${index}(item, writing, depth - 1)`];
    const start = `step = ${quote(field.key)}; item = value[${quote(field.key)}]; if (item !== undefined) count++;`;
    const mayBeOmitted = omitsUndefined(type, field);
    const adding = (before: string): string => {
      const otherwise = mayBeOmitted
        ? `(part = ${call}) === undefined ? "" : ${quote(before)} + part`
        : `${quote(before)} + ${call}`;
      return `text += ${textOfItem(shape, before, otherwise, mapping)};`;
    };
    const earlier = pending;
    pending = "";
    // Until some key is certain to have been written, only the text so far shows whether a comma is needed.
    const isUncertain = !hasKey && index > 0;
    const before = `${hasKey ? "," : ""}${key}`;
    hasKey ||= !mayBeOmitted;
    if (mayBeOmitted || isUncertain) {
      const either = isUncertain ? `if (text.length === 1) ${adding(key)} else ${adding(`,${key}`)}` : adding(before);
      const ifPresent = isSimplyOmitted(type, field) ? `if (item !== undefined) { ${either} }` : either;
      return `${start} ${earlier && `text += ${quote(earlier)};`} ${ifPresent}`;
    }
    const fits = isItself(shape, "item", mapping);
    if (fits && shape.kind === "constant") {
      pending = earlier + before + JSON.stringify(shape.value);
      return `${start} if (!(${fits})) ${call};`;
    }
    if (!fits || shape.kind !== "string") return `${start} ${adding(earlier + before)}`;
    pending = '"';
    return `${start} text += ${quote(`${earlier}${before}"`)} + (isSimpleText(item) ? item : ${call}.slice(1, -1));`;
  });
  return `${statements.join("\n")} text += ${quote(`${pending}}`)};`;
}

/** `pick` is given for a variant of a union. It refuses a value with a key that the variant lacks. */
export function generateStructText(
  type: DeclaredStruct,
  { tag, pick }: { tag?: WrittenTag; pick?: (value: unknown) => number },
  mapping: Mapping,
  general: TextWrite,
  fieldWriterOf: (field: DeclaredField) => TextWrite,
): TextWrite | undefined {
  const fields = writtenFields(type, mapping);
  if (whyNoJson(type) || standsAsField(type) || !suitsCode(type, fields)) return undefined;
  const body = `${pick ? `if (!${isPlain("value")}) return general(value, writing, depth);` : ""} ${STRUCT_GUARD}
    let item, part, count = 0, text = "";
    ${withPath(fieldStatements(type, fields, tag, mapping))}
    ${pick ? "for (const _ in value) count--; if (count !== 0) pick(value);" : ""}
    return text;`;
  return compileWriter({ ...guardConstants(type, general, mapping), pick }, body, fields.length, (index) =>
    fieldWriterOf(fields[index]),
  );
}

export function generateTaggedUnionText(
  union: DeclaredUnion,
  general: TextWrite,
  variantWriterOf: (variant: DeclaredStruct) => TextWrite,
): TextWrite | undefined {
  const { tagKey, byTag } = pickerOf(union) as CodePicker;
  if (tagKey === undefined || union.tagKey === undefined) return undefined;
  const { variants } = union;
  const cases = variants.map((_, index) => `case ${index}: return child${index}(value, writing, depth);`);
  const body = `switch (byTag.get(value?.[${quote(tagKey)}])) { ${cases.join("\n")} default: return general(value, writing, depth); }`;
  const writers: TextWrite[] = [];
  const writerOf = (index: number): TextWrite =>
    (writers[index] ??= variantWriterOf(variants[index] as DeclaredStruct));
  return compileWriter({ byTag, general }, body, variants.length, writerOf);
}
