import { DecodeError, type Issue, SchemaError } from "../../base/errors/errors";
import { show } from "../../base/errors/show";
import type { Infer, Type } from "../../declare/schema/schema";
import { fromJson, type FromJsonOptions } from "./from-json";
import { type Draft, DRAFTS, type JsonSchema, jsonSchemaIn } from "./json-schema";
import type { Json } from "./options";

/** Gives the JSON Schema for `"draft-2020-12"` or `"draft-07"`, and throws for any other target. */
export type JsonSchemaConverter = (options: { readonly target: string }) => JsonSchema;

/** A validator in the form of Standard Schema 1.1, which takes JSON and gives a `T`. */
export interface StandardSchema<T> {
  readonly "~standard": {
    readonly version: 1;
    readonly vendor: "fatewire";
    readonly validate: (
      json: unknown,
    ) => { readonly value: T; readonly issues?: undefined } | { readonly issues: readonly Issue[] };
    readonly jsonSchema: { readonly input: JsonSchemaConverter; readonly output: JsonSchemaConverter };
    /** Only the compiler sees this member. */
    readonly types?: { readonly input: Json; readonly output: T };
  };
}

/** Lets Hono, tRPC, form libraries and others that take a Standard Schema validate with `fromJson`. */
export function standardSchema<S extends Type>(type: S, options?: FromJsonOptions): StandardSchema<Infer<S>> {
  const convert: JsonSchemaConverter = ({ target }) => {
    if (Object.hasOwn(DRAFTS, target)) return jsonSchemaIn(target as Draft, type, options);
    throw new SchemaError(
      `There is no JSON Schema for the target ${show(target)}. Use ${Object.keys(DRAFTS).join(" or ")}.`,
      { code: "unsupported" },
    );
  };
  return {
    "~standard": {
      version: 1,
      vendor: "fatewire",
      validate(json) {
        try {
          return { value: fromJson(json, type, options) };
        } catch (error) {
          if (error instanceof DecodeError) return { issues: error.issues };
          throw error;
        }
      },
      // An instance has no JSON Schema of its own, so the output is described by its JSON too.
      jsonSchema: { input: convert, output: convert },
    },
  };
}
