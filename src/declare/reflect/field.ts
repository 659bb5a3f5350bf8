import { SchemaError } from "../../base/errors/errors";
import type { Access } from "../../engine/shape/building";
import { memberOptions, type MemberOptions } from "../schema/field-options";
import type { Infer, Type } from "../schema/schema";
import { isObject, isPlainObject } from "../../base/support/objects";
import { type FieldRecord, recordField } from "./metadata";

/** The options of `@Field`. */
export interface FieldOptions<T = unknown> extends MemberOptions<T> {
  /** The name on the wire, where it differs from the property's. A constructor parameter must have it. */
  readonly name?: string;
}

/** Shows up in the compile error for a schema that does not fit its property. */
export interface SchemaDoesNotFit<Property, Value> {
  readonly property: Property;
  readonly schema: Value;
}

/** `unknown` if a property can hold a schema's values. Either may be the narrower, but absence must be declared. */
export type Fits<Property, Value> = unknown extends Property
  ? unknown
  : [Property] extends [Value | Readonly<Value>]
    ? unknown
    : [Value, Extract<Property, null | undefined>] extends [Property, Value]
      ? unknown
      : SchemaDoesNotFit<Property, Value>;

/** The type of the property that a decorator is called for, whether it is a standard or a legacy one. */
export type PropertyOf<Owner, Key> = Key extends keyof Owner
  ? Owner[Key]
  : Key extends { access: { get(owner: never): infer Property } | { set(owner: never, value: infer Property): void } }
    ? Property
    : unknown;

/** What `@Field(…)` returns: a standard or legacy decorator, which refuses a property of another type. */
export interface FieldDecorator<T> {
  <This, Property>(
    target: unknown,
    context: (
      | ClassFieldDecoratorContext<This, Property>
      | ClassAccessorDecoratorContext<This, Property>
      | ClassGetterDecoratorContext<This, Property>
      | ClassSetterDecoratorContext<This, Property>
    ) &
      Fits<Property, T>,
  ): void;
  (target: object, key: undefined, parameterIndex: number): void;
  // Plain assignability, which unlike `Fits` can be decided for a type parameter.
  <Key extends string>(target: Record<NoInfer<Key>, T>, key: Key, descriptor?: PropertyDescriptor): void;
  <Owner extends object, Key extends string>(
    // A private property is not in `keyof`, and so goes unchecked.
    target: Owner & (Key extends keyof Owner ? Fits<Owner[Key], T> : unknown),
    key: Key,
    descriptor?: PropertyDescriptor,
  ): void;
  // Of four or more overloads the compiler reports only the last. This one is there to name both types, for standard and for legacy decorators.
  <Owner, Key extends string | { readonly kind: "field" | "accessor" | "getter" | "setter" }>(
    target: Owner,
    key: Key & Fits<PropertyOf<Owner, Key>, T>,
    descriptor?: PropertyDescriptor,
  ): void;
}

interface StandardContext {
  readonly kind: string;
  readonly name: string | symbol;
  readonly static: boolean;
  readonly private: boolean;
  readonly metadata: object | undefined;
  readonly access: Access;
}

type Place = Pick<FieldRecord, "key" | "reflected" | "parameter" | "access"> & { readonly holder: object };

function refuse(key: unknown, reason: string): never {
  throw new SchemaError(`@Field on ${String(key)}: ${reason}`);
}

const ONLY_PROPERTIES = "only instance properties and accessors with a string name can be fields.";

/** Deno follows an earlier draft of the decorators, in which `get()` and `set(value)` find the instance in `this`. */
function privateAccess(access: Access): Access {
  if (access.set?.length !== 1) return access;
  return {
    get: (instance) => Reflect.apply(access.get, instance, []),
    set: (instance, value) => Reflect.apply(access.set, instance, [value]),
  };
}

function standardPlace(context: StandardContext): Place {
  const { kind, name: key, metadata } = context;
  if (context.static || typeof key !== "string" || kind === "method" || kind === "class") refuse(key, ONLY_PROPERTIES);
  if (!metadata) refuse(key, "the compiler gave no decorator metadata. Use TypeScript 5.2 or later.");
  if (context.private && (kind === "getter" || kind === "setter")) refuse(key, "mark the private field itself.");
  const access = context.private ? privateAccess(context.access) : undefined;
  return { holder: metadata, key, reflected: () => undefined, access };
}

function legacyPlace(target: object, key: unknown, detail: unknown, name: string | undefined): Place {
  if (typeof detail === "number" && key === undefined) {
    if (name === undefined)
      refuse(`constructor parameter ${detail}`, 'name its property, as in @Field(type, { name: "x" }).');
    const reflected = (): unknown => Reflect.getOwnMetadata("design:paramtypes", target)?.[detail];
    return { holder: target, key: name, parameter: detail, reflected };
  }
  const isMethod =
    typeof detail === "number" || typeof (detail as PropertyDescriptor | undefined)?.value === "function";
  if (!isObject(target) || typeof key !== "string" || isMethod) refuse(key, ONLY_PROPERTIES);
  return { holder: target.constructor, key, reflected: () => Reflect.getOwnMetadata("design:type", target, key) };
}

function adviceOnObject(notAType: object): string {
  const entries = Object.entries(notAType);
  const isEnum =
    entries.some(([key]) => key !== "name") && entries.every(([, value]) => /^(string|number)$/.test(typeof value));
  return isEnum
    ? "@Field takes a schema, and this looks like an enum: write @Field(enumOf(TheEnum))."
    : "@Field takes a type first: write @Field(schema, { …options }).";
}

let decoratorsMade = 0;

/** Marks a property to be stored, with the schema that `emitDecoratorMetadata` implies. */
export function Field(type?: undefined, options?: FieldOptions): FieldDecorator<unknown>;
/** Marks a property, a getter and setter pair or an `accessor` to be stored as `type`. */
export function Field<S extends Type>(type: S, options?: FieldOptions<Infer<S>>): FieldDecorator<Infer<S>>;
export function Field(type?: unknown, options: FieldOptions = {}): FieldDecorator<unknown> {
  if (!isObject(options) || "kind" in options) {
    throw new SchemaError("@Field needs parentheses: write @Field(schema), or @Field() to infer the schema.");
  }
  if (isPlainObject(type)) throw new SchemaError(adviceOnObject(type));
  const { name }: FieldOptions = options;
  const checked = memberOptions(options);
  // Standard decorators are applied to accessors before properties, but they are made in the order of the source.
  const rank = ++decoratorsMade;
  return (target: unknown, context: unknown, detail?: unknown): void => {
    const { holder, ...place } = isObject(context)
      ? standardPlace(context as unknown as StandardContext)
      : legacyPlace(target as object, context, detail, name);
    recordField(holder, {
      ...place,
      type,
      name: name ?? place.key,
      // The name of a constructor parameter only says which property it is.
      hasOwnName: name !== undefined && place.parameter === undefined,
      ...checked,
      rank: isObject(context) ? rank : undefined,
    });
  };
}
