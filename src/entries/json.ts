export { fromJson, type FromJsonOptions } from "../formats/json/from-json";
export { jsonSchemaOf } from "../formats/json/json-schema";
export type { Json, JsonOptions } from "../formats/json/options";
export { type StandardSchema, standardSchema } from "../formats/json/standard";
export { toJson } from "../formats/json/to-json";
