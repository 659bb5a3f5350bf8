import { within } from "../../../base/errors/path";
import { isInheritedKey, isOrdinaryKey, setProperty } from "../../../base/support/objects";
import { plainObjectCode, quote } from "../../../engine/codec/codegen/source";
import { refuseSymbolKeys } from "../../../engine/codec/values/contents";
import type { Declared, DeclaredField, DeclaredStruct } from "../../../engine/shape/declared";
import { omitsUndefined } from "../fields";
import { compile, isCopiedWhole, isItself, isPlain, MAX_FIELDS } from "../generated";
import { checkWritable } from "../instances";
import type { Mapping } from "../mapping";
import type { JsonWrite } from "./writing";

/** The type name that comes before the fields of a class, with its key. */
export type WrittenTag = readonly [key: string, name: string];

/** What generated code needs of the writers that it belongs to. */
interface Writers {
  readonly mapping: Mapping;
  presentWriterOf(type: Declared): JsonWrite;
  fieldWriterOf(struct: DeclaredStruct, field: DeclaredField): JsonWrite;
}

export const WRITER_PARAMETERS = "value, writing, depth";

/** The statements set `step` to the part that they work on, which a failure adds to its path. */
export const withPath = (statements: string): string =>
  `let step; try { ${statements} } catch (error) { throw within(error, step, value); }`;

/**
 * Sends all but an ordinary array, or a record with ordinary keys, to the general code. A record's are then in `keys`.
 */
export function collectionGuard(type: Declared, mapping: Mapping): string | undefined {
  const giveUp = "return general(value, writing, depth);";
  if (type.kind === "array")
    return type.form === "array" ? `if (!Array.isArray(value) || depth < 1) ${giveUp}` : undefined;
  const isKey = type.kind === "map" && type.form === "record" && isItself(type.key, "key", mapping);
  if (!isKey) return undefined;
  return `if (!${isPlain("value")} || depth < 1) ${giveUp}
    refuseSymbolKeys(value);
    const keys = Object.keys(value);
    for (const key of keys) if (!${isKey}) ${giveUp}`;
}

export const STRUCT_GUARD = `if (depth < 1) return general(value, writing, depth);
  if (value?.constructor !== Usual) checkWritable(type, value, writing.table, access);`;

/** What the guards and `withPath` refer to. */
export function guardConstants(type: Declared, general: unknown, { access }: Mapping): Record<string, unknown> {
  const Usual = (type.kind === "struct" && type.owner) || Object;
  return { general, type, Usual, access, checkWritable, refuseSymbolKeys, within };
}

/** Whether code can be generated for a struct, given the fields that are written. */
export function suitsCode({ form, split }: DeclaredStruct, fields: readonly DeclaredField[]): boolean {
  const hasOddKey = fields.some(({ name, key }) => isInheritedKey(key) || !isOrdinaryKey(name));
  return form === "record" && !split && fields.length > 0 && fields.length <= MAX_FIELDS && !hasOddKey;
}

/** Whether the field's `undefined` is left out with no rule to check. */
export function isSimplyOmitted(struct: DeclaredStruct, field: DeclaredField): boolean {
  const { shape } = field;
  return shape.kind === "optional" && shape.absent === undefined && !shape.rules && omitsUndefined(struct, field);
}

export function generateCollectionWriter(
  type: Extract<Declared, { kind: "array" | "map" }>,
  writers: Writers,
  general: JsonWrite,
): JsonWrite | undefined {
  const guard = collectionGuard(type, writers.mapping);
  if (!guard) return undefined;
  const element = type.kind === "array" ? type.element : type.value;
  const written = `${isItself(element, "item", writers.mapping) ?? false} ? item : child0(item, writing, depth - 1)`;
  const statements =
    type.kind === "array"
      ? `const json = new Array(value.length);
        for (step = 0; step < json.length; step++) { const item = value[step]; json[step] = ${written}; }`
      : `const isCopied = isCopiedWhole(keys) && Object.getOwnPropertySymbols(value).length === 0;
        const json = isCopied ? { ...value } : {};
        for (step of keys) {
          const item = (isCopied ? json : value)[step], written = ${written};
          if (!isCopied) setProperty(json, step, written); else if (written !== item) json[step] = written;
        }`;
  const constants = { ...guardConstants(type, general, writers.mapping), isCopiedWhole, setProperty };
  const body = `${guard} ${withPath(`${statements} return json;`)}`;
  return compile({ name: "writeJson", parameters: WRITER_PARAMETERS, constants, body }, 1, () =>
    writers.presentWriterOf(element),
  );
}

/** `fields` are those that are written, in their order. */
export function generateStructWriter(
  type: DeclaredStruct,
  fields: readonly DeclaredField[],
  tag: WrittenTag | undefined,
  writers: Writers,
  general: JsonWrite,
): JsonWrite | undefined {
  if (!suitsCode(type, fields)) return undefined;
  const writes = fields.map((field, index) => {
    const [part, key] = [`part${index}`, quote(field.key)];
    const isDone = `${isSimplyOmitted(type, field)} && ${part} === undefined || ${isItself(field.shape, part, writers.mapping) ?? false}`;
    return `step = ${key}; let ${part} = value[${key}]; if (!(${isDone})) ${part} = child${index}(${part}, writing, depth - 1);`;
  });
  // The object is made with all the keys that come before the first one which may be missing.
  const firstOmissible = fields.findIndex((field) => omitsUndefined(type, field));
  const always = firstOmissible < 0 ? fields.length : firstOmissible;
  const [declaration, making] = plainObjectCode("Plain", [
    ...(tag ? [[tag[0], quote(tag[1])] as const] : []),
    ...fields.slice(0, always).map(({ name }, index) => [name, `part${index}`] as const),
  ]);
  const others = fields.map(
    ({ name }, index) => `if (part${index} !== undefined) json[${quote(name)}] = part${index};`,
  );
  const body = `${STRUCT_GUARD} ${withPath(`${writes.join("\n")} const json = ${making}; ${others.slice(always).join("\n")} return json;`)}`;
  const code = {
    name: "writeJson",
    parameters: WRITER_PARAMETERS,
    constants: guardConstants(type, general, writers.mapping),
    declaration,
    body,
  };
  return compile(code, fields.length, (index) => writers.fieldWriterOf(type, fields[index]));
}
