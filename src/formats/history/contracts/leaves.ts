import { show } from "../../../base/errors/show";
import { cached } from "../../../base/support/collections";
import { keywordRules } from "../../../declare/schema/keywords";
import { SAFE_INT, SCALARS, VAR_STRING } from "../../../engine/shape/scalars";
import type { ScalarWire } from "../../../engine/shape/wire";
import type { Constant, ConstantsForm, Form, LeafForm, ListForm } from "../../value/contract";
import { type Keyword, limitOf } from "../keyword-notes";
import { implies, keywordsOfType } from "../stricter";
import { constantFor, hasFallbackFor, isAny } from "./alternatives";
import { type Exchange, mismatch, type Problem } from "./exchange";

// How numbers, text and constants are read as one another.

const scalarOf = (form: Form): ScalarWire | undefined =>
  form.kind === "leaf" ? [SAFE_INT, ...Object.values(SCALARS)].find(({ name }) => name === form.name) : undefined;

const isFloating = ({ name }: LeafForm): boolean => name === "float" || name === "double";
const isNumber = (form: LeafForm): boolean => isFloating(form) || scalarOf(form)?.bits !== undefined;
const isLong = (form: LeafForm): boolean => Math.abs(scalarOf(form)?.bits ?? 0) === 64;
const readsDecimalText = (form: LeafForm): boolean => isLong(form) || form.name === SAFE_INT.name;

const typeOfJson = (json: unknown): string => (json === null ? "null" : typeof json);

const constantTypes = new WeakMap<Form, Set<string>>();

/** The kinds of JSON that a form stands as on one side of the exchange. Under `coerce`, text stands for more. */
export function jsonTypesOf(form: Form, side: "sender" | "reader", exchange: Exchange): string[] {
  const { nonFinite, coerce } = exchange[side];
  const isWritten = side === "sender" && exchange.io === "output";
  const own = (): string[] => {
    if (form.kind === "constants") {
      const isReadByName = side === "reader" && form.constants[0]?.name !== undefined;
      return [
        ...cached(constantTypes, form, () => new Set(form.constants.map(({ json }) => typeOfJson(json)))),
        ...(isReadByName ? ["string"] : []),
      ];
    }
    if (form.kind === "list" || (form.kind === "object" && form.layout === "tuple")) return ["array"];
    if (form.kind !== "leaf") return ["object"];
    if (isAny(form)) return ["null", "boolean", "number", "string", "array", "object"];
    if (!isNumber(form)) return [form.name === "boolean" ? "boolean" : "string"];
    if (isLong(form) && isWritten) return ["string"];
    const hasText = isFloating(form)
      ? nonFinite === "string"
      : side === "reader"
        ? readsDecimalText(form)
        : isLong(form);
    return hasText ? ["number", "string"] : ["number"];
  };
  const types = own();
  return coerce && !isWritten && types.some((type) => /number|boolean|array/.test(type)) ? [...types, "string"] : types;
}

/** No text is two of these: a number, a date and a UUID. */
export function syntaxOf(form: Form): string | undefined {
  if (form.kind !== "leaf") return undefined;
  return isNumber(form) ? "number" : /^(date|uuid)$/.exec(form.name)?.[0];
}

/** Whether a form's value is its JSON. */
export function isPlain(form: Form): boolean {
  if (form.kind === "constants") return !form.constants.some(({ standsIn }) => standsIn);
  if (form.kind !== "leaf") return false;
  return isNumber(form) ? !isLong(form) && form.name !== "float" : /^(string|char|boolean|any)$/.test(form.name);
}

const ofLength = (value: number): Keyword[] => ["minLength", "maxLength"].map((name) => ({ name, value }));

/** Whether all that is sent meets a keyword of the reader's. */
function meets(sent: LeafForm | ListForm, asked: Keyword, wanted: Form, { io, sender, reader }: Exchange): boolean {
  // The client of a codec that never checked what it wrote cannot have relied on that.
  const isUnchecked = io === "output" && sender.checkRules === "read" && reader.checkRules !== "read";
  const stored = scalarOf(sent) ?? VAR_STRING;
  const known = [
    ...((!isUnchecked && sent.keywords) || []),
    ...keywordsOfType(stored),
    ...(sent.name === "char" ? ofLength(1) : []),
    ...(sent.name === "uuid" ? [...ofLength(36), { name: "format", value: "uuid" }] : []),
  ];
  return known.some((each) => implies(each, stored, asked, scalarOf(wanted) ?? VAR_STRING));
}

const stricter = ({ name, value }: Keyword): Problem => ({
  kind: "unreadable",
  subject: `keyword ${name} ${value}`,
  what: `a value may break the rule ${name}: ${show(value)}.`,
  remedy: "Loosen the rule, or make sure that nobody sends such a value.",
});

export function brokenKeywords(sent: LeafForm | ListForm, wanted: LeafForm | ListForm, exchange: Exchange): Problem[] {
  return (wanted.keywords ?? []).filter((keyword) => !meets(sent, keyword, wanted, exchange)).map(stricter);
}

/** The integers that a float holds exactly. */
const EXACT_IN_FLOAT: Keyword[] = [
  { name: "minimum", value: -(2 ** 24) },
  { name: "maximum", value: 2 ** 24 },
  { name: "multipleOf", value: 1 },
];

function misfitOfNumber(sent: LeafForm, wanted: LeafForm, exchange: Exchange): Problem | undefined {
  const fits = (range: readonly Keyword[]): boolean => range.every((each) => meets(sent, each, wanted, exchange));
  if (isFloating(sent) && exchange.sender.nonFinite === "string") {
    const isBounded = [/min/i, /max/i].every((side) => sent.keywords?.some(({ name }) => side.test(name)));
    if (!isBounded && !(isFloating(wanted) && exchange.reader.nonFinite === "string"))
      return { ...mismatch('"NaN" or "Infinity"', wanted.name), remedy: 'Keep the type, and nonFinite: "string".' };
  }
  if (isLong(sent) && !readsDecimalText(wanted)) return mismatch(`${sent.name}, which is text in JSON,`, wanted.name);
  if (wanted.name === "float" && sent.name !== "float" && !fits(EXACT_IN_FLOAT))
    return mismatch(sent.name, wanted.name, "dropped");
  // A long takes a JSON number only while that is exact.
  const ranges = [scalarOf(wanted) as ScalarWire, ...(isLong(wanted) && !isLong(sent) ? [SAFE_INT] : [])];
  return fits(ranges.flatMap(keywordsOfType)) ? undefined : mismatch(sent.name, wanted.name);
}

/** Whether a number or a boolean may arrive as text, which `AnySchema` and a string would leave as it is. */
export const sendsText = ({ io, sender }: Exchange): boolean => io === "input" && Boolean(sender.coerce);

export function compareLeaves(sent: LeafForm, wanted: LeafForm, exchange: Exchange): Problem[] {
  const misfit = (): Problem | undefined => {
    if (isNumber(sent) && isNumber(wanted)) return misfitOfNumber(sent, wanted, exchange);
    if (sent.name === wanted.name || (wanted.name === "string" && /^(uuid|char)$/.test(sent.name))) return undefined;
    if (isAny(wanted) && isPlain(sent) && !(sendsText(exchange) && (isNumber(sent) || sent.name === "boolean")))
      return undefined;
    const isText = jsonTypesOf(sent, "sender", exchange).every((type) => type === "string");
    return mismatch(
      sent.name,
      wanted.name,
      isAny(wanted) || (isText && wanted.name === "string") ? "dropped" : "unreadable",
    );
  };
  const problem = misfit();
  return problem ? [problem] : brokenKeywords(sent, wanted, exchange);
}

export function compareConstantToLeaf(sent: Constant, wanted: LeafForm, exchange: Exchange): Problem[] {
  const { json, standsIn } = sent;
  const holds = (keyword: Keyword): boolean =>
    Boolean(keywordRules({ [keyword.name]: limitOf(keyword) }, {})[0].check(json));
  const isTaken = (): boolean => {
    if (typeof json === "number")
      return isNumber(wanted) && keywordsOfType(scalarOf(wanted) as ScalarWire).every(holds);
    return wanted.name === typeof json || (wanted.name === "char" && typeof json === "string" && json.length === 1);
  };
  if (!isAny(wanted) && !isTaken()) return [mismatch(show(json), wanted.name)];
  const isChanged =
    standsIn ||
    (wanted.name === "float" && Math.fround(json as number) !== json) ||
    (isAny(wanted) && sendsText(exchange) && /number|boolean/.test(typeof json));
  if (isChanged) return [mismatch(show(json), wanted.name, "dropped")];
  return (wanted.keywords ?? []).filter((keyword) => !holds(keyword)).map(stricter);
}

/** `what` is the word for the constant: it may be the tag of a subclass or of a variant. */
export function compareConstants(sent: Constant, wanted: ConstantsForm, what = "constant"): Problem[] {
  const shown = show(sent.json);
  const subject = `${what} ${shown}`;
  const read = constantFor(wanted, sent.json);
  const namesake = wanted.constants.find(({ name }) => name !== undefined && name === sent.name);
  const remedy =
    what === "variant"
      ? "Add it back to the union."
      : typeof sent.json === "string"
        ? `Keep it. If it was renamed, the alias ${shown} would read it too, but the new one would be written.`
        : "Keep the constant with its value.";
  if (read) {
    const isOther = namesake ? namesake !== read : read.json === sent.json && read.isUndefined !== sent.isUndefined;
    if (!isOther) return [];
    const [before, after] = [sent, read].map(({ name, isUndefined }) => name ?? (isUndefined ? "undefined" : "null"));
    return [
      { kind: "dropped", subject, what: `${shown} stands for ${before}, and would be read as ${after}.`, remedy },
    ];
  }
  if (!hasFallbackFor(wanted, sent.json))
    return [{ kind: "unreadable", subject, what: `the ${subject} would be refused.`, remedy }];
  return [
    {
      kind: "dropped",
      subject,
      what: `the ${subject} would be read as the fallback ${show(wanted.fallback)}.`,
      remedy,
      fallsBack: true,
      // The fallback itself may be what has a new value.
      isNews: namesake === undefined,
    },
  ];
}
