import { COMPOUND_TYPE_NAME } from "../../../formats/compound/java-type";
import { builtInNamed } from "../../../engine/shape/built-ins";
import { childrenOf } from "../../../engine/shape/children";
import type { Stored, StoredStruct } from "../../../engine/shape/stored";
import { cached } from "../../../base/support/collections";

/** A stored struct of a class. In a log, one struct may have had several type names. */
export type ClassVersion = StoredStruct & { readonly aliases?: readonly string[] };

/** One class to generate, from every stored struct of one name. */
export interface ClassModel {
  readonly name: string;
  readonly versions: ClassVersion[];
  polymorphic: boolean;
  base: ClassModel | undefined;
}

export function lineOf(model: ClassModel | undefined): ClassModel[] {
  return model ? [model, ...lineOf(model.base)] : [];
}

/** Finds the classes that the shapes mention, and their inheritance. */
export function classesIn(roots: readonly Stored[]): Map<string, ClassModel> {
  const classes = new Map<string, ClassModel>();
  const classNamed = (name: string, polymorphic: boolean): ClassModel => {
    const model = cached(classes, name, () => ({ name, versions: [], polymorphic, base: undefined }));
    model.polymorphic ||= polymorphic;
    return model;
  };
  const shapes = new Set(roots);
  for (const shape of shapes) {
    for (const child of childrenOf(shape)) shapes.add(child);
    if (shape.kind === "polymorphic") classNamed(shape.name, true);
    if (
      shape.kind !== "struct" ||
      shape.name === undefined ||
      shape.name === COMPOUND_TYPE_NAME ||
      builtInNamed(shape.name)
    )
      continue;
    let model = classNamed(shape.name, shape.polymorphic || shape.supertypes.length > 0);
    model.versions.push(shape);
    for (const supertype of shape.supertypes) {
      const base = classNamed(supertype, true);
      if (!lineOf(base).includes(model)) model.base ??= base;
      model = base;
    }
  }
  return classes;
}
