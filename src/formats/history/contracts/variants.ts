import type { ConstantsForm, ContractField, Form, ObjectForm, Part } from "../../value/contract";
import { constantFor, fieldFor, formsOf, hasFallbackFor, isAny, tagIn } from "./alternatives";
import type { Exchange } from "./exchange";
import { jsonTypesOf, syntaxOf } from "./leaves";
import { isAlwaysSent, readFields, sentFields } from "./objects";

// Which variants of a union may get some JSON. In doubt, these functions say that a variant may.

export function sharesJsonType(sent: Form, wanted: Form, exchange: Exchange): boolean {
  const taken = jsonTypesOf(wanted, "reader", exchange);
  return jsonTypesOf(sent, "sender", exchange).some((type) => taken.includes(type));
}

/** A constant of the sender's object for which the reader's object has another. */
export interface Conflict {
  readonly source: ContractField;
  readonly target: ContractField;
  /** The reader's object is the fallback, and so takes that constant if no other variant does. */
  readonly hasFallback: boolean;
}

export function conflictOf(sent: Form, wanted: Form, exchange: Exchange): Conflict | undefined {
  if (sent.kind !== "object" || wanted.kind !== "object") return undefined;
  for (const source of sent.fields) {
    const ours = tagIn(source)?.constants[0];
    const target = ours && fieldFor(readFields(wanted, exchange), source.key);
    const theirs = target && tagIn(target);
    if (theirs && !constantFor(theirs, ours.json) && sentFields(sent, exchange).includes(source))
      return { source, target, hasFallback: hasFallbackFor(theirs, ours.json) };
  }
  return undefined;
}

const takesSome = ({ constants }: ConstantsForm, wanted: ConstantsForm): boolean =>
  constants.some(({ json }) => constantFor(wanted, json) || hasFallbackFor(wanted, json));

/** Looks at the outside of two forms alone. */
function mayMatch(sent: Form, wanted: Form, exchange: Exchange): boolean {
  if (sent.kind === "constants" && wanted.kind === "constants" && !exchange.reader.coerce)
    return takesSome(sent, wanted);
  const [ours, theirs] = [sent, wanted].map(syntaxOf);
  return (!ours || !theirs || ours === theirs) && sharesJsonType(sent, wanted, exchange);
}

function partsMayMatch(sent: Part, wanted: Part, exchange: Exchange): boolean {
  // `null` may stand for `undefined` or for a missing key, and a migration takes more than today's forms.
  if ([sent, wanted].every((part) => part.kind === "choice") || (wanted.kind === "choice" && wanted.olds)) return true;
  return formsOf(sent).some((ours) => formsOf(wanted).some((theirs) => mayMatch(ours, theirs, exchange)));
}

/** By "Which variant of a union reads an object" in the manual. `home` is the variant that is meant to read it. */
function objectMayGoTo(sent: ObjectForm, rival: ObjectForm, home: Form, exchange: Exchange): boolean {
  const [fields, read] = [sentFields(sent, exchange), readFields(rival, exchange)];
  const known = home.kind === "object" ? readFields(home, exchange) : fields;
  const isAlways = (field: ContractField): boolean => isAlwaysSent(field, sent, exchange);
  const conflict = conflictOf(sent, rival, exchange);
  if (conflict) {
    const isHomeTagged = fieldFor(known, conflict.source.key)?.tag !== undefined;
    const isCertain = isAlways(conflict.source) || conflict.target.missing === undefined;
    if (isCertain && (!conflict.hasFallback || isHomeTagged)) return false;
  }
  const sourceOf = (target: ContractField): ContractField | undefined =>
    fields.find(({ key, aliases = [] }) => [key, ...aliases].some((each) => fieldFor(read, each) === target));
  // A variant that knows a key more is tried alone, so a value of another type is then refused and goes nowhere else.
  const knowsMoreKeys = fields.some(({ key }) => !fieldFor(known, key) && fieldFor(rival.fields, key));
  const isOut = read.some((target) => {
    const source = sourceOf(target);
    if (!source) return target.missing === undefined;
    return (
      !knowsMoreKeys &&
      (target.missing === undefined || isAlways(source)) &&
      !partsMayMatch(source.part, target.part, exchange)
    );
  });
  const knowsFewerKeys =
    !knowsMoreKeys &&
    fields.some((field) => isAlways(field) && fieldFor(known, field.key) && !fieldFor(rival.fields, field.key));
  return !isOut && !knowsFewerKeys;
}

/** Whether some JSON that is meant for `home` may be read by `rival`. */
export function mayGoTo(sent: Form, rival: Form, home: Form, exchange: Exchange): boolean {
  if (!mayMatch(sent, rival, exchange)) return false;
  if (sent.kind === "object" && rival.kind === "object") return objectMayGoTo(sent, rival, home, exchange);
  // An empty collection is the same value for two variants of one kind.
  if (sent.kind === "list" && rival.kind === "list" && home.kind === "list" && rival.name === home.name)
    return partsMayMatch(sent.item, rival.item, exchange);
  return !(isAny(sent) && isAny(rival));
}

/** Whether the sender may send `{}`, and the reader takes that. */
export function takesEmptyObject(sent: Form, wanted: Form, exchange: Exchange): boolean {
  return (
    sent.kind === "object" &&
    wanted.kind === "object" &&
    !sentFields(sent, exchange).some((field) => isAlwaysSent(field, sent, exchange)) &&
    readFields(wanted, exchange).every(({ missing }) => missing !== undefined)
  );
}
