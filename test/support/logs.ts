import { bytesOf, int, text } from "./helpers";

/** The parts of a log, in hex. */
export const long = (value) => BigInt.asUintN(64, BigInt(value)).toString(16).padStart(16, "0");
export const channel = (name, schema) => int(0) + text(name) + schema;
export const message = (number, value) => int(1) + int(number) + value;
export const struct = (fields, count = Object.keys(fields).length) =>
  int(0) +
  int(count) +
  Object.entries(fields)
    .map(([name, schema]) => text(name) + schema)
    .join("");
export const [INT, LONG, DOUBLE, STRING, BOOLEAN, ARRAY] = [1, 2, 3, 4, 5, 7].map(int);

export const logOf = (version, ...entries) => bytesOf(int(0x52520000 + version) + entries.join(""));
