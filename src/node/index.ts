export { fileDeserializer, fileLogReader, fileLogWriter, fileSerializer, type FileSerializerOptions } from "./files";
export { FlightRecorder, type FlightRecorderOptions } from "./recorder/flight-recorder";
export type { Telemetry } from "./recorder/telemetry";
export { deserializeTransform, NULL, serializeTransform } from "./transforms";
export { type LogHandler, logHandler, type LogHandlerOptions } from "./server/handler";
