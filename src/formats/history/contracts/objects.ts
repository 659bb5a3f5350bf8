import { show } from "../../../base/errors/show";
import { isObject } from "../../../base/support/objects";
import type { ContractField, ContractOptions, ObjectForm, Part } from "../../value/contract";
import { constantFor, fieldFor, formsOf, isNullable, propertyOf, tagIn, wordsFor } from "./alternatives";
import { type Exchange, isCarried, type Outcome, type Problem } from "./exchange";
import { compareConstants, compareConstantToLeaf } from "./leaves";

// How the keys of one object are read as those of another.

/** The fields that the sender may have a key for. */
export const sentFields = ({ fields }: ObjectForm, { io }: Exchange): ContractField[] =>
  fields.filter((field) => isCarried(field, io));

/** The fields that the reader looks for. A client heeds a type name even if its server never wrote one. */
export const readFields = ({ fields }: ObjectForm, { io }: Exchange): ContractField[] =>
  fields.filter((field) => field.tag || isCarried(field, io));

export const isAlwaysSent = (field: ContractField, object: ObjectForm, { io }: Exchange): boolean =>
  object.layout !== undefined || (io === "input" ? field.missing === undefined : !field.isOmissible);

const isClosed = ({ layout }: ObjectForm, { unknownFields }: ContractOptions): boolean =>
  layout !== undefined || unknownFields === "refuse";

/** Whether two defaults, as JSON, are one value. What the keys inside them lose is reported where their type is compared. */
function isSameDefault(before: unknown, after: unknown, part: Part | undefined): boolean {
  const forms = part ? formsOf(part) : [];
  if (!isObject(before) || !isObject(after)) {
    const isAlias = forms.some((form) => form.kind === "constants" && constantFor(form, before)?.json === after);
    // A long stands as text.
    return isAlias || before === after || (typeof before === "number" && String(before) === after);
  }
  const fields = forms.flatMap((form) => (form.kind === "object" ? form.fields : []));
  const [item] = forms.flatMap((form) =>
    form.kind === "list" ? form.item : form.kind === "dictionary" ? form.value : [],
  );
  if (fields.length === 0 && Object.keys(before).length !== Object.keys(after).length) return false;
  return Object.entries(before).every(([key, value]) => {
    const field = fieldFor(fields, key);
    return (
      (!field && fields.length > 0) || isSameDefault(value, Reflect.get(after, field?.key ?? key), field?.part ?? item)
    );
  });
}

function changedDefault(
  { missing: before = "" }: ContractField,
  { missing: after = "", part }: ContractField,
): boolean {
  if (before === after) return false;
  if (before === "undefined" || after === "undefined") return true;
  if (before === "secret" || after === "secret") return false;
  // An object counts as computed as soon as one of its fields is.
  if (before === "computed" || after === "computed") return !(before + after).includes("{");
  return !isSameDefault(JSON.parse(before), JSON.parse(after), part);
}

const wordsForDefault = (missing = ""): string =>
  missing === "computed" || missing === "secret" ? `a ${missing} default` : missing;

function takesBlank(part: Part, exchange: Exchange): boolean {
  return formsOf(part).some((form) =>
    form.kind === "constants"
      ? constantFor(form, "")
      : form.kind === "leaf" &&
        (/^(Uint8Array|ArrayBuffer|DataView)$/.test(form.name) ||
          compareConstantToLeaf({ json: "" }, form, exchange).length === 0),
  );
}

/** What `""` is read as in a field, unless it is refused. */
function blankIn({ blank, missing, part }: ContractField, exchange: Exchange): string | undefined {
  if (blank === "missing") return missing;
  return blank === "refused" ? undefined : (blank ?? (takesBlank(part, exchange) ? '""' : undefined));
}

/** What old input may have in place of a field's value: no key, `null` or a blank. */
function absenceProblems(sent: ContractField, wanted: ContractField, exchange: Exchange): Problem[] {
  const { sender, reader } = exchange;
  const problems: Problem[] = [];
  const changed = (subject: string, before: string, after: string | undefined, remedy: string): unknown =>
    problems.push({
      kind: after ? "dropped" : "unreadable",
      subject: `${subject} as ${after ?? "an issue"}`,
      what: `${subject} was read as ${before}, and would be ${after ? `read as ${after}` : "refused"}.`,
      remedy,
    });
  if (sent.missing !== undefined && wanted.missing !== undefined) {
    if (changedDefault(sent, wanted))
      changed("a missing key", wordsForDefault(sent.missing), wordsForDefault(wanted.missing), "Keep the default.");
    const nullNow = isNullable(wanted.part) ? "null" : undefined;
    const keepsNull = nullNow ? sent.missing === nullNow : reader.nulls === "absent";
    if (sender.nulls === "absent" && !sent.tag && !isNullable(sent.part) && !keepsNull)
      changed("null", "a missing key", nullNow, nullNow ? "Keep the field's type." : 'Keep nulls: "absent".');
  }
  // A codec that takes another kind of input now is reported as a whole.
  if (reader.coerce && (sender.coerce || true) === reader.coerce) {
    const [before, after] = [blankIn(sent, exchange), blankIn(wanted, exchange)];
    // Another default and a stricter keyword are reported as such.
    if (before && before !== after && sent.blank !== wanted.blank)
      changed("a blank", wordsForDefault(before), after && wordsForDefault(after), "Keep the field's type.");
  }
  return problems;
}

const keepKey = (key: string): string =>
  `keep the key with name: ${show(key)}. An alias would read it too, but the new key would be written.`;

/** Compares the keys of one pair of objects. */
export class ObjectComparison {
  private readonly read: ContractField[];
  /** The field of the sender that each field of the reader gets its value from. */
  private readonly sources = new Map<ContractField, ContractField>();
  /** The fields of the sender whose keys the reader does not know. */
  private readonly added: ContractField[];
  private readonly outcome: Outcome = { problems: [], inner: [] };

  constructor(
    private readonly sent: ObjectForm,
    private readonly wanted: ObjectForm,
    private readonly exchange: Exchange,
  ) {
    this.read = readFields(wanted, exchange);
    this.added = sentFields(sent, exchange).filter(({ key }) => !fieldFor(this.read, key));
  }

  compare(): Outcome {
    const { sent, wanted, exchange, read, sources, outcome } = this;
    const fields = sentFields(sent, exchange);
    for (const target of read) {
      // Of a field's own key and an alias, the reader takes the key.
      const keys = [target.key, ...(target.aliases ?? [])].filter((key) => fieldFor(read, key) === target);
      const source = keys.map((key) => fields.find((field) => field.key === key)).find(Boolean);
      if (source) this.pair(source, target);
    }
    const taken = new Set(sources.values());
    for (const field of fields) if (!taken.has(field)) this.unknownKey(field.key, field);
    for (const target of read) if (!sources.has(target)) this.missingKey(target, undefined);
    // A client may send back what it got, also where other keys are refused.
    if (exchange.io === "input" && isClosed(sent, exchange.sender) && isClosed(wanted, exchange.reader))
      for (const field of sent.fields)
        if (field.json === "readOnly" && !fieldFor(read, field.key)) this.unknownKey(field.key, field);

    // What a fallback leaves out is no second loss.
    if (!outcome.problems.some(({ fallsBack }) => fallsBack)) return outcome;
    return {
      ...outcome,
      problems: outcome.problems.filter(({ kind, fallsBack }) => fallsBack || kind === "unreadable"),
    };
  }

  private report({ key }: Pick<ContractField, "key">, ...problems: Problem[]): void {
    this.outcome.problems.push(...problems.map((problem) => ({ ...problem, step: this.stepFor(key) })));
  }

  private stepFor(key: string): string | number {
    return this.sent.layout === "tuple" ? Number(key) : key;
  }

  private pair(source: ContractField, target: ContractField): void {
    const { sent, exchange, read } = this;
    const isInput = exchange.io === "input";
    this.sources.set(target, source);
    const [tag, wantedTag] = [tagIn(source), tagIn(target)];
    if (target.tag && tag && wantedTag) {
      const [constant] = tag.constants;
      const aliases = (isInput && constantFor(wantedTag, constant.json) && constant.aliases) || [];
      for (const each of [constant, ...aliases.map((json) => ({ json }))])
        this.report(source, ...compareConstants(each, wantedTag, target.tag === "class" ? "subclass" : "variant"));
    } else {
      const hasKey = sent.layout === undefined;
      const step = this.stepFor(source.key);
      this.outcome.inner.push({ sent: source.part, wanted: target.part, step, hasKey, cannotKeep: !hasKey });
    }
    if (!isAlwaysSent(source, sent, exchange)) this.missingKey(target, source);
    if (isInput && sent.layout === undefined) this.report(source, ...absenceProblems(source, target, exchange));
    for (const alias of (isInput && source.aliases) || [])
      if (alias !== source.key && fieldFor(read, alias) !== target) this.unknownKey(alias, source);

    const property = propertyOf(source);
    if (!source.tag && propertyOf(target) !== property && read.some((field) => propertyOf(field) === property))
      this.report(source, {
        kind: "dropped",
        subject: `field ${propertyOf(target)}`,
        what: `the key ${show(source.key)} stands for the field ${property}, and would be read into ${propertyOf(target)}.`,
        remedy: "Give each field the key that it had, with the name option.",
      });
  }

  private unknownKey(key: string, field: ContractField): void {
    const { sent, wanted, exchange } = this;
    const unread = wanted.fields.find((each) => each.key === key && !this.read.includes(each));
    const isRefused = isClosed(wanted, exchange.reader) && (!unread || unread.json === "hidden");
    const isOwnTypeName = field.tag === "class" && sent.name === wanted.name;
    if (!isRefused && (isOwnTypeName || !isCarried(field, exchange.io))) return;
    // The reader takes an alias where the field's own key is absent.
    const taker = key === field.key ? fieldFor(this.read, key) : undefined;
    const source = taker && this.sources.get(taker);
    if (taker && source && !isAlwaysSent(source, sent, exchange)) {
      const what = `the key ${show(key)} may be read into ${propertyOf(taker)}, which has it as an alias.`;
      return this.report(field, {
        kind: "dropped",
        subject: "alias",
        what,
        remedy: "Give each field a key of its own.",
      });
    }
    const successor = this.read.find((each) => !each.tag && propertyOf(each) === propertyOf(field));
    const remedy = (): string => {
      if (field.tag === "class") return "Keep the typeKey, and the subclasses.";
      if (unread) return `Its field is not read now, because of its json option. Remove that if clients send the key.`;
      if (wanted.layout) return "Keep that part of the type.";
      if (!successor) return `If its field was renamed, ${keepKey(key)}`;
      return `Its field has the key ${show(successor.key)} now, so ${keepKey(key)}`;
    };
    const what = wanted.layout === "tuple" ? `the item ${key}` : `the key ${show(key)}`;
    const asOther = field.tag === "class" && !isRefused ? `, so ${sent.name} would be read as ${wordsFor(wanted)}` : "";
    const fate = !isRefused ? "skipped" : wanted.layout ? "refused" : 'refused, as unknownFields is "refuse"';
    this.report(
      { key },
      {
        kind: isRefused ? "unreadable" : "dropped",
        subject: "key",
        what: `${what} would be ${fate}${asOther}.`,
        remedy: remedy(),
        // Only a fallback is meant to stand in for a subclass.
        isNews: !isRefused && field.tag !== "class",
      },
    );
  }

  /** The sender may leave the key out. `source` is its field, if it has one. */
  private missingKey(target: ContractField, source: ContractField | undefined): void {
    const { key, missing, tag } = target;
    const lacks = `the key ${show(key)} ${source ? "may be" : "is"} missing`;
    if (missing === undefined) {
      const remedy =
        tag === "class"
          ? "A class needs its tag once it has a subclass or a typeKey. Keep the old typeKey, or give the base class fallback: true."
          : `Give its field a default, or make it optional${source ? "" : ", or list its earlier name in aliases"}.`;
      return this.report(target, {
        kind: "unreadable",
        subject: "missing",
        what: `${lacks}, and is required.`,
        remedy,
      });
    }
    if (this.exchange.io === "input" || tag) return;
    const { added } = this;
    const renamed = added.find((field) => propertyOf(field) === propertyOf(target) || field.aliases?.includes(key));
    // A client is used to an optional key being absent. But one that goes as another comes may have been renamed.
    if (target.isOmissible && (source || added.length === 0)) return;
    const successor = renamed ? "is called" : target.isOmissible && "is gone, and may be called";
    const what = successor ? `the key ${show(key)} ${successor} ${show((renamed ?? added[0]).key)} now` : lacks;
    this.report(target, {
      kind: "dropped",
      subject: "missing",
      what: `${what}, so it would be read as ${wordsForDefault(missing)}.`,
      remedy: "Keep writing it.",
    });
  }
}
