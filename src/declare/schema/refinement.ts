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

/** The properties that a rule looks at: those of an object, or those of the items of an array or a set. */
export type Needs<T> = readonly (keyof NonNullable<T> | (T extends Iterable<infer Item> ? keyof Item : never))[];

/** A rule that may say which properties of an object it looks at. */
export interface WholeRule extends Rule {
  readonly needs?: readonly string[];
}

const isText = (given: unknown): boolean => given === undefined || typeof given === "string";
const isKey = (given: unknown): boolean => typeof given === "string";
const isStep = (given: unknown): boolean => isKey(given) || Number.isInteger(given);

/** Checks the arguments of `refine`. */
export function refinement(rule: unknown, given: string | RuleOptions | undefined): Annotation {
  const options = isObject(given) ? given : { message: given };
  const { message, code, path, needs } = options as Partial<WholeRule>;
  if (needs !== undefined && !(typeof rule === "function" && Array.isArray(needs) && needs.every(isKey)))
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
