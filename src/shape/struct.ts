import type { Step } from "../errors/path";
import { expected } from "../errors/show";
import type { FieldShape, StructShape } from "./shape";
import { isObject } from "./values";

/** A struct that is written from any object and read as a plain one, except where `differences` say otherwise. */
export function structShape(differences: Partial<StructShape>): StructShape {
  return {
    kind: "struct",
    form: "record",
    name: undefined,
    aliases: [],
    supertypes: [],
    typed: false,
    custom: false,
    keyed: false,
    fields: [],
    owner: undefined,
    whyUnfit: (value) => (isObject(value) && !Array.isArray(value) ? undefined : expected("an object", value)),
    split: undefined,
    build: { how: "literal" },
    finish: undefined,
    derived: undefined,
    ...differences,
  };
}

export const acceptAnything = (): undefined => undefined;

/** The parts of a wrapper that make it invisible. */
export const WRAPPER: Partial<StructShape> = {
  form: "wrapper",
  split: (value) => [value],
  build: { how: "call", make: (values) => (values.length > 0 ? values[0] : null) },
};

export function plainField(name: string, shape: FieldShape["shape"]): FieldShape {
  return { name, key: name, shape };
}

/** A field's step in an error's path. A wrapper adds none. */
export function stepOf({ form, fields }: StructShape, index: number): Step | undefined {
  return form === "wrapper" ? undefined : form === "tuple" ? index : (fields[index].key ?? fields[index].name);
}
