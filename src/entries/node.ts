export {
  fileDeserializer,
  fileLogReader,
  fileLogWriter,
  fileSerializer,
  type FileSerializerOptions,
} from "../node/files";
export { loadFile, saveFile } from "../node/save";
export { FlightRecorder } from "../tools/recorder/flight-recorder";
export type { FlightRecorderOptions } from "../tools/recorder/run";
export type { Telemetry } from "../tools/recorder/telemetry";
export { deserializeTransform, NULL, serializeTransform } from "../node/transforms";
export { type LogHandler, logHandler, type LogHandlerOptions } from "../tools/viewer/server/handler";
