import { getField, setField } from "../codec/assembly";
import { DecodeError } from "../errors/errors";
import { stepInto } from "../errors/path";
import { show } from "../errors/show";
import { describe } from "../shape/describe";
import { SCALARS } from "../shape/scalars";
import type { FieldShape, Shape, StructShape } from "../shape/shape";
import { unitShape } from "../shape/struct";
import { mismatch } from "./mismatch";

/** For each stored field, the index of today's field that takes it, or -1. A name wins over an alias. */
export function matchFields(stored: StructShape, wanted: StructShape): number[] {
  const positions = new Map(stored.fields.map(({ name }, position) => [name, position]));
  const targets = stored.fields.map(() => -1);
  wanted.fields.forEach(({ name, aliases = [] }, index) => {
    const found = [name, ...aliases].find((each) => positions.has(each));
    if (found !== undefined) targets[positions.get(found) as number] = index;
  });
  return targets;
}

/** Makes the value that says "nothing" in this shape, if it has one. */
function absentMaker(shape: Shape): (() => unknown) | undefined {
  if (shape.kind === "optional") return () => shape.absent;
  if (shape.kind === "dynamic") return () => undefined;
  if (shape.kind !== "mapped") return undefined;
  const base = absentMaker(shape.base);
  return base && (() => shape.fromBase(base()));
}

/** Whether the field has a value for data that lacks it, without counting on an initialiser. */
export function canBeAdded(field: FieldShape): boolean {
  return field.default !== undefined || absentMaker(field.shape) !== undefined;
}

export function missingField({ name }: FieldShape): DecodeError {
  return new DecodeError(
    `the stored data has no field ${show(name)}. Give it a default, make it nullable, or list its earlier name in aliases.`,
    { code: "type-mismatch" },
  );
}

function valueForAdded(field: FieldShape): unknown {
  const make = field.default ?? absentMaker(field.shape);
  if (!make) throw missingField(field);
  return make();
}

/** Whether making the object may give its fields values of their own. */
export function hasInitialisers({ build, owner }: StructShape): boolean {
  return build.how === "call" ? build.initialises === true : owner !== undefined;
}

export function addedFields(wanted: StructShape, targets: readonly number[]): FieldShape[] {
  const taken = new Set(targets);
  return wanted.fields.filter((_, index) => !taken.has(index));
}

/** A field that takes no bytes, so that its value is assigned in its turn like that of a stored one. */
function suppliedField(field: FieldShape): FieldShape {
  const read = (): unknown => valueForAdded(field);
  return { ...field, shape: { ...SCALARS.int, name: "supplied", bits: undefined, size: 0, read } };
}

/** What it takes to build today's object from the stored fields, given what `matchFields` found. */
export function evolvedParts(
  wanted: StructShape,
  targets: readonly number[],
): Pick<StructShape, "build" | "finish"> & { readonly moreFields: FieldShape[] } {
  const { build, fields } = wanted;
  const added = addedFields(wanted, targets);
  const late = hasInitialisers(wanted) ? added.filter((field) => !field.default) : [];
  const early = added.filter((field) => field.default ?? !hasInitialisers(wanted));
  const finish = (built: unknown): void => {
    for (const field of late) {
      if (getField(field, built) === undefined)
        setField(
          field,
          built,
          stepInto(field.key, () => valueForAdded(field)),
        );
    }
  };
  // A struct with no fields has a form of its own on the wire, which a unit reads.
  const filler = targets.length === 0 && early.length > 0 ? [{ name: "", key: undefined, shape: unitShape(null) }] : [];
  const parts = { moreFields: [...filler, ...early.map(suppliedField)], finish: late.length > 0 ? finish : undefined };
  const places = [...targets, ...filler.map(() => -1), ...early.map((field) => fields.indexOf(field))];
  if (build.how !== "call" || (late.length === 0 && places.every((place, position) => place === position)))
    return { ...parts, build };
  const make = (stored: unknown[]): unknown => {
    const values = new Array<unknown>(fields.length);
    for (let position = 0; position < places.length; position++) {
      if (places[position] >= 0) values[places[position]] = stored[position];
    }
    return build.make(values);
  };
  return { ...parts, build: { how: "call", make } };
}

export function fieldNamesKey({ fields }: StructShape): string {
  return JSON.stringify(fields.map((field) => field.name).sort());
}

const MINIFIED_LENGTH = 3;

/** A minifier may give one class the name that another had. The fields show it, if they differ. */
export function refuseSwappedName(stored: StructShape, named: StructShape, others: () => readonly Shape[]): void {
  const targets = named.lookalikes && stored.name === named.name ? matchFields(stored, named) : [];
  if (!targets.includes(-1)) return;
  // A class may just as well have lost a field that its sibling still has. Only a short name speaks against that.
  if (addedFields(named, targets).every(canBeAdded) && (named.name as string).length > MINIFIED_LENGTH) return;
  const fits = (other: Shape): boolean =>
    other.kind === "struct" &&
    other.lookalikes !== undefined &&
    other.name !== named.name &&
    fieldNamesKey(other) === fieldNamesKey(stored);
  const other = others().find(fits);
  if (!other) return;
  throw mismatch(
    stored,
    named,
    `Its fields are those of ${describe(other)}, so a minifier may have swapped their names. Give each class an @AsType name.`,
  );
}
