export { fromJson, type FromJsonOptions } from "../json/from-json";
export { jsonSchemaOf } from "../json/json-schema";
export type { Json, JsonOptions } from "../json/options";
export { type StandardSchema, standardSchema } from "../json/standard";
export { toJson } from "../json/to-json";
