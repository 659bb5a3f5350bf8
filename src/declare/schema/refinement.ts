import { SchemaError } from "../../base/errors/errors";
import { isObject, isPlainObject } from "../../base/support/objects";
import type { Rule } from "../../engine/shape/building";
import type { Annotation } from "./annotations";
import { keywordRules } from "./keywords";

/** What is reported when a rule of `refine` is broken. */
export interface RuleOptions {
  readonly message?: string;
  /** The part of the value that is to blame, in property names and indexes. */
  readonly path?: readonly (string | number)[];
  /** The `code` of the issue, when JSON breaks the rule. */
  readonly code?: string;
}

/** The object that a `T` is, or that it holds in arrays or sets. */
export type Held<T> = T extends readonly (infer Item)[] | ReadonlySet<infer Item> ? Held<Item> : NonNullable<T>;

/** Names properties with `true`, and properties inside one with a mask of its own. */
export type NeedsMask<T> = { readonly [Key in keyof T]?: true | NeedsMask<Held<T[Key]>> };

/** The properties that a rule looks at, as a list or as a mask. */
export type Needs<T> = readonly (keyof T | keyof Held<T>)[] | NeedsMask<Held<T>>;

/** A rule that may say which properties of an object it looks at. */
export interface WholeRule extends Rule {
  /** A list or a mask. Its keys are checked when a view is made. */
  readonly needs?: object;
}

const isText = (given: unknown): boolean => given === undefined || typeof given === "string";
const isStep = (given: unknown): boolean => typeof given === "string" || Number.isInteger(given);

/** Checks the arguments of `refine`. */
export function refinement(rule: unknown, given: string | RuleOptions | undefined): Annotation {
  const options = isObject(given) ? given : { message: given };
  const { message, code, path, needs } = options as Partial<WholeRule>;
  if (needs !== undefined && !(typeof rule === "function" && (Array.isArray(needs) || isPlainObject(needs))))
    throw new SchemaError('needs lists the properties that a function looks at, as in { needs: ["from", "to"] }.');
  if (isText(message) && isText(code) && (path === undefined || (Array.isArray(path) && path.every(isStep)))) {
    if (isPlainObject(rule)) return { keywords: keywordRules(rule, { message, code, path }) };
    if (typeof rule === "function" && message !== undefined)
      return { check: rule, message, code, path, needs } as WholeRule;
  }
  throw new SchemaError(
    'refine() takes a check and a message, as in refine((n) => n >= 0, "must not be negative"), or keywords, as in ' +
      'refine({ minimum: 0 }). The message may also be an object such as { message, path: ["to"], code: "order" }.',
  );
}
