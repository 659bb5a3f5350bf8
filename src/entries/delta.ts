export {
  type DeltaDeserializer,
  deltaDeserializer,
  type DeltaDeserializerOptions,
} from "../formats/delta/read/deserializer";
export { type DeltaSerializer, deltaSerializer } from "../formats/delta/write/serializer";
