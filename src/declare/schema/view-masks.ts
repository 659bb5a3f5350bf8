import { SchemaError } from "../../base/errors/errors";
import { show } from "../../base/errors/show";
import { getProperty, recordFrom } from "../../base/support/objects";
import type { Declared, DeclaredField, DeclaredStruct } from "../../engine/shape/declared";
import { structIn } from "../../engine/shape/struct";
import type { KeyTree } from "./mask";
import { contentOf, coreOf, mapObjects, withContent } from "./view-layers";
import { checkRules, linkView, type Site, type ViewRecipe } from "./view-linking";
import { rulesForView } from "./view-rules";

/** The recipe of `pick` or `omit`. */
export function selection(caller: "pick" | "omit", keys: KeyTree): ViewRecipe {
  const mask = new Map([...keys].map(([key, inner]) => [key, inner === true || selection(caller, inner)]));
  const keeps: ViewRecipe["keeps"] = (key, inner = true) => {
    const entry = mask.get(key);
    if (typeof entry === "object") return inner !== true && [...inner].every((each) => entry.keeps(...each));
    return (entry === true) === (caller === "pick");
  };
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
    checkRules(rules, source, site);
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
  return mapObjects(type, value, (object, view) => {
    if (view.kind !== "struct" || !view.isView) return object;
    const fields = view.fields.filter(({ key, omitsKey }) => !omitsKey || getProperty(object, key) !== undefined);
    return recordFrom(
      fields.map(({ key }) => key),
      fields.map(({ key, shape }) => trimmed(shape, getProperty(object, key))),
    );
  });
}
