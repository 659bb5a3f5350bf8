export {
  DecodeError,
  EncodeError,
  type ErrorCode,
  FatewireError,
  type Issue,
  SchemaError,
  TruncatedError,
} from "../errors/errors";

export type { Bytes } from "../bytes/bytes";
export type { AsyncByteSource, ByteSource } from "../bytes/input";
export type { Limits } from "../bytes/limits";
export type { Sink } from "../bytes/sink";
export { ByteReader } from "../bytes/reader";
export { ByteWriter } from "../bytes/writer";

export { type Adapter, adapter } from "../schema/adapter";
export { either, enumOf, ordinal, union } from "../schema/choices";
export { arrayOf, mapOf, nullable, optional, recordOf, setOf } from "../schema/collections";
export { type CustomStructOptions, CustomStructSchema } from "../schema/custom-struct";
export * from "../schema/primitives";
export { pair, struct, template, triple, tuple, unit } from "../schema/structs";
export { taggedUnion } from "../schema/tagged-union";
export * from "../schema/typed-arrays";
export { ReflectedClassSchema, TypedClassSchema } from "../schema/class-schemas";
export { optionalKey } from "../schema/schema";
export type { Infer, InferAll, Input, Schema, Type } from "../schema/schema";
export type { Class } from "../support/objects";

export { AfterRead } from "../reflect/after-read";
export { AsType, Container, type ContainerOptions } from "../reflect/container";
export { Field, type FieldOptions } from "../reflect/field";
export type { Protocol, ProtocolInput, ProtocolOutput } from "../reflect/protocol/protocol";
export {
  defaultRegistry,
  defineProtocol,
  registerHierarchySchema,
  registerSchema,
  schemaOfClass,
  SchemaRegistry,
} from "../reflect/registry";

export { decode } from "../value/decode";
export { encode } from "../value/encode";
export { type CodecOptions, configure, type ReadOptions } from "../value/options";

export { type AsyncDeserializer, deserializeAsync, type TypedDeserializerOptions } from "../stream/async";
export { type Deserializer, deserializer } from "../stream/deserializer";
export { deserialize, type DeserializeOptions } from "../stream/deserialize";
export type { Finding } from "../history/check";
export { SchemaHistory } from "../history/history";
export { serialize, type SerializeOptions } from "../stream/serialize";
export { type Serializer, serializer } from "../stream/serializer";
export type { SerializerOptions } from "../stream/write-options";
export type { DeserializerOptions } from "../stream/values";
export { deserializeStream, serializeStream, type TypedSerializerOptions } from "../stream/web";

export { ByteSerializerStrategy, Compound, CompoundSchema, type SerializerStrategy } from "../compound/compound";
