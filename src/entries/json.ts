export { type JsonCodec, jsonCodec } from "../formats/json/codec/codec";
export type { JsonCodecOptions } from "../formats/json/codec/options";
export type { JsonInput, JsonOutput } from "../formats/json/codec/types";
export { fromJson, type FromJsonOptions, jsonSchemaOf, standardSchema, toJson } from "../formats/json/functions";
export type { Json, JsonOptions } from "../formats/json/mapping";
export type { JsonSchemaOptions } from "../formats/json/schema/document";
export type { StandardSchema } from "../formats/json/standard";
