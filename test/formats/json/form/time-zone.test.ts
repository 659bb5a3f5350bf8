import { SchemaError } from "fatewire";
import { jsonCodec } from "fatewire/json";
import { thrownBy } from "../../../support/helpers";

const read = (text, timeZone) => jsonCodec(Date, { timeZone }).fromJson(text).toISOString();
const issueOf = (text, options) => thrownBy(() => jsonCodec(Date, options).fromJson(text)).issues[0].message;

test.each([
  ["2026-01-15T12:00", "Europe/Paris", "2026-01-15T11:00:00.000Z"],
  ["2026-07-15 12:00:30.25", "Europe/Paris", "2026-07-15T10:00:30.250Z"],
  ["2026-01-15T12:00", "America/St_Johns", "2026-01-15T15:30:00.000Z"],
  ["2026-01-15T12:00", "UTC", "2026-01-15T12:00:00.000Z"],
  ["2026-03-29T01:59", "Europe/Paris", "2026-03-29T00:59:00.000Z"],
  ["2026-03-29T03:00", "Europe/Paris", "2026-03-29T01:00:00.000Z"],
  ["2026-10-25T03:00", "Europe/Paris", "2026-10-25T02:00:00.000Z"],
  ["2011-12-31T00:00", "Pacific/Apia", "2011-12-30T10:00:00.000Z"],
  ["0050-01-01T12:00", "Europe/Paris", "0050-01-01T11:50:39.000Z"],
])("%s in %s is %s", (text, timeZone, expected) => expect(read(text, timeZone)).toBe(expected));

test("of a time that occurs twice, the first counts", () => {
  expect(read("2026-10-25T02:30", "Europe/Paris")).toBe("2026-10-25T00:30:00.000Z");
  expect(read("2026-11-01T01:30", "America/New_York")).toBe("2026-11-01T05:30:00.000Z");
  expect(read("2026-04-05T01:45", "Australia/Lord_Howe")).toBe("2026-04-04T14:45:00.000Z");
});

test.each([
  ["2026-03-29T02:00", "Europe/Paris"],
  ["2026-03-08T02:59", "America/New_York"],
  ["2011-12-30T12:00", "Pacific/Apia"],
])("%s is skipped in %s", (text, timeZone) => {
  expect(issueOf(text, { timeZone })).toBe(`is a time that the clocks skip in ${timeZone}`);
});

test("a time with a zone and a bare date are read as without the option, and 30 February is refused", () => {
  expect(read("2026-01-15T12:00+03:00", "Asia/Tokyo")).toBe("2026-01-15T09:00:00.000Z");
  expect(read("2026-01-15", "Asia/Tokyo")).toBe("2026-01-15T00:00:00.000Z");
  expect(issueOf("2026-02-30T12:00", { timeZone: "Asia/Tokyo" })).toBe("must be a day and a time that exist");
});

test("without the option, only a sender of JSON is told to add a zone", () => {
  expect(issueOf("2026-01-15T12:00", { coerce: true })).toMatch("Add Z");
  expect(issueOf("2026-01-15T12:00", { coerce: "form" })).toBe(
    "is a time with no zone, and this form has no timeZone to read it in",
  );
});

test.each(["Paris", "", 1, null])("the zone %j is refused when the codec is made", (timeZone) => {
  expect(() => jsonCodec(Date, { timeZone })).toThrow(SchemaError);
});
