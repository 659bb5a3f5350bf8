// Deltas treat each type as an object, which has an identity; as a collection, which is edited in place; as a choice
// among those; or as a value, which is sent whole.
import { SchemaError } from "../../../base/errors/errors";
import { builtInNamed } from "../../../engine/shape/built-ins";
import { childrenOf, reachedFrom } from "../../../engine/shape/children";
import type { Declared, DeclaredField, DeclaredStruct } from "../../../engine/shape/declared";
import { hasIdentity } from "../../../engine/shape/identity";
import { variantsOf } from "../../../engine/shape/struct";

export function isObjectType(type: Declared): boolean {
  if (type.kind !== "struct") return type.kind === "polymorphic";
  return type.form === "record" ? !builtInNamed(type.name) : type.owner !== undefined;
}

const isCollection = ({ kind }: Declared): boolean => kind === "array" || kind === "map";

/** Whether the type only passes its value on to one of its children. */
function isChoice(type: Declared): boolean {
  if (type.kind === "struct") return type.form === "wrapper" && !type.owner;
  return type.kind === "optional" || (type.kind === "union" && !type.labels);
}

const behindChoices = (root: Declared): Declared[] =>
  reachedFrom(root, (type) => (isChoice(type) ? childrenOf(type) : [])).filter((type) => !isChoice(type));

export const isValue = (type: Declared): boolean =>
  !behindChoices(type).some((each) => isObjectType(each) || isCollection(each));

/** Whether the type is a value that cannot change in place, so that `Object.is` shows whether it must be sent. */
export const isPrimitive = (type: Declared): boolean =>
  behindChoices(type).every((each) => /^(scalar|string|enum|constant)$/.test(each.kind) && !hasIdentity(each));

/** Whether each value of the type is a primitive or an object, so that one may stand in two places. */
export const isShareable = (type: Declared): boolean =>
  behindChoices(type).every((each) => isObjectType(each) || isPrimitive(each));

/** Whether the type is an object, or can hold one outside of values. */
export const holdsObjects = (root: Declared): boolean =>
  reachedFrom(root, (type) => (isChoice(type) || isCollection(type) ? childrenOf(type) : [])).some(isObjectType);

/** Whether the field goes to a constructor, `create` or a decoder, and so cannot be assigned later. */
export const isArgument = ({ build }: DeclaredStruct, { key }: DeclaredField): boolean =>
  build.how === "call" || (build.how === "start" && build.needs.includes(key));

/** Refuses a class that is made from other objects. Making it anew would have to pass through all its holders' holders. */
export function refuseUnsound(root: Declared): void {
  const inside = (type: Declared): Declared[] =>
    type.kind === "polymorphic" ? variantsOf(type) : isValue(type) ? [] : childrenOf(type);
  for (const type of reachedFrom(root, inside)) {
    if (type.kind !== "struct" || !isObjectType(type)) continue;
    const field = type.fields.find((each) => isArgument(type, each) && holdsObjects(each.shape));
    if (!field) continue;
    throw new SchemaError(
      `Deltas cannot keep ${[type.name, field.key].filter(Boolean).join(".")} up to date: it can hold objects, and a ` +
        "constructor, create or a decoder takes it. Let it be assigned instead, or have it sent whole by adding " +
        ".map((value) => value, (value) => value) to its schema.",
      { code: "unsupported" },
    );
  }
}
