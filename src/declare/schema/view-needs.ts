import { SchemaError } from "../../base/errors/errors";
import { show } from "../../base/errors/show";
import { getProperty } from "../../base/support/objects";
import type { Declared, DeclaredField } from "../../engine/shape/declared";
import { structIn } from "../../engine/shape/struct";
import type { KeyTree } from "./mask";
import { coreOf, mapObjects } from "./view-layers";

type FieldTest = (field: DeclaredField) => boolean;

const fieldIn = (type: Declared, key: string): DeclaredField | undefined =>
  structIn(coreOf(type))?.fields.find((field) => field.key === key);

/**
 * A misspelt name would switch its rule off in every view. `later` runs a step once the fields of the types that are
 * known by then have been linked.
 */
export function checkNeeds(needs: KeyTree, type: Declared, later: (step: () => void) => void): void {
  later(() => {
    for (const [key, inner] of needs) {
      const field = fieldIn(type, key);
      if (!field) throw new SchemaError(`A rule needs ${show(key)}, which is not the property of a field.`);
      if (inner !== true) checkNeeds(inner, field.shape, later);
    }
  });
}

/** Whether the needs name a field of this type, at any depth, that passes the test. */
export function needsSome(needs: KeyTree, type: Declared, test: FieldTest): boolean {
  return [...needs].some(([key, inner]) => {
    const field = fieldIn(type, key);
    return field !== undefined && (test(field) || (inner !== true && needsSome(inner, field.shape, test)));
  });
}

/** Like `needsSome`, but only a field that is `undefined` in this value counts. */
export function lacksSome(needs: KeyTree, type: Declared, value: unknown, test: FieldTest): boolean {
  let isLacking = false;
  mapObjects(type, value, (object) => {
    isLacking ||= [...needs].some(([key, inner]) => {
      const [field, part] = [fieldIn(type, key), getProperty(object, key)];
      return field && (part === undefined ? test(field) : inner !== true && lacksSome(inner, field.shape, part, test));
    });
  });
  return isLacking;
}
