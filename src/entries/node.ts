export {
  fileDeserializer,
  fileLogReader,
  fileLogWriter,
  fileSerializer,
  type FileSerializerOptions,
} from "../node/files";
export { loadFile, saveFile } from "../node/save";
export { FlightRecorder } from "../recorder/flight-recorder";
export type { FlightRecorderOptions } from "../recorder/run";
export type { Telemetry } from "../recorder/telemetry";
export { deserializeTransform, NULL, serializeTransform } from "../node/transforms";
export { type LogHandler, logHandler, type LogHandlerOptions } from "../viewer/server/handler";
