import { supplierOf } from "../codec/values/absence";
import { getField, starter } from "../codec/values/assembly";
import { misfitOf } from "../codec/values/check";
import { checkMade } from "../codec/values/made-values";
import { FAILED, tried } from "../codec/values/read-back";
import { DEFAULT_SETTINGS } from "../shape/building";
import type { Declared, DeclaredField, DeclaredStruct } from "../shape/declared";
import { describe } from "../shape/describe";
import type { StoredStruct } from "../shape/stored";
import type { StructWire } from "../shape/wire";
import { cached } from "../../base/support/collections";

/** The name under which the data has the field, if it has it. The field's own name wins over an alias. */
export function storedNameOf(
  { name, aliases = [] }: DeclaredField,
  isStored: (name: string) => boolean,
): string | undefined {
  return isStored(name) ? name : aliases.find(isStored);
}

/** For each stored field, the index of today's field that takes it, or -1. */
export function matchFields(stored: StructWire<{ readonly name: string }>, wanted: DeclaredStruct): number[] {
  const positions = new Map(stored.fields.map(({ name }, position) => [name, position]));
  const targets = stored.fields.map(() => -1);
  wanted.fields.forEach((field, index) => {
    const found = storedNameOf(field, (name) => positions.has(name));
    if (found !== undefined) targets[positions.get(found) as number] = index;
  });
  return targets;
}

export function addedFields(wanted: DeclaredStruct, targets: readonly number[]): DeclaredField[] {
  const taken = new Set(targets);
  return wanted.fields.filter((_, index) => !taken.has(index));
}

/** Whether making the object may give its fields values of their own. */
export function hasInitialisers({ build, owner }: DeclaredStruct): boolean {
  return build.how === "call" ? build.watch !== undefined : owner !== undefined;
}

const initialised = new WeakMap<DeclaredStruct, Set<DeclaredField>>();

/** Whether the class gives the field a valid value by itself. To find out, one instance is made from no fields, once. */
export function initialises(wanted: DeclaredStruct, field: DeclaredField): boolean {
  const findAll = (): Set<DeclaredField> => {
    const blank = tried(() => starter(wanted)([], DEFAULT_SETTINGS));
    const values = wanted.fields.map((each) => (blank === FAILED ? FAILED : tried(() => getField(each, blank))));
    const valueFrom = (index: number, argument: unknown): unknown =>
      getField(wanted.fields[index], starter(wanted)(Object.assign([], { [index]: argument }), DEFAULT_SETTINGS));
    const isInitial = (each: DeclaredField, index: number): boolean =>
      values[index] !== FAILED &&
      values[index] !== undefined &&
      tried(() => checkMade(each.shape, values[index])) !== FAILED &&
      !(takesFields(wanted) && isMadeFromNothing(each, values[index], (argument) => valueFrom(index, argument)));
    return new Set(wanted.fields.filter(isInitial));
  };
  return hasInitialisers(wanted) && cached(initialised, wanted, findAll).has(field);
}

/** Whether data may lack the field. */
export function canBeAdded(wanted: DeclaredStruct, field: DeclaredField): boolean {
  return supplierOf(field) !== undefined || initialises(wanted, field);
}

export function fieldNamesKey({ fields }: StructWire<{ readonly name: string }>): string {
  return JSON.stringify(fields.map((field) => field.name).sort());
}

const MINIFIED_LENGTH = 3;

/** A minifier may give one class the name that another had. If the fields show that, this says so. */
export function swappedName(
  stored: StoredStruct,
  named: DeclaredStruct,
  others: () => readonly Declared[],
): string | undefined {
  const targets = named.lookalikes && stored.name === named.name ? matchFields(stored, named) : [];
  if (!targets.includes(-1)) return undefined;
  // A class may just as well have lost a field that its sibling still has. Only a short name speaks against that.
  if (addedFields(named, targets).every(supplierOf) && (named.name as string).length > MINIFIED_LENGTH)
    return undefined;
  const other = others().find(
    (each) =>
      each.kind === "struct" &&
      each.lookalikes &&
      each.name !== named.name &&
      fieldNamesKey(each) === fieldNamesKey(stored),
  );
  return (
    other &&
    `Its fields are those of ${describe(other)}, so a minifier may have swapped their names. Give each class an @AsType name.`
  );
}

const takesFields = ({ build }: DeclaredStruct): boolean =>
  build.how === "call" || (build.how === "start" && build.needs.length > 0);

/**
 * Whether code that was not given a field has worked its value out from `undefined`, and so has no default for it.
 * `valueFrom` runs that code again with an argument for the field, and returns what the field is then.
 */
export function isMadeFromNothing(
  { shape }: DeclaredField,
  value: unknown,
  valueFrom: (argument: unknown) => unknown,
): boolean {
  if (Number.isNaN(value) || misfitOf(shape, value) !== undefined) return true;
  if (typeof value !== "string") return false;
  // Any string may be a real one, so this watches the code. The argument turns into the same text as `undefined` does.
  let isTurnedIntoText = false;
  const argument = Object.assign(new String(undefined), {
    [Symbol.toPrimitive]: () => ((isTurnedIntoText = true), String(undefined)),
  });
  const result = tried(() => valueFrom(argument));
  if (!isTurnedIntoText || result === FAILED) return false;
  // Code that tidies a real default, as by trimming it, gives another result here, and leaves that default as it is.
  return result === value || tried(() => valueFrom(value)) !== value;
}
