import * as f from "fatewire";
import { fromJson, jsonCodec } from "fatewire/json";
import { define, expectError, make, thrownBy } from "../../support/helpers";
import { issuesOf } from "./issues";

const { IntSchema: Int, StringSchema: Text, struct, optionalKey } = f;

describe("an issue", () => {
  test("quotes no input and gives no advice about code", () => {
    const secret = "s3cret";
    const Pet = define("Pet", {}, { typed: true });
    define("Cat", {}, { Base: Pet });
    const Form = struct({
      age: Int,
      born: Date,
      event: f.taggedUnion("is", { a: {} }),
      id: Text.map(BigInt, String),
      match: RegExp,
      name: Text,
      pet: Pet,
      role: f.enumOf(["admin"]),
      site: URL,
      size: f.union(Int, f.unit("auto")),
      tags: f.setOf(Text),
    });
    const json = {
      ...{ age: secret, born: "2024-02-29T12:00:00", event: { is: secret }, id: secret, pet: { $type: secret } },
      ...{ match: { flags: secret, source: "" }, role: secret, site: secret, size: true, tags: [secret, secret], x: 1 },
    };
    const error = thrownBy(() => jsonCodec(Form, { unknownFields: "refuse" }).fromJson(json));
    expect(error.issues.map(({ path, code, message }) => `${path.join(".")} [${code}] ${message}`)).toEqual([
      "age [type] must be an integer from -2147483648 to 2147483647",
      "born [type] is a time with no zone. Add Z for UTC, or an offset such as +01:00",
      'event.is [type] must be one of "a"',
      "match [type] must be a valid RegExp",
      "name [required] is required",
      'pet.$type [type] must be one of "Pet", "Cat"',
      'role [type] must be one of "admin"',
      "site [type] must be a URL with a scheme, such as https://example.org",
      'size [type] must be an integer from -2147483648 to 2147483647 or "auto"',
      "tags [uniqueItems] must not have duplicates",
      "x [unknown-field] is not a known field",
    ]);
    expect(error.message).not.toContain(secret);
    const failed = thrownBy(() => jsonCodec(Text.map(BigInt, String)).fromJson(secret));
    expect([failed.issues, failed.cause.name]).toEqual([
      [{ path: [], code: "invalid", message: "is not valid" }],
      "SyntaxError",
    ]);
  });

  test("has the code of its rule, and its path in the sender's keys", () => {
    const Stay = define("Stay", { checkIn: Int, checkOut: [Int, { name: "until" }] });
    const Trip = struct({ allStays: f.arrayOf(Stay), pinCode: Text.refine({ minLength: 4, pattern: /^\d+$/ }) }).refine(
      ({ allStays: [stay] }) => stay.checkOut > stay.checkIn,
      { message: "must be later", path: ["allStays", 0, "checkOut"], code: "order" },
    );
    const issues = (pin) =>
      issuesOf({ all_stays: [{ check_in: 2, until: 1 }], pin_code: pin }, Trip, { naming: "snake_case" });
    expect(issues("x")).toEqual(["pin_code minLength", "pin_code pattern"]);
    expect(issues("1234")).toEqual(["all_stays.0.until order"]);
  });

  test("about the length of an array is listed beside those about its items", () => {
    expect(issuesOf(["x", 1], Int.array().refine({ maxItems: 1 }))).toEqual([" maxItems", "0 type"]);
  });

  test("is not made of an exception in a rule, unless an earlier rule is broken", () => {
    const fault = new TypeError("a bug");
    const fail = () => {
      throw fault;
    };
    for (const type of [Int.refine(fail, "m"), f.union(Int.refine(fail, "m"), Number)])
      expect(thrownBy(() => jsonCodec(type)["~standard"].validate(1))).toBe(fault);
    expect(thrownBy(() => jsonCodec(Int.refine(fail, "m")).output["~standard"].validate(1)).cause).toBe(fault);
    expect(issuesOf(1, Int.refine({ minimum: 2 }).refine(fail, "m"))).toEqual([" minimum"]);
    expect(thrownBy(() => fromJson(1, Int.refine(fail, "m"))).issues).toEqual([{ path: [], message: "a bug" }]);
  });
});

describe("naming", () => {
  test("renames fields and tags, but no key of a record and no field with a name", () => {
    const Page = define("Page", {
      userHTMLPage2Id: Int,
      ownName: [Int, { name: "keptAsIs" }],
      byKey: f.recordOf(f.taggedUnion("eventType", { pageView: { viewCount: Int } })),
    });
    const page = make(Page, {
      userHTMLPage2Id: 1,
      ownName: 2,
      byKey: { someKey: { eventType: "pageView", viewCount: 3 } },
    });
    const text = '{"user_html_page2_id":1,"keptAsIs":2,"by_key":{"someKey":{"event_type":"pageView","view_count":3}}}';
    for (const [naming, expected] of [
      ["snake_case", text],
      ["kebab-case", text.replaceAll("_", "-")],
    ]) {
      expect(jsonCodec(Page, { naming }).stringify(page)).toBe(expected);
      expect(jsonCodec(Page, { naming }).parse(expected)).toStrictEqual(page);
    }
    expect(jsonCodec(struct({ a: Int }), { naming: (name) => name.toUpperCase() }).stringify({ a: 1 })).toBe('{"A":1}');
  });

  test("reads aliases, and refuses two fields with one key", () => {
    const User = jsonCodec(struct({ fullName: Text }, { fullName: { aliases: ["userName"] } }), {
      naming: "snake_case",
    });
    for (const key of ["user_name", "userName"]) expect(User.fromJson({ [key]: "a" })).toEqual({ fullName: "a" });
    const Twice = f.arrayOf(struct({ userId: Int, userID: Int }));
    expectError(() => jsonCodec(Twice, { naming: "snake_case" }), f.SchemaError, /"userID" and "userId".*"user_id"/);
  });
});

describe("coerce", () => {
  const Query = struct(
    {
      page: Int,
      price: optionalKey(Number),
      open: optionalKey(Boolean),
      ids: optionalKey(Int.array()),
      q: optionalKey(Text),
    },
    { page: { default: () => 1 } },
  );
  const { fromJson: read } = jsonCodec(Query, { coerce: true });

  test.each([
    ["page=2&price=-1.5&open=on&ids=7&q=12", { page: 2, price: -1.5, open: true, ids: [7], q: "12" }],
    ["open=0&ids=1&ids=02&__proto__=x", { page: 1, open: false, ids: [1, 2] }],
    ["page=&price=&open=&ids=&q=", { page: 1, q: "" }],
  ])("reads %s", (query, expected) => {
    const form = new FormData();
    new URLSearchParams(query).forEach((value, key) => form.append(key, value));
    for (const input of [new URLSearchParams(query), form]) expect(read(input)).toStrictEqual(expected);
  });

  test.each(["12px", "0x10", " ", " 1", "1,5", "Infinity", "1e999", "1_000"])("%j is no number", (price) =>
    expect(issuesOf({ price }, Query, { coerce: true })).toEqual(["price type"]),
  );

  test("refuses other words for a boolean, a fraction for an int, and a key that is repeated", () => {
    const query = new URLSearchParams("open=yes&page=1.5&q=a&q=b");
    expect(issuesOf(query, Query, { coerce: true })).toEqual(["open type", "page type", "q type"]);
  });

  test("holds for enums, constants, longs and unions, where text stays text if it may", () => {
    const Row = f.tuple(f.enumOf({ A: 1 }), f.unit(true), BigInt, f.union(Int, f.unit("all")), f.union(Int, Text));
    expect(jsonCodec(Row, { coerce: true }).fromJson(["1", "true", "007", "5", "5"])).toEqual([1, true, 7n, 5, "5"]);
  });
});

test("objects such as process.env are read as structs, records and untyped JSON", () => {
  function Row() {}
  const like = Object.assign(new Row(), { A: "1" });
  for (const type of [struct({ A: Text }), f.recordOf(Text), f.AnySchema])
    expect(fromJson(like, type)).toStrictEqual({ A: "1" });
  expect(fromJson(process.env, f.recordOf(Text))).toEqual({ ...process.env });
  expect(fromJson({ A: "1" }, f.mapOf(Text, Text))).toEqual(fromJson(like, f.mapOf(Text, Text)));
  for (const input of [new Map([["A", "1"]]), Promise.resolve(), new URLSearchParams("A=1")])
    expect(issuesOf(input, struct({ A: optionalKey(Text) }))).toEqual([" type"]);
});

test.each(["+/8=", "+/8", "-_8=", "-_8"])("%s is base64", (text) =>
  expect([...fromJson(text, f.BytesSchema)]).toEqual([251, 255]),
);

describe("parse", () => {
  const { parse } = jsonCodec(struct({ name: Text }));
  const text = '{"name":"Zoë"}';

  test("takes text and UTF-8, with or without a byte order mark", () => {
    const bytes = Uint8Array.from(Buffer.from(`\ufeff${text}\r\n`));
    for (const input of [text, `\ufeff${text}`, bytes, bytes.buffer, bytes.subarray(3)])
      expect(parse(input)).toEqual({ name: "Zoë" });
    expectError(() => parse({ name: "a" }), f.SchemaError, "fromJson");
  });

  test.each([
    ['{\n "name": "s3\\"cret",}', /^is not valid JSON: it has a comma too many at line 2, column 20$/],
    ['{"name": NaN}', /NaN or Infinity at line 1, column 10$/],
    ["// s3cret\n{}", /a comment at line 1, column 1$/],
    ["[1e3, true, s3cret]", /^is not valid JSON at line 1, column 13$/],
    ['{"name": "s3cret', /^is not valid JSON( at line 1, column \d+)?$/],
    [" ", /empty/],
    [Buffer.from(text, "latin1"), /not valid UTF-8/],
    [Buffer.from(`\ufeff${text}`, "utf16le"), /UTF-16/],
  ])("gives a DecodeError for bad syntax: case %#", (input, message) => {
    const { issues } = expectError(() => parse(input), f.DecodeError, /^The text/);
    expect(issues).toEqual([{ path: [], code: "syntax", message: expect.stringMatching(message) }]);
  });

  test("counts bytes against maxMessageBytes, as stringify does, and nesting against maxDepth", () => {
    const limited = (maxMessageBytes) => jsonCodec(struct({ name: Text }), { limits: { maxMessageBytes } });
    expect(limited(15).stringify(limited(15).parse(text))).toBe(text);
    for (const work of [
      () => limited(14).parse(text),
      () => limited(14).parse(Buffer.from(text)),
      () => limited(14).stringify({ name: "Zoë" }),
    ])
      expect(thrownBy(work).code).toBe("limit-exceeded");
    const deep = thrownBy(() => jsonCodec(f.AnySchema).parse("[".repeat(5000) + "]".repeat(5000)));
    expect(deep.issues).toEqual([{ path: [], code: "limit-exceeded", message: "is nested too deeply" }]);
  });
});
