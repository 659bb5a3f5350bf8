import type { Issue } from "../../base/errors/errors";
import type { Json } from "./mapping";
import type { JsonSchemaOptions } from "./schema/document";
import type { JsonSchema } from "./schema/targets";

/** Gives the JSON Schema for a target. `libraryOptions` may hold `components`. */
export type JsonSchemaConverter = (options: {
  readonly target: string;
  readonly libraryOptions?: Record<string, unknown> | undefined;
}) => JsonSchema;

/** A validator in the form of Standard Schema 1.1, which takes a `From` and gives a `T`. */
export interface StandardSchema<T, From = Json> {
  readonly "~standard": {
    readonly version: 1;
    readonly vendor: "fatewire";
    readonly validate: (
      json: unknown,
    ) => { readonly value: T; readonly issues?: undefined } | { readonly issues: readonly Issue[] };
    readonly jsonSchema: { readonly input: JsonSchemaConverter; readonly output: JsonSchemaConverter };
    /** Only the compiler sees this member. */
    readonly types?: { readonly input: From; readonly output: T };
  };
}

export function converterTo(
  io: JsonSchemaOptions["io"],
  describe: (options: JsonSchemaOptions) => JsonSchema,
): JsonSchemaConverter {
  return ({ target, libraryOptions }) =>
    describe({ io, target, components: libraryOptions?.components } as JsonSchemaOptions);
}

/** An instance has no JSON Schema of its own, so `output` describes the JSON that it is written as. */
export function standardOf<T, From>(
  validate: StandardSchema<T, From>["~standard"]["validate"],
  input: JsonSchemaConverter,
  output: JsonSchemaConverter,
): StandardSchema<T, From> {
  return { "~standard": { version: 1, vendor: "fatewire", validate, jsonSchema: { input, output } } };
}
