import { show } from "../../../base/errors/show";
import { cached } from "../../../base/support/collections";
import type { Choice, Constant, ConstantsForm, ContractField, Form, Part } from "../../value/contract";

/** One of the forms that a part may have, behind its optionals, unions and families. */
export interface Alternative {
  readonly form: Form;
  /** The outermost part with migrations that it lies in. */
  readonly migrating?: Choice;
  /** It is an old type of a migration. */
  readonly isOld?: boolean;
  /** It lies in the base of a `.map`. */
  readonly isConverted?: boolean;
}

function flatten(root: Part): Alternative[] {
  const met = new Set<Part>();
  const visit = (part: Part, place: Omit<Alternative, "form">): Alternative[] => {
    if (met.size === met.add(part).size) return [];
    if (part.kind !== "choice") {
      // The migration of a class reads the JSON of that class, whatever its old type is called.
      const name = place.isOld && part.kind === "object" && place.migrating?.name;
      return [{ ...place, form: name ? { ...part, name } : part }];
    }
    const inner = { ...(part.olds && { migrating: part }), ...place, ...(part.isConverted && { isConverted: true }) };
    return [
      ...part.variants.flatMap((variant) => visit(variant, inner)),
      ...(part.olds ?? []).flatMap((old) => visit(old, { ...inner, isOld: true })),
    ];
  };
  return visit(root, {});
}

const flattened = new WeakMap<Part, Alternative[]>();

export const isAny = (form: Form): boolean => form.kind === "leaf" && form.name === "any";
const isUndefined = (form: Form): boolean => form.kind === "constants" && form.constants[0]?.isUndefined === true;

/** Whether `null` is read as itself. */
const takesNull = (form: Form): boolean =>
  isAny(form) || (form.kind === "constants" && form.constants[0]?.json === null && !isUndefined(form));

/** `null` stands for `undefined` only where there is no key to leave out, and where it is no value itself. */
export function alternativesOf(part: Part, hasKey = true): Alternative[] {
  const all = cached(flattened, part, () => flatten(part));
  return hasKey || all.some(({ form, isOld }) => !isOld && takesNull(form))
    ? all.filter(({ form }) => !isUndefined(form))
    : all;
}

/** The forms that a part has today, without the old types of its migrations. */
export const formsOf = (part: Part): Form[] => alternativesOf(part).flatMap(({ form, isOld }) => (isOld ? [] : form));

const numbers = new WeakMap<Form, number>();
let lastNumber = 0;

/** A text that is equal for two lists with the same objects in the same order, and that takes other forms by their kind. */
export const signatureOf = (forms: readonly Form[]): string =>
  forms
    .map((form) =>
      form.kind === "leaf" ? form.name : form.kind === "constants" ? "" : cached(numbers, form, () => ++lastNumber),
    )
    .join();

export const isNullable = (part: Part): boolean => alternativesOf(part).some(({ form }) => takesNull(form));

export const propertyOf = ({ property, key }: ContractField): string => property ?? key;

/** The field that reads a key. */
export const fieldFor = (fields: readonly ContractField[], key: string): ContractField | undefined =>
  fields.find((field) => field.key === key) ?? fields.find(({ aliases }) => aliases?.includes(key));

/** The constant that some JSON is read as, leaving the fallback aside. */
export const constantFor = ({ constants }: ConstantsForm, json: unknown): Constant | undefined =>
  constants.find((each) => each.json === json) ??
  constants.find(({ name }) => name === json) ??
  constants.find(({ aliases }) => aliases?.includes(json as string));

export const hasFallbackFor = ({ constants, fallback }: ConstantsForm, json: unknown): boolean =>
  fallback !== undefined && constants.some((each) => typeof each.json === typeof json);

/** The constant that a field always has, if it is such a field. It tells its object from the other variants. */
export function tagIn({ part }: ContractField): ConstantsForm | undefined {
  return part.kind === "constants" && part.constants.length === 1 ? part : undefined;
}

const MOST_SHOWN = 6;

const listed = (items: readonly string[]): string =>
  [...items.slice(0, MOST_SHOWN), ...(items.length > MOST_SHOWN ? ["…"] : [])].join(", ");

/** A form in a few words, for a message. */
export function wordsFor(form: Form): string {
  if (form.kind === "constants")
    return isUndefined(form) ? "undefined" : listed(form.constants.map(({ json }) => show(json)));
  if (form.kind === "leaf") return form.name;
  if (form.kind !== "object") {
    const items = formsOf(form.kind === "list" ? form.item : form.value);
    // A collection may hold itself, so this goes only one level down.
    return items.some(({ kind }) => kind === "list" || kind === "dictionary")
      ? form.name
      : `${form.name}<${wordsForAll(items)}>`;
  }
  if (form.layout === "tuple") return `tuple of ${form.fields.length}`;
  return form.name ?? `{ ${listed(form.fields.flatMap(({ key, json }) => (json === "hidden" ? [] : key)))} }`;
}

export const wordsForAll = (forms: readonly Form[]): string =>
  [...new Set(forms.map(wordsFor))].join(" or ") || "a type that has no JSON";
