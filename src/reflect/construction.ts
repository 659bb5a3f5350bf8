import { nameOf } from "../classes/shared";
import { setField } from "../codec/closures/struct";
import { SchemaError } from "../errors/errors";
import { show } from "../errors/show";
import type { Build } from "../shape/shape";
import { ancestorsOf, type Class, isObject, type Properties, setProperty } from "../shape/values";
import { classRecord, type FieldRecord, ownFields } from "./metadata";

type Constructor = new (...args: unknown[]) => unknown;

/** A `make` function finds a hole, not `undefined`, where old data lacks a field. */
function assignFields(
  instance: unknown,
  fields: readonly FieldRecord[],
  values: unknown[],
  skip: readonly number[] = [],
): unknown {
  values.forEach((value, index) => {
    if (!skip.includes(index)) setField(fields[index], instance, value);
  });
  return instance;
}

function throughCreate(Owner: Class, fields: readonly FieldRecord[], create: (fields: Properties) => unknown): Build {
  const make = (values: unknown[]): unknown => {
    const named: Properties = {};
    values.forEach((value, index) => setProperty(named, fields[index].key, value));
    const instance = create(named);
    if (isObject(instance)) return instance;
    throw new SchemaError(`The create function of ${nameOf(Owner)} must return an instance, got ${show(instance)}.`);
  };
  return { how: "call", make, initialises: true };
}

function throughConstructor(Owner: Class, fields: readonly FieldRecord[], parameters: readonly FieldRecord[]): Build {
  const count = Math.max(Owner.length, ...parameters.map(({ parameter = 0 }) => parameter + 1));
  const sources = Array.from({ length: count }, (_, position) => {
    const key = parameters.find(({ parameter }) => parameter === position)?.key;
    if (key !== undefined || position >= Owner.length) return fields.findIndex((field) => field.key === key);
    throw new SchemaError(
      `Constructor parameter ${position} of ${nameOf(Owner)} has no @Field. Mark it, or use @Container({ create }).`,
    );
  });
  const make = (values: unknown[]): unknown =>
    assignFields(new (Owner as Constructor)(...sources.map((index) => values[index])), fields, values, sources);
  return { how: "call", make, initialises: true };
}

/** Chooses how instances of a decorated class are built. */
export function buildOf(Owner: Class, fields: readonly FieldRecord[]): Build {
  const { create } = classRecord(Owner);
  if (create) return throughCreate(Owner, fields, create);
  const chain = [Owner, ...ancestorsOf(Owner)];
  const Collection = chain.find((Each) => ([Array, Map, Set, Date] as unknown[]).includes(Each));
  if (Collection) {
    throw new SchemaError(
      `${nameOf(Owner)} extends ${Collection.name}, whose contents are not fields and would be lost. ` +
        "Use registerSchema(), or a getter field with @Container({ create }).",
    );
  }
  const parameters = ownFields(Owner).filter((field) => field.parameter !== undefined);
  if (parameters.length > 0) return throughConstructor(Owner, fields, parameters);
  const construct = chain.every((Each) => Each.length === 0);
  if (!fields.some((field) => field.access)) return { how: "assign", Class: Owner, construct };
  const blank = (): unknown => (construct ? new (Owner as Constructor)() : Object.create(Owner.prototype));
  return { how: "call", make: (values) => assignFields(blank(), fields, values), initialises: true };
}
