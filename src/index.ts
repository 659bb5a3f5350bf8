export { DecodeError, EncodeError, FatewireError, SchemaError, TruncatedError } from "./errors/errors";

export type { Bytes } from "./bytes/bytes";
export type { AsyncByteSource, ByteSource } from "./bytes/input";
export type { Limits } from "./bytes/limits";
export type { Sink } from "./bytes/output";
export { ByteReader } from "./bytes/reader";
export { ByteWriter } from "./bytes/writer";

export { type Adapter, adapter } from "./schema/builders/adapter";
export { either, enumOf, ordinal, union } from "./schema/builders/choices";
export { arrayOf, mapOf, nullable, optional, recordOf, setOf } from "./schema/builders/collections";
export { type CustomStructOptions, CustomStructSchema } from "./schema/builders/custom-struct";
export * from "./schema/builders/primitives";
export { pair, struct, template, triple, tuple, unit } from "./schema/builders/structs";
export * from "./schema/builders/typed-arrays";
export { ReflectedClassSchema, TypedClassSchema } from "./schema/classes/class-schemas";
export type { Infer, InferAll, Input, Schema, Type } from "./schema/schema";
export type { Class } from "./schema/values";

export { AsType, Container, type ContainerOptions } from "./reflect/container";
export { Field, type FieldOptions } from "./reflect/field";
export type { Protocol, ProtocolInput, ProtocolOutput } from "./reflect/protocol/protocol";
export {
  defaultRegistry,
  defineProtocol,
  registerHierarchySchema,
  registerSchema,
  schemaOfClass,
  SchemaRegistry,
} from "./reflect/registry";

export { decode } from "./codec/decode";
export { encode } from "./codec/encode";
export { type CodecOptions, configure } from "./codec/options";

export { type AsyncDeserializer, deserializeAsync, type TypedDeserializerOptions } from "./stream/async";
export { type Deserializer, deserializer } from "./stream/deserializer";
export { type Serializer, serializer, type SerializerOptions } from "./stream/serializer";
export type { DeserializerOptions } from "./stream/values";
export { deserializeStream, serializeStream, type TypedSerializerOptions } from "./stream/web";

export { ByteSerializerStrategy, Compound, CompoundSchema, type SerializerStrategy } from "./compound/compound";
