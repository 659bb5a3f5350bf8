import * as f from "fatewire";
import { dice } from "../../support/generator/dice";
import { bytesOf, define, expectError, hex, make, viaStream } from "../../support/helpers";

const again = (value, type = f.AnySchema, options?) => f.decode(f.encode(value, type, options), type, options);

test.each([
  [RegExp, /a\/b/giu, "13 03676975 04615c2f62"],
  [ArrayBuffer, Uint8Array.of(1, 2).buffer, "14 020102"],
  [DataView, new DataView(Uint8Array.of(1, 2, 3).buffer, 1), "15 020203"],
  [URL, new URL("a:b"), "16 03613a62"],
])("%p is kept untyped and as a type", (Class, value, bytes) => {
  expect(hex(f.encode(value))).toBe(hex(bytesOf(bytes)));
  for (const back of [again(value), again(value, Class), viaStream(value), f.deserialize(f.serialize(value, Class))]) {
    expect([back instanceof Class, hex(f.encode(back))]).toEqual([true, hex(bytesOf(bytes))]);
  }
  expectError(() => f.serialize(value, undefined, { version: 1 }), f.EncodeError, "needs version 2");
});

test("an error keeps its built-in class, name, message, stack, cause and properties", () => {
  class Invalid extends TypeError {
    get name() {
      return "Invalid";
    }
  }
  const error = Object.assign(new Invalid("no", { cause: new AggregateError([1], "all") }), { code: 7 });
  for (const back of [again(error), viaStream(error, Error)]) {
    const { name, message, stack, cause } = back;
    expect([back.constructor, name, message, stack, { ...back }]).toEqual([
      TypeError,
      "Invalid",
      "no",
      error.stack,
      { code: 7 },
    ]);
    expect([cause.constructor, cause.errors, "cause" in cause]).toEqual([AggregateError, [1], false]);
  }
});

test("a user's own schema for a built-in class wins, and a decorated error is not cut down", () => {
  const registry = new f.SchemaRegistry();
  registry.registerSchema(
    URL,
    f.StringSchema.map((text) => new URL(`${text}#mine`), String),
  );
  for (const type of [URL, f.AnySchema]) expect(again(new URL("a:b"), type, { registry }).hash).toBe("#mine");
  const Coded = define("Coded", { code: f.IntSchema }, { Base: Error });
  expect(again(make(Coded, { code: 1 }))).toBeInstanceOf(Coded);
  expectError(() => f.encode(make(Coded, { code: 1 }), Error), f.EncodeError, "cut down");
});

test("untyped objects with the same keys store them once in a value", () => {
  const bytes = f.serialize([{ a: 1, b: 2 }, { a: 3, b: 4 }, {}]);
  expect(hex(bytes.subarray(14))).toBe(hex(bytesOf("09 03 10 04 0161 0162 0402 0404 11 00 0406 0408 0a 00")));
  const many = Array.from({ length: 5000 }, (_, i) => [{ same: i, ["__proto__"]: 1 }, { [`key${i}`]: i }]).flat();
  expect(JSON.stringify(f.deserialize(f.serialize(many)))).toBe(JSON.stringify(many));
});

/** All of a graph as text, with a number for each object, whichever realm it is from. */
function spell(root) {
  const objects = [root];
  const name = (value) =>
    Object(value) !== value
      ? `${typeof value} ${Object.is(value, -0) || value}`
      : objects.includes(value)
        ? objects.indexOf(value)
        : objects.push(value) - 1;
  const lines = [];
  for (const object of objects) {
    const kind = object.constructor.name;
    const contents = /Error/.test(kind)
      ? [object.message, object.stack, object.cause]
      : /Map|Set|Array$/.test(kind)
        ? [...object].flat(kind === "Map" ? 1 : 0)
        : kind === "Object"
          ? Object.entries(object).flat()
          : kind === "ArrayBuffer"
            ? [hex(object)]
            : [kind === "Date" ? object.getTime() : String(object)];
    lines.push(`${kind} ${contents.map(name)}`);
  }
  return lines;
}

test("random graphs come back as structuredClone gives them", () => {
  const makers = [
    () => ({}),
    () => [],
    () => new Map(),
    () => new Set(),
    () => new RangeError("r"),
    () => new Date(NaN),
    () => new Date(3),
    () => /x/y,
    () => Int16Array.of(-1),
    () => new ArrayBuffer(2),
  ];
  for (let seed = 0; seed < 300; seed++) {
    const d = dice(seed);
    const objects = d.some(12, () => d.pick(makers)());
    const anything = () =>
      d.below(3) ? d.pick(objects) : d.pick([null, undefined, -0, NaN, 1.5, 2n ** 70n, "é", true]);
    for (const object of objects) {
      d.some(3, () => {
        if (Array.isArray(object)) object.push(anything());
        else if (object instanceof Map) object.set(anything(), anything());
        else if (object instanceof Set) object.add(anything());
        else if (object.constructor === Object) object[d.name("k")] = anything();
        // Node's own clone cannot close a cycle through a cause.
        else if (object instanceof Error)
          Object.defineProperty(object, "cause", { value: d.pick([1, new Date(1)]), configurable: true });
      });
    }
    expect(spell(viaStream(objects, undefined, undefined, { references: true }))).toEqual(
      spell(structuredClone(objects)),
    );
  }
  const error = new Error("self", { cause: 0 });
  error.cause = [error];
  const back = viaStream(error, undefined, undefined, { references: true });
  expect(back.cause[0]).toBe(back);
});
