export {
  fileDeserializer,
  fileLogReader,
  fileLogWriter,
  fileSerializer,
  type FileSerializerOptions,
} from "../node/files";
export { FlightRecorder, type FlightRecorderOptions } from "../recorder/flight-recorder";
export type { Telemetry } from "../recorder/telemetry";
export { deserializeTransform, NULL, serializeTransform } from "../node/transforms";
export { type LogHandler, logHandler, type LogHandlerOptions } from "../viewer/server/handler";
