import { SchemaError } from "../../base/errors/errors";
import { show } from "../../base/errors/show";
import { getProperty, isPlainObject, recordFrom } from "../../base/support/objects";
import type { Declared, DeclaredField, DeclaredStruct } from "../../engine/shape/declared";
import { structIn } from "../../engine/shape/struct";
import { contentOf, coreOf, mapViewed, withContent } from "./view-layers";
import { linkView, type Site, type ViewRecipe } from "./view-linking";
import { checkNeeds, rulesForView } from "./view-rules";

/** The recipe of `pick` or `omit`, from a list of property names or a mask. */
export function selection(caller: "pick" | "omit", given: unknown): ViewRecipe {
  if (!Array.isArray(given) && !isPlainObject(given))
    throw new SchemaError(
      `${caller}() takes a list of property names, or a mask such as { id: true }, got ${show(given)}.`,
    );
  const entries = Array.isArray(given) ? given.map((key): [string, unknown] => [key, true]) : Object.entries(given);
  const mask = new Map(
    entries.map(([key, entry]): [string, ViewRecipe | true] => {
      if (entry === true) return [key, true];
      if (isPlainObject(entry)) return [key, selection(caller, entry)];
      throw new SchemaError(`In a mask of ${caller}(), ${show(key)} must be true or a mask, got ${show(entry)}.`);
    }),
  );
  const keeps = (key: string): boolean => (caller === "pick" ? mask.get(key) === true : !mask.has(key));
  const choose: ViewRecipe["choose"] = (fields, { owner }, site) => {
    for (const [key, entry] of mask) {
      // A misspelt key must not leave a secret in. A getter that is not stored may be omitted, for the compiler's sake.
      const isUnstored = caller === "omit" && entry === true && owner !== undefined && key in owner.prototype;
      if (!isUnstored && !fields.some((field) => field.key === key))
        throw new SchemaError(`${show(key)} is not the property of a field.`);
    }
    return fields.flatMap((field) => {
      const entry = mask.get(field.key);
      return typeof entry === "object" ? maskedField(field, entry, site) : keeps(field.key) ? field : [];
    });
  };
  return { keeps, choose };
}

/** The class or struct that a nested mask on this field makes a view of. */
function sourceIn({ key, shape }: DeclaredField): DeclaredStruct {
  const source = structIn(coreOf(shape));
  if (source?.derived)
    throw new SchemaError(
      `${show(key)} holds ${source.name}, which has an override. A mask would write what that leaves out.`,
    );
  if (source?.form === "record" && !source.overridden) return source;
  throw new SchemaError(`${show(key)} holds no struct() or class with @Container, so it takes true and not a mask.`);
}

function maskedField(field: DeclaredField, recipe: ViewRecipe, outer: Site): DeclaredField {
  const source = sourceIn(field);
  const site = { ...outer, place: `${outer.place}.${field.key}` };
  const masked = (type: Declared): Declared => {
    const content = contentOf(type);
    if (!content) return linkView(type, source, recipe, site);
    const { rules = [], migrations, meta } = type;
    site.linker.later(site.place, site.type, () => checkNeeds(rules, source));
    const layer = withContent(type, masked(content));
    return {
      ...layer,
      rules: rulesForView(rules, { ...recipe, source }, layer),
      migrations: migrations?.map(({ from, convert }) => ({ from, convert: (old) => trimmed(layer, convert(old)) })),
      // The name belongs to the type that has all its fields.
      meta: meta && Object.fromEntries(Object.entries(meta).filter(([word]) => word !== "id")),
    };
  };
  const shape = masked(field.shape);
  const makeDefault = field.default;
  return { ...field, shape, default: makeDefault && (() => trimmed(shape, makeDefault())) };
}

/** A default or a migration makes whole objects. This leaves them the fields of the view, as if they had been read. */
function trimmed(type: Declared, value: unknown): unknown {
  return mapViewed(type, value, (object, view) => {
    const fields = view.fields.filter(({ key, omitsKey }) => !omitsKey || getProperty(object, key) !== undefined);
    return recordFrom(
      fields.map(({ key }) => key),
      fields.map(({ key, shape }) => trimmed(shape, getProperty(object, key))),
    );
  });
}
