export {
  DecodeError,
  EncodeError,
  type ErrorCode,
  FatewireError,
  type Issue,
  SchemaError,
  TruncatedError,
} from "../base/errors/errors";

export type { Bytes } from "../base/bytes/bytes";
export type { AsyncByteSource, ByteSource } from "../base/bytes/input";
export type { Limits } from "../base/bytes/limits";
export type { Sink } from "../base/bytes/sink";
export { ByteReader } from "../base/bytes/reader";
export { ByteWriter } from "../base/bytes/writer";

export { type Adapter, adapter } from "../declare/schema/adapter";
export { either, enumOf, ordinal, union } from "../declare/schema/choices";
export { arrayOf, mapOf, nullable, optional, recordOf, setOf } from "../declare/schema/collections";
export { type CustomStructOptions, CustomStructSchema } from "../declare/schema/custom-struct";
export type { Keywords } from "../declare/schema/keywords";
export * from "../declare/schema/primitives";
export { pair, struct, template, triple, tuple, unit } from "../declare/schema/structs";
export { taggedUnion } from "../declare/schema/tagged-union";
export * from "../declare/schema/typed-arrays";
export { extend, omit, partial, pick } from "../declare/schema/views";
export { ReflectedClassSchema, TypedClassSchema } from "../declare/schema/class-schemas";
export { optionalKey } from "../declare/schema/schema";
export type { Infer, InferAll, Input, Schema, Type } from "../declare/schema/schema";
export type { Class } from "../base/support/objects";
export type { JsonAccess, Meta } from "../engine/shape/declared";

export { AfterRead } from "../declare/reflect/after-read";
export { AsType, Container, type ContainerOptions } from "../declare/reflect/container";
export { Field, type FieldOptions } from "../declare/reflect/field";
export type { Protocol, ProtocolInput, ProtocolOutput } from "../declare/reflect/protocol/protocol";
export {
  defaultRegistry,
  defineProtocol,
  registerHierarchySchema,
  type RegisterOptions,
  registerSchema,
  schemaOfClass,
  SchemaRegistry,
} from "../declare/reflect/registry";

export { decode } from "../formats/value/decode";
export { encode } from "../formats/value/encode";
export { type CodecOptions, configure, type EncodeOptions, type ReadOptions } from "../formats/value/options";

export { type AsyncDeserializer, deserializeAsync, type TypedDeserializerOptions } from "../formats/stream/async";
export { type Deserializer, deserializer } from "../formats/stream/deserializer";
export { deserialize, type DeserializeOptions } from "../formats/stream/deserialize";
export type { Finding } from "../formats/history/findings";
export { SchemaHistory } from "../formats/history/history";
export { serialize, type SerializeOptions } from "../formats/stream/serialize";
export { type Serializer, serializer } from "../formats/stream/serializer";
export type { SerializerOptions } from "../formats/stream/write-options";
export type { DeserializerOptions } from "../formats/stream/values";
export { deserializeStream, serializeStream, type TypedSerializerOptions } from "../formats/stream/web";

export {
  ByteSerializerStrategy,
  Compound,
  CompoundSchema,
  type SerializerStrategy,
} from "../formats/compound/compound";
export { copyKept, dropKept, keptKeys } from "../declare/schema/kept";
