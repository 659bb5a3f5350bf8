// The entry point for Node, for the bundlers.
import { IntSchema } from "fatewire";
import { fileDeserializer, fileLogReader, fileSerializer, FlightRecorder, loadFile, saveFile } from "fatewire/node";
import "./main.js";

saveFile("one.fate", 1, IntSchema);
fileSerializer("many.fate", { atomic: true }).write(2).close();
const recorder = new FlightRecorder();
const path = recorder.start("run");
recorder.telemetry.addData("speed", "%.1f", 3).update();
recorder.stop();
console.log(
  loadFile("one.fate"),
  ...fileDeserializer("many.fate"),
  [...fileLogReader(path).messages("speed")][0].value,
);
