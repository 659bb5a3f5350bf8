import * as f from "fatewire";
import { jsonCodec } from "fatewire/json";
import { define } from "../../../support/helpers";
import { formData, formIssues, readForm } from "./support";

const { IntSchema: Int, StringSchema: Text, BooleanSchema: Flag, struct, optionalKey, nullable, arrayOf } = f;
const Email = Text.refine({ format: "email" });
const REQUIRED = ["a: is required"];

describe("a blank", () => {
  test.each([
    ["a nullable number", nullable(Int), { a: null }],
    ["a nullable string", nullable(Text), { a: null }],
    ["an optional nullable", optionalKey(nullable(Text)), { a: null }],
    ["a union with null", f.union(Int, f.unit(null)), { a: null }],
    ["a nullable object", nullable(struct({ b: Int })), { a: null }],
    ["a nullable array", nullable(arrayOf(Int)), { a: null }],
    ["a string", Text, { a: "" }],
    ["an optional string", optionalKey(Text), { a: "" }],
    ["a nullable whose rule refuses null", nullable(Text).refine((a) => a !== null, "no"), { a: "" }],
    ["an enum with an empty constant", f.enumOf(["", "x"]), { a: "" }],
    ["a conversion that has a value for it", Text.map((s) => [s], String), { a: [""] }],
    ["an optional email", optionalKey(Email), {}],
    ["an optional with the rule outside", optionalKey(Text).refine({ minLength: 2 }), {}],
    ["an optional number", f.optional(Int), { a: undefined }],
    ["an optional conversion to a number", optionalKey(Text.map(Number, String)), {}],
    ["an optional conversion that throws", optionalKey(Text.map((s) => new URL(s), String)), {}],
    ["optional bytes", optionalKey(Uint8Array), {}],
  ])("in %s", (_, a, expected) => {
    expect(readForm(struct({ a }), "a=")).toStrictEqual(expected);
  });

  test.each([
    ["a number", Int],
    ["a boolean", Flag],
    ["an email", Email],
    ["a date", Date],
    ["bytes", Uint8Array],
    ["an enum with a fallback", f.enumOf(["x"], { fallback: "x" })],
    ["a conversion to a number", Text.map(Number, String)],
    ["an object", struct({ b: optionalKey(Int) })],
  ])("is an issue in %s", (_, a) => {
    expect(formIssues(struct({ a }), "a=")).toEqual(REQUIRED);
    expect(() => jsonCodec(struct({ a }), { coerce: "form" }).parse('{"a":""}')).toThrow("is required");
  });

  test("has the code of a missing key", () => {
    const { issues } = jsonCodec(struct({ a: Int }), { coerce: "form" })["~standard"].validate({ a: "" });
    expect(issues).toEqual([{ path: ["a"], code: "required", message: "is required" }]);
  });

  test("gets a default, unless the field takes it", () => {
    const Type = struct({ a: Int, b: Text }, { a: { default: () => 7 }, b: { default: () => "x" } });
    expect(readForm(Type, "a=&b=")).toEqual({ a: 7, b: "" });
  });

  test("is not hidden by an initial value", () => {
    const fields = { a: Int, b: nullable(Int), c: f.optional(Int), d: optionalKey(Int) };
    const Stay = define("Stay", fields, { initial: { a: 1, b: 2, c: 3, d: 4 } });
    expect(formIssues(Stay, "a=")).toEqual(REQUIRED);
    expect({ ...readForm(Stay, "b=&c=&d=") }).toEqual({ a: 1, b: null });
    expect({ ...readForm(Stay, "") }).toEqual({ a: 1, b: 2, c: 3, d: 4 });
  });

  test("is not hidden by partial", () => {
    const fields = { a: Int, b: nullable(Int), c: optionalKey(Int), d: Text, e: Int };
    const Patch = f.partial(struct(fields, { e: { default: () => 1 } }));
    expect(formIssues(Patch, "a=&e=")).toEqual(["a: is required", "e: is required"]);
    expect(formIssues(f.partial(Patch), "a=")).toEqual(REQUIRED);
    expect(readForm(Patch, "b=&c=&d=")).toStrictEqual({ b: null, d: "" });
  });

  test("is never left out of a collection", () => {
    const read = (a, input) => readForm(struct({ a }), input).a;
    expect(read(arrayOf(nullable(Int)), "a=1&a=&a=3")).toEqual([1, null, 3]);
    expect(read(arrayOf(f.optional(Int)), "a[]=&a[]=3")).toStrictEqual([undefined, 3]);
    expect(read(arrayOf(Text), "a=")).toEqual([""]);
    expect(read(f.tuple(nullable(Int), Text), "a=&a=")).toEqual([null, ""]);
    expect(read(f.recordOf(nullable(Int)), "a.x=")).toEqual({ x: null });
    expect(formIssues(struct({ a: arrayOf(Int) }), "a=1&a=&a=3")).toEqual(["a.1: is required"]);
  });

  test("is not a space", () => {
    expect(readForm(struct({ a: nullable(Text) }), "a=+")).toEqual({ a: " " });
  });

  test("is what a form library gives for an empty input, which is no text", () => {
    for (const a of [null, []]) {
      expect(readForm(struct({ a: nullable(Int) }), { a })).toEqual({ a: null });
      expect(readForm(struct({ a: optionalKey(Date) }), { a })).toStrictEqual({});
      expect(formIssues(struct({ a: Text }), { a })).toEqual(REQUIRED);
    }
  });

  test("is not the NaN that a form library makes of a typo", () => {
    expect(formIssues(struct({ a: nullable(Number) }), { a: NaN })).toEqual(["a: must be a number"]);
  });

  test("under the bare name of a nullable or optional array is no item", () => {
    const Type = struct({ a: nullable(arrayOf(Text)), b: optionalKey(arrayOf(Text)) });
    expect(readForm(Type, "a=&b=")).toStrictEqual({ a: null });
    expect(readForm(Type, "a[]=&b[]=")).toEqual({ a: [""], b: [""] });
  });

  test('is not null under nulls: "absent"', () => {
    const Type = struct({ a: Int, b: Flag, c: nullable(Int) });
    const input = { a: null, b: null, c: null };
    expect(readForm(f.partial(Type), input, { nulls: "absent" })).toStrictEqual({ c: null });
    expect(readForm(Type, { ...input, a: 1 }, { nulls: "absent" })).toEqual({ a: 1, b: false, c: null });
  });
});

describe("what was not sent", () => {
  test("is false or empty, whatever its initial value or default", () => {
    const fields = {
      on: Flag,
      byDefault: [Flag, { default: () => true }],
      maybe: nullable(Flag),
      list: arrayOf(Int),
      set: f.setOf(Int),
      record: f.recordOf(Flag),
    };
    const initial = { on: true, maybe: true, list: [1], set: new Set([1]), record: { x: true } };
    const read = readForm(define("Choices", fields, { initial }), "");
    expect({ ...read }).toEqual({ on: false, byDefault: false, maybe: false, list: [], set: new Set(), record: {} });
  });

  test("stays absent in an optional field, and in a partial view", () => {
    expect(readForm(struct({ a: optionalKey(Flag), b: optionalKey(arrayOf(Int)) }), "")).toStrictEqual({});
    expect(readForm(f.partial(struct({ a: Flag, b: arrayOf(Int) })), "")).toStrictEqual({});
  });

  test("is held to its rules", () => {
    const Type = struct({ a: Flag.refine((a) => a, "must be ticked"), b: arrayOf(Int).refine({ minItems: 1 }) });
    expect(formIssues(Type, "")).toEqual(["a: must be ticked", "b: must have at least 1 item"]);
  });

  test("may be a whole object of checkboxes", () => {
    const Mail = define("Mail", { news: Flag, format: Text }, { initial: { news: true, format: "html" } });
    const Account = define("Account", { mail: Mail }, { initial: { mail: new Mail() } });
    expect({ ...readForm(Account, "").mail }).toEqual({ news: false, format: "html" });
    expect(readForm(struct({ a: struct({ b: struct({ c: Flag }) }) }), "")).toEqual({ a: { b: { c: false } } });
    expect(readForm(struct({ a: optionalKey(Mail), b: nullable(Mail) }), "")).toStrictEqual({ b: null });
  });

  test("leaves an object its initial value only if that has no checkbox or list", () => {
    const address = { street: "High St", geo: {} };
    const orderWith = (more) => {
      const Address = struct({ street: Text, geo: struct({ lat: optionalKey(Int) }), ...more });
      return struct(
        { address: Address },
        { address: { default: () => ({ ...address, ...(more.isHome && { isHome: true }) }) } },
      );
    };
    expect(readForm(orderWith({}), "").address).toEqual({ street: "High St", geo: {} });
    expect(formIssues(orderWith({ isHome: Flag }), "")).toEqual(["address.street: is required"]);
  });

  test("is false for a group of checkboxes in React Hook Form", () => {
    const Type = struct({ a: arrayOf(f.enumOf(["x"])), b: arrayOf(Flag) });
    expect(readForm(Type, { a: false, b: false })).toEqual({ a: [], b: [false] });
  });
});

test("of several values the last counts for a boolean, and for nothing else", () => {
  expect(readForm(struct({ a: Flag, b: optionalKey(Flag) }), "a=0&a=1&b=on&b=false")).toEqual({ a: true, b: false });
  expect(readForm(struct({ a: f.unit(true), b: Flag }), { a: ["0", "1"], b: ["", "on"] })).toEqual({
    a: true,
    b: true,
  });
  expect(readForm(struct({ a: arrayOf(Flag) }), "a=0&a=1")).toEqual({ a: [false, true] });
  expect(formIssues(struct({ a: Text }), "a=x&a=y")).toEqual(["a: must be a single value"]);
});

test("a line break is one character", () => {
  const Type = struct({ a: Text.refine({ maxLength: 3 }), b: arrayOf(Text) });
  expect(readForm(Type, "a=x%0D%0Ay&b=%0D%0D%0A%0A")).toEqual({ a: "x\ny", b: ["\r\n\n"] });
});

describe("a file input", () => {
  const [empty, chosen] = [new File([], ""), new File([], "empty.txt")];
  const fileList = (...files) => Object.assign(Object.create({ [Symbol.toStringTag]: "FileList" }), files);
  const ADVICE = "is a file. Take it from the FormData, and omit its field from the type";

  test("that is empty is a blank", () => {
    for (const input of [formData(["a", empty]), { a: fileList() }]) {
      expect(readForm(struct({ a: nullable(Uint8Array) }), input)).toEqual({ a: null });
      expect(formIssues(struct({ a: Uint8Array }), input)).toEqual(REQUIRED);
    }
  });

  test("with a file is an issue that says what to do, unless the type lacks it", () => {
    for (const input of [formData(["a", chosen]), { a: fileList(chosen) }]) {
      expect(formIssues(struct({ a: optionalKey(Uint8Array) }), input)).toEqual([`a: ${ADVICE}`]);
      expect(formIssues(struct({ a: arrayOf(Uint8Array) }), input)).toEqual([`a.0: ${ADVICE}`]);
      expect(formIssues(struct({}), input, { unknownFields: "refuse" })).toEqual(["a: is not a known field"]);
      expect(readForm(struct({}), input)).toEqual({});
    }
  });
});

test("coerce: true reads none of this", () => {
  const Type = struct({ a: optionalKey(nullable(Int)), b: optionalKey(struct({ c: Int })), d: Text });
  expect(readForm(Type, "a=&b.c=1&d=%0D%0A", { coerce: true })).toStrictEqual({ d: "\r\n" });
  expect(formIssues(struct({ a: Flag }), "", { coerce: true })).toEqual(REQUIRED);
});
