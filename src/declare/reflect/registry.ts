import type { ClassTable } from "../../engine/classes/contracts";
import { notSerializable } from "../../engine/classes/family";
import { builtInShape, isSchema } from "../../engine/classes/linker";
import { annotatedBinding, overrideBinding } from "../../engine/classes/override";
import { nameOf } from "../../engine/classes/shared";
import { absorb, BindingTable, defaultTable } from "../../engine/classes/table";
import { SchemaError } from "../../base/errors/errors";
import { show } from "../../base/errors/show";
import { checkAliases } from "../schema/field-options";
import { Schema } from "../schema/schema";
import type { Declared } from "../../engine/shape/declared";
import { type Class, extendsOrIs, isObject } from "../../base/support/objects";
import { checkStatic, protocolBinding } from "./protocol/chain";
import type { Protocol } from "./protocol/protocol";

/** The options of `registerSchema` and `registerHierarchySchema`. */
export interface RegisterOptions {
  /** The name that the class is stored under, which no minifier changes. */
  readonly name?: string;
  /** Earlier names, for reading old data. */
  readonly aliases?: readonly string[];
}

function checkClass(Given: unknown, caller: string): void {
  if (typeof Given === "function" && Given.prototype !== undefined) return;
  throw new SchemaError(`${caller}() takes a class first, got ${show(Given)}.`);
}

function override(
  table: ClassTable,
  Bound: Class,
  schema: unknown,
  withSubclasses: boolean,
  options?: RegisterOptions,
): void {
  checkClass(Bound, withSubclasses ? "registerHierarchySchema" : "registerSchema");
  if (!isSchema(schema))
    throw new SchemaError(`The schema for ${nameOf(Bound)} must be a schema, got ${show(schema)}.`);
  const migrating = withSubclasses ? undefined : annotatedBinding(Bound, schema);
  const { name, aliases } = options ?? {};
  checkAliases(aliases);
  if (name !== undefined && (typeof name !== "string" || name === ""))
    throw new SchemaError(`The name for ${nameOf(Bound)} must be a string that is not empty, got ${show(name)}.`);
  // Its own schema is stored as the decorators say, whatever the registration would call it.
  if (schema.named?.basedOn?.Owner === Bound && (name ?? aliases) !== undefined)
    throw new SchemaError(`${nameOf(Bound)} keeps its own schema, so name it with @AsType(name, { aliases }).`);
  const rename = (own: readonly string[]): string[] => [name ?? own[0], ...(aliases ?? []), ...own];
  table.register(Bound, migrating ?? overrideBinding(schema, rename), withSubclasses);
}

function schemaIn<T>(table: ClassTable, Wanted: Class<T>): Schema<T> {
  checkClass(Wanted, "schemaOfClass");
  const bound = table.boundClassOf(Wanted);
  if (bound) {
    table.markKnown(bound.Owner);
    return bound.binding.schema(bound.Owner, table) as Schema<T>;
  }
  if (builtInShape(Wanted, table.linker)) return new Schema((linker) => builtInShape(Wanted, linker) as Declared);
  throw new SchemaError(notSerializable(Wanted));
}

function defineIn<T>(table: ClassTable, Bound: Class<T>, given: Protocol<T>): void {
  checkClass(Bound, "defineProtocol");
  const protocol = given as Protocol<unknown>;
  const refuse = (reason: string): never => {
    throw new SchemaError(`The protocol of ${nameOf(Bound)} ${reason}`);
  };
  if (!isObject(given) || !(protocol.write ?? protocol.read)) refuse("needs write(out, value), read(input) or both.");
  if (protocol.fallback && !protocol.read) refuse("is a fallback, so it needs a read.");
  if (protocol.static && !protocol.write) refuse("is static, so it needs a write.");
  if (protocol.name === "") refuse("has an empty name.");
  checkAliases(protocol.aliases);
  // Tried on a copy, so that a refused protocol leaves the table as it was.
  const trial = new BindingTable();
  const binding = protocolBinding(protocol);
  for (const [Each, each] of [...table.exact, [Bound, binding] as const]) trial.exact.set(Each, each);
  for (const Each of trial.exact.keys()) if (extendsOrIs(Each, Bound)) checkStatic(trial, Each);
  table.register(Bound, binding);
}

/**
 * Knows how classes are stored. Pass one as the `registry` option to keep overrides apart. By name alone, a new
 * registry builds only the classes that were registered in it or used with it.
 */
export class SchemaRegistry {
  /** @internal */ table: ClassTable = new BindingTable();

  /** The schema of a class: the registered one, or else the one that its decorators describe. */
  schemaOfClass<T>(Wanted: Class<T>): Schema<T> {
    return schemaIn(this.table, Wanted);
  }

  /** Overrides how a class is stored, also inside other classes. Open channels and declarations keep their schema. */
  registerSchema<T>(Bound: Class<T>, schema: Schema<NoInfer<T>>, options?: RegisterOptions): void {
    override(this.table, Bound, schema, false, options);
  }

  /** Like `registerSchema`, for subclasses too. The exact class wins, then the nearest base. */
  registerHierarchySchema<T>(Base: Class<T>, schema: Schema<NoInfer<T>>, options?: RegisterOptions): void {
    override(this.table, Base, schema, true, options);
  }

  /** Stores a class with hand-written functions. */
  defineProtocol<T>(Bound: Class<T>, protocol: Protocol<NoInfer<T>>): void {
    defineIn(this.table, Bound, protocol);
  }

  /** Adds all that another registry knows now. Two different schemas for one class are an error, and nothing is added. */
  import(other: SchemaRegistry): this {
    if (!other?.table) throw new SchemaError(`import() takes a SchemaRegistry, got ${show(other)}.`);
    absorb(this.table, other.table);
    return this;
  }
}

/** The registry that is used when none is given. It knows every `@Container`. */
export const defaultRegistry: SchemaRegistry = /* @__PURE__ */ Object.assign(/* @__PURE__ */ new SchemaRegistry(), {
  table: defaultTable,
});

/** The schema of a class in the default registry. */
export function schemaOfClass<T>(Wanted: Class<T>): Schema<T> {
  return schemaIn(defaultTable, Wanted);
}

/** Overrides how a class is stored, in the default registry. */
export function registerSchema<T>(Bound: Class<T>, schema: Schema<NoInfer<T>>, options?: RegisterOptions): void {
  override(defaultTable, Bound, schema, false, options);
}

/** Overrides how a class and its subclasses are stored, in the default registry. */
export function registerHierarchySchema<T>(
  Base: Class<T>,
  schema: Schema<NoInfer<T>>,
  options?: RegisterOptions,
): void {
  override(defaultTable, Base, schema, true, options);
}

/** Stores a class with hand-written functions, in the default registry. */
export function defineProtocol<T>(Bound: Class<T>, protocol: Protocol<NoInfer<T>>): void {
  defineIn(defaultTable, Bound, protocol);
}
