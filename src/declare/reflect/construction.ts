import { SchemaError } from "../../base/errors/errors";
import { show } from "../../base/errors/show";
import {
  ancestorsOf,
  type Class,
  getProperty,
  hasSetter,
  isPlatformClass,
  setProperty,
} from "../../base/support/objects";
import { nameOf } from "../../engine/classes/shared";
import type { Build } from "../../engine/shape/building";
import { blankError } from "../../engine/shape/built-ins";
import type { DeclaredField } from "../../engine/shape/declared";
import { throughCreate } from "./create";
import { classRecord, type FieldRecord, ownFields } from "./metadata";

type Constructor = new (...args: unknown[]) => unknown;

function throughConstructor(Owner: Class, parameters: readonly FieldRecord[]): Build {
  const count = Math.max(Owner.length, ...parameters.map(({ parameter = 0 }) => parameter + 1));
  const needs = Array.from({ length: count }, (_, position) => {
    const key = parameters.find(({ parameter }) => parameter === position)?.key;
    if (key !== undefined || position >= Owner.length) return key;
    throw new SchemaError(
      `Constructor parameter ${position} of ${nameOf(Owner)} has no @Field. Mark it, or use @Container({ create }).`,
    );
  });
  return { how: "start", needs, required: Owner.length, start: (args) => new (Owner as Constructor)(...args) };
}

/** A parameter's field is named by hand, and under a wrong name it would be stored as absent. */
export function withCheckedProperty(Owner: Class, field: FieldRecord): FieldRecord {
  const { key, parameter } = field;
  if (parameter === undefined) return field;
  const properties = [Owner, ...ancestorsOf(Owner)].flatMap(
    (Each) => String(Each).match(/(?<=this\.)[\p{ID_Continue}$]+/gu) ?? [],
  );
  // A constructor may leave its property unset.
  if (properties.includes(key)) return field;
  const get = (instance: unknown): unknown => {
    if (key in (instance as object)) return getProperty(instance, key);
    throw new SchemaError(
      `${nameOf(Owner)} has no property ${show(key)} for constructor parameter ${parameter}. Give its @Field the name ` +
        "of the property. For another stored name, mark the property itself and use @Container({ create }).",
    );
  };
  return { ...field, access: { get, set: (instance, value) => setProperty(instance, key, value) } };
}

/** A `readOnly` getter with no setter is computed from the other fields, so its stored value is not assigned. */
export function withComputedGetter(Owner: Class, field: FieldRecord): FieldRecord {
  const { key, json, access } = field;
  const prototype = Owner.prototype as object;
  const holder = [Owner, ...ancestorsOf(Owner)].find((Each) => Object.hasOwn(Each.prototype as object, key));
  const isGetter = holder && Object.getOwnPropertyDescriptor(holder.prototype, key)?.get !== undefined;
  if (json !== "readOnly" || access || !isGetter || hasSetter(prototype, key)) return field;
  return { ...field, access: { get: (instance) => getProperty(instance, key), set() {} } };
}

/** Whether running the constructor gives an instance of these built-in classes all that it had. */
function constructorRestores(builtIns: readonly Class[], getsFields: boolean): boolean {
  const names = builtIns.map((Each) => Each.name);
  if (names.includes("EventTarget")) return true;
  return getsFields && !names.some((name) => /Array|DataView|^Weak/.test(name));
}

function unreadable(Owner: Class, BuiltIn: Class): Build {
  const start = (): never => {
    throw new SchemaError(
      `${nameOf(Owner)} extends ${BuiltIn.name}, whose state is not in its fields and cannot be restored. ` +
        "Build it with @Container({ create }), or override it with registerSchema().",
    );
  };
  return { how: "start", needs: [], start };
}

/** A real error, though its constructor is skipped. */
function asError(Owner: Class, BuiltIn: Class, fields: readonly FieldRecord[]): Build {
  const hidden = ["message", "stack", "cause"].filter((key) => fields.some((field) => field.key === key));
  const ownHidden = hidden.filter((key) => !hasSetter(Owner.prototype as object, key));
  const start = (): unknown => {
    const error = blankError(BuiltIn, Owner);
    for (const key of ownHidden) Object.defineProperty(error, key, { writable: true, configurable: true });
    return error;
  };
  return { how: "start", needs: [], start };
}

/** Chooses how instances of a decorated class are built. `linked` is the list that will hold its fields with their types. */
export function buildOf(Owner: Class, fields: readonly FieldRecord[], linked: readonly DeclaredField[] = []): Build {
  const { create } = classRecord(Owner);
  if (create) return throughCreate(Owner, linked, create);
  const chain = [Owner, ...ancestorsOf(Owner)];
  const Collection = chain.find((Each) => ([Array, Map, Set, Date] as unknown[]).includes(Each));
  if (Collection) {
    throw new SchemaError(
      `${nameOf(Owner)} extends ${Collection.name}, whose contents are not fields and would be lost. ` +
        "Use registerSchema(), or a getter field with @Container({ create }).",
    );
  }
  const parameters = ownFields(Owner).filter((field) => field.parameter !== undefined);
  const isAsked = chain.map((Each) => classRecord(Each).construct).find((each) => each !== undefined);
  const construct = isAsked || chain.every((Each) => Each.length === 0);
  const builtIns = chain.slice(1).filter(isPlatformClass);
  const isError =
    builtIns.some((Each) => Each.name === "Error") && builtIns.every((Each) => Each.name.endsWith("Error"));
  if (builtIns.length > 0 && !isError) {
    const runs = construct || parameters.length > 0;
    if (!runs || !constructorRestores(builtIns, parameters.length > 0)) return unreadable(Owner, builtIns[0]);
  }
  if (parameters.length > 0) return throughConstructor(Owner, parameters);
  if (isError && !isAsked) return asError(Owner, builtIns[0], fields);
  if (!fields.some((field) => field.access)) return { how: "assign", Class: Owner, construct };
  return {
    how: "start",
    needs: [],
    start: () => (construct ? new (Owner as Constructor)() : Object.create(Owner.prototype)),
  };
}
