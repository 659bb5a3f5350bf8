import { EncodeError } from "fatewire";
import { printf } from "../../../src/tools/recorder/printf";
import { expectError } from "../../support/helpers";
import JAVA from "./java-17-formats.json";

test.each(Object.entries(JAVA))("formats %s as Java 17 does", (kind, { values, results }) => {
  const parsed = values.map(kind === "long" ? BigInt : Number);
  const ours = Object.keys(results).map((format) => [format, parsed.map((value) => printf(format, [value])).join("|")]);
  expect(Object.fromEntries(ours)).toEqual(results);
});

test.each([
  ["%5.2f|%-6d|%+d|%05d", [3.14159, 42, 7, -42], " 3.14|42    |+7|-0042"],
  ["%,d %x %#X %o", [1234567n, 255, 255, 8], "1,234,567 ff 0XFF 10"],
  ["%e %.2g %g", [12345.678, 0.00001234, 1.5], "1.234568e+04 1.2e-05 1.50000"],
  ["%s %.2S %b %c %%%n", ["a", "bcd", null, 65], "a BC false A %\n"],
  ["%2$s %1$s %f", [NaN, "b"], "b NaN NaN"],
  ["%d %<x %s %<S|%5%", [255, "a"], "255 ff a A|    %"],
])("printf %j", (format, values, expected) => {
  expect(printf(format, values)).toBe(expected);
});

test.each([
  ["%d %d", "has no value"],
  ["%q", "not a conversion"],
  ["%s %1$f", "takes a number"],
])("printf refuses %j", (format, reason) => {
  expectError(() => printf(format, [format === "%d %d" ? 1 : "s"]), EncodeError, reason);
});
