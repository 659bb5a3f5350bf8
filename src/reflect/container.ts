import { declareClass } from "../classes/shared";
import { SchemaError } from "../errors/errors";
import { show } from "../errors/show";
import type { Class } from "../shape/values";
import { decoratedBinding } from "./derive";
import { checkAliases } from "./field";
import { type ClassRecord, recordClass } from "./metadata";

/** A class decorator in both dialects, which also works as a plain call. */
export type ContainerDecorator = (target: Class, context?: { readonly kind: "class" }) => void;

/** The options of `@Container`. */
export interface ContainerOptions<Fields = Record<string, never>> {
  /** Builds an instance from its fields, keyed by property name. Annotate the parameter to have it checked. */
  readonly create?: (fields: Fields) => object;
  /** Makes the class typed, and reads a subclass that the reader does not know as this class. */
  readonly fallback?: boolean;
  /** Earlier type names, for reading old data. */
  readonly aliases?: readonly string[];
}

function recording(decorator: string, facts: ClassRecord): ContainerDecorator {
  checkAliases(facts.aliases);
  return (target, context) => {
    if (typeof target !== "function" || (context !== undefined && context.kind !== "class")) {
      throw new SchemaError(`@${decorator} goes on a class. Mark its properties with @Field.`);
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
  const { create, fallback, aliases } = given ?? {};
  return recording("Container", { container: true, create: create as ClassRecord["create"], fallback, aliases });
}

/** Gives a class a type name that survives renaming and minifying, and lets fields of its type hold subclasses. */
export function AsType(name: string, options?: { readonly aliases?: readonly string[] }): ContainerDecorator {
  if (typeof name !== "string" || name === "") {
    throw new SchemaError(`@AsType takes a name, as in @AsType("Pose2d"), got ${show(name)}.`);
  }
  return recording("AsType", { typeName: name, aliases: options?.aliases });
}
