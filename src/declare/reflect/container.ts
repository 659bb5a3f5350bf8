import { declareClass } from "../../engine/classes/changes";
import { SchemaError } from "../../base/errors/errors";
import { show } from "../../base/errors/show";
import { checkAliases } from "../schema/field-options";
import type { Type } from "../schema/schema";
import { type Class, isPlainObject, type Properties } from "../../base/support/objects";
import { decoratedBinding } from "./derive";
import { Field, type FieldOptions } from "./field";
import { type ClassRecord, exposeMetadata, recordClass } from "./metadata";

/** A standard or legacy class decorator, which also works as a plain call. */
export type ContainerDecorator = (target: Class, context?: { readonly kind: "class" }) => void;

/** The options of `@Container`. */
export interface ContainerOptions<Fields = Record<string, never>> {
  /** Builds an instance from its fields, keyed by property name. Annotate the parameter to have it checked. */
  readonly create?: (fields: Fields) => object;
  /** Builds an instance with `new` and no arguments, whatever the constructors declare. Subclasses inherit this. */
  readonly construct?: boolean;
  /** No reader builds this class itself, and an instance of it cannot be written. Subclasses do not inherit this. */
  readonly abstract?: boolean;
  /** Makes the class typed. In JSON, it and its subclasses always have their type name under this key. */
  readonly typeKey?: string;
  /** Makes the class typed, and reads a subclass that the reader does not know as this class. */
  readonly fallback?: boolean;
  /** Earlier type names, for reading old data. */
  readonly aliases?: readonly string[];
  /** Properties that cannot take `@Field`, such as those of a base class from elsewhere: a type, or `[type, options]`. */
  readonly fields?: Readonly<Record<string, Type | readonly [Type, FieldOptions]>>;
}

function recording(decorator: string, facts: ClassRecord, fields: ContainerOptions["fields"] = {}): ContainerDecorator {
  checkAliases(facts.aliases);
  if (!isPlainObject(fields)) throw new SchemaError(`fields is an object of schemas, got ${show(fields)}.`);
  return (target, context) => {
    if (typeof target !== "function" || (context !== undefined && context.kind !== "class")) {
      throw new SchemaError(`@${decorator} goes on a class. Mark its properties with @Field.`);
    }
    if (context) exposeMetadata(target, context);
    for (const [key, field] of Object.entries(fields)) {
      const [type, options] = (Array.isArray(field) ? field : [field]) as [Type, FieldOptions?];
      Field(type, options)(target.prototype as Properties, key);
    }
    recordClass(target, facts);
    declareClass(target, decoratedBinding(target));
  };
}

/** Makes a class serializable. Its `@Field` properties are stored. */
export function Container(target: Class, context?: { readonly kind: "class" }): void;
/** Makes a class serializable. Its `@Field` properties are stored. */
export function Container<Fields = Record<string, never>>(options?: ContainerOptions<Fields>): ContainerDecorator;
export function Container(
  given?: Class | ContainerOptions,
  context?: { readonly kind: "class" },
): ContainerDecorator | void {
  if (typeof given === "function" || context !== undefined) {
    return recording("Container", { container: true })(given as Class, context);
  }
  const { create, construct, abstract, typeKey, fallback, aliases, fields } = given ?? {};
  if (typeKey !== undefined && (typeof typeKey !== "string" || typeKey === ""))
    throw new SchemaError(`typeKey is the name of a key, such as "kind", got ${show(typeKey)}.`);
  if (abstract && fallback) throw new SchemaError("A fallback is built by readers, so it cannot be abstract.");
  if (construct && create) throw new SchemaError("create and construct both say how to build the class. Keep one.");
  return recording(
    "Container",
    { container: true, create: create as ClassRecord["create"], construct, abstract, typeKey, fallback, aliases },
    fields,
  );
}

/** Gives a class a type name that survives renaming and minifying, and lets fields of its type hold subclasses. */
export function AsType(name: string, options?: { readonly aliases?: readonly string[] }): ContainerDecorator {
  if (typeof name !== "string" || name === "") {
    throw new SchemaError(`@AsType takes a name, as in @AsType("Pose2d"), got ${show(name)}.`);
  }
  return recording("AsType", { typeName: name, aliases: options?.aliases });
}
