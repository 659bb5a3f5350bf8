import * as f from "fatewire";
import { define, expectError, make, thrownBy, viaStream } from "../../support/helpers";

const { DoubleSchema: Double, FloatSchema: Float, IntSchema: Int, LongSchema: Long, StringSchema: Text, struct } = f;

test.each([
  [Int, { minimum: 1 }, [1], [0], "must be at least 1"],
  [Int, { maximum: 30n }, [30], [31], "must be at most 30"],
  [Double, { exclusiveMinimum: 0 }, [5e-324], [0, -0, NaN], "must be more than 0"],
  [Double, { exclusiveMaximum: 1 }, [-Infinity], [1, NaN], "must be less than 1"],
  [Long, { maximum: 2n ** 60n }, [2n ** 60n], [2n ** 60n + 1n], "must be at most 1152921504606846976"],
  [Long, { multipleOf: 3 }, [2n ** 60n - 1n, -3n], [2n ** 60n], "must be a multiple of 3"],
  [
    Double,
    { multipleOf: 0.01 },
    [0, 0.07, 19.99, -1.1, 1e21],
    [0.001, 0.1 + 0.2, 1e-7, Infinity],
    "a multiple of 0.01",
  ],
  [Double, { multipleOf: 1e-8 }, [3e-8, 1], [1.5e-8], "a multiple of 1e-8"],
  [Double, { multipleOf: 2 }, [-4, 2 ** 70], [1, 2.5], "a multiple of 2"],
  [Float, { maximum: 0.1 }, [0.1], [0.1000001], "must be at most 0.1"],
  [Float, { minimum: -Math.PI, maximum: 1e300 }, [-Math.PI], [-3.141593], "at least"],
  [Float, { exclusiveMinimum: 0 }, [1e-40], [1e-60], "more than 0"],
  [Float, { multipleOf: 0.1 }, [0.3, 123.4], [0.35], "a multiple of 0.1"],
  [Text, { minLength: 2 }, ["ab", "😀😀"], ["", "😀"], "must have at least 2 characters"],
  [Text, { maxLength: 1 }, ["😀"], ["ab"], "must have at most 1 character"],
  [Text, { pattern: /\d/g }, ["a1", "a1", "1"], ["a"], "must match the pattern \\d"],
  [Text, { pattern: /a|b/y }, ["a", "bc", "a"], ["cb"], "must match the pattern ^(?:a|b)"],
  [Text, { pattern: "^.$" }, ["😀"], ["ab"], "must match"],
  [f.CharSchema, { pattern: /[a-z]/ }, ["a"], ["A"], "must match"],
  [Int.array(), { minItems: 1 }, [[1]], [[]], "must have at least 1 item"],
  [f.setOf(Int), { maxItems: 1 }, [new Set([1])], [new Set([1, 2])], "must have at most 1 item"],
  [f.Int16ArraySchema, { maxItems: 0 }, [new Int16Array()], [new Int16Array(1)], "at most 0 items"],
  [Text.nullable().optional(), { minLength: 1, maxLength: undefined }, [null, undefined, "a"], [""], "at least 1"],
  [
    Text,
    { format: "email" },
    ["a@b.co", "o'neil+x.y@mail.ex-ample.org", "a-.b@xn--bcher-kva.example"],
    ["a", "a@b", "@b.co", ".a@b.co", "a.@b.co", "a..b@c.de", "a@-b.co", "a@b-.co", "a@b.co.", "a b@c.de", "a@b.co\n"],
    "must be an email address",
  ],
  [
    Text,
    { format: "uri" },
    ["https://u:p@example.org:80/a%20b?c=d#e", "mailto:a@b.co", "http://[::1]/", "file:///tmp", "urn:isbn:1"],
    ["/relative", "example.org", "http://a b", "http://a/%zz", "http://a:b/", "http://a/#b#c", "http://é.org"],
    "must be a URI",
  ],
  [
    Text,
    { format: "uri" },
    ["ftp://u@[2001:DB8::7]:21", "http://[::ffff:1.2.3.4]"],
    ["http://[1]/", "http://[:::::]/", "http://[1::2::3]", "http://[::1.2.3.256]", "http://[1.2.3.4]"],
    "must be a URI",
  ],
  [
    Text,
    { format: "date" },
    ["2024-02-29", "0000-01-01", "9999-12-31"],
    [
      "2023-02-29",
      "2024-04-31",
      "2024-13-01",
      "2024-01-00",
      "2024-1-1",
      "2024-01",
      "2024-02-29T12:00:00Z",
      "2024-02-29\n",
    ],
    "must be a date such as",
  ],
  [
    Text,
    { format: "date-time" },
    ["2024-02-29T12:00:00Z", "2024-02-29t23:59:59.123456z", "2016-12-31T23:59:60Z", "2017-01-01T00:59:60+01:00"],
    [
      ...["2024-02-29", "2024-02-29T12:00:00", "2024-02-29T12:00Z", "2024-02-29 12:00:00Z", "2023-02-29T12:00:00Z"],
      ...["2024-02-29T24:00:00Z", "2024-02-29T12:00:60Z", "2024-02-29T12:00:00+01", "2024-02-29T12:00:00+24:00"],
    ],
    "must be a time such as",
  ],
  [Text, { format: "uuid" }, ["123E4567-e89b-12d3-a456-426614174000"], ["123e4567"], "must be a UUID"],
])("keywords hold on writing and on reading: case %#", (plain, keywords, good, bad, message) => {
  const refined = plain.refine(keywords);
  for (const value of good) expect(viaStream(value, refined)).toEqual(viaStream(value, plain));
  for (const value of bad) {
    expectError(() => f.encode(value, refined), f.EncodeError, message);
    expectError(() => viaStream(value, plain, refined), f.DecodeError, message);
  }
});

test.each(["email", "uri", "date", "date-time"])("megabytes that are nearly a valid %s are refused", (format) => {
  for (const text of ["a".repeat(4e6), `a@${"a-".repeat(2e6)}`, `a://${"a:".repeat(2e6)}`, `a:${"/a".repeat(2e6)}`])
    expectError(() => f.encode(`${text} `, Text.refine({ format })), f.EncodeError, "must be");
});

test.each([
  [Text, { minimum: 1 }, "The keyword minimum is for numbers, not for string."],
  [Int, { minLength: 1 }, "is for strings, not for int"],
  [Text.array(), { maxLength: 1 }, "not for string[]"],
  [f.DateSchema, { minimum: 0 }, "not for date"],
  [f.BytesSchema, { maxItems: 1 }, "not for Uint8Array"],
  [f.recordOf(Int), { maxItems: 1 }, "is for arrays"],
  [f.union(Int, Text), { minimum: 1 }, "not for int | string"],
  [Int.map(Number, Number), { minimum: 1 }, "not for the result of map()"],
  [Int, { min: 1 }, 'no keyword "min"'],
  [Int, { minimum: "1" }, "takes a finite number"],
  [Int, { multipleOf: 0 }, "takes a positive number"],
  [Text, { minLength: 1.5 }, "takes a whole number"],
  [Text, { format: "toString" }, '"email" or "uri" or "date"'],
  [Text, { pattern: /a/i }, "without the flags"],
  [Text, { pattern: "\\-" }, "valid with the flag u"],
])("a keyword that does not suit is refused: case %#", (schema, keywords, message) => {
  expectError(() => schema.refine(keywords).schema, f.SchemaError, message);
});

test.each([[() => true], [() => true, { code: "c" }], [{ minimum: 1 }, { path: "to" }], [undefined, "m"]])(
  "other arguments are refused: case %#",
  (...given) => void expectError(() => Int.refine(...given), f.SchemaError, "refine() takes"),
);

test("a message replaces that of each keyword", () => {
  const Password = Text.refine({ minLength: 8, pattern: /\d/ }, "is too weak");
  for (const text of ["1", "abcdefgh"]) expectError(() => f.encode(text, Password), f.EncodeError, "is too weak");
});

test.each([{}, { references: true }])("the path of a rule is in the errors of bytes, with %o", (options) => {
  const Stay = struct({ days: Int.array() });
  const Ordered = Stay.refine(({ days }) => days[1] > days[0], { message: "is too early", path: ["days", 1] });
  const stays = [{ days: [5, 3] }];
  const errors = [
    thrownBy(() => f.serialize(stays, Ordered.array(), options)),
    thrownBy(() => viaStream(stays, Stay.array(), Ordered.array(), options)),
    thrownBy(() => viaStream(stays, f.AnySchema, Ordered.array(), options)),
  ];
  expect(errors.map(({ path, code }) => [path, code])).toEqual(Array(3).fill(["value[0].days[1]", "invalid-value"]));
});

test("keywords and descriptions change neither bytes nor fingerprint", () => {
  const Pet = define("Pet", { legs: Int }, { typed: true });
  const Point = struct({ x: Int });
  const typeWith = (describe, limit) =>
    describe(
      struct({
        from: Point,
        to: describe(Point),
        pet: describe(f.schemaOfClass(Pet)),
        id: limit(describe(f.SafeIntSchema)),
        age: limit(describe(f.optionalKey(Int))),
        extra: describe(f.AnySchema),
        kind: f.taggedUnion("is", { point: describe(Point) }),
      }),
    );
  const plain = typeWith(Object, Object);
  const rich = typeWith(
    (schema) => schema.meta({ description: "d" }),
    (schema) => schema.refine({ minimum: 0 }),
  );
  const point = { x: 1 };
  const pet = make(Pet, { legs: 4 });
  const value = { from: point, to: point, pet, id: 5, extra: [{ pet }], kind: { is: "point", x: 1 } };
  const history = new f.SchemaHistory().record(plain);
  for (const options of [{}, { references: true }, { history }, { version: 1 }]) {
    expect(f.serialize(value, rich, options)).toEqual(f.serialize(value, plain, options));
    expect(f.deserialize(f.serialize(value, plain, options), rich, { history })).toStrictEqual(value);
  }
  expect(f.encode(value, rich)).toEqual(f.encode(value, plain));
  const shared = viaStream(value, rich, rich, { references: true });
  expect(shared.from).toBe(shared.to);
});
