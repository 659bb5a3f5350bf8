import * as f from "fatewire";
import { concat, define, expectError, hex, make, thrownBy } from "../../support/helpers";

const { IntSchema: Int, StringSchema: Text, struct } = f;
const Note = struct({ id: Int, text: Text });
const note = (id, size = 1) => ({ id, text: "x".repeat(size) });

describe("a pooled result", () => {
  const pooled = { pooled: true };

  test("has the same bytes, which later calls leave alone", () => {
    const notes = Array.from({ length: 600 }, (_, id) => note(id, [1, 240, 3000, 9000][id % 4]));
    const results = notes.map((each) => f.serialize(each, Note, pooled));
    expect(results.map(hex)).toEqual(notes.map((each) => hex(f.serialize(each, Note))));
    expect(results[0].buffer).toBe(results[1].buffer);
    expect(results[3].buffer.byteLength).toBe(results[3].length);
  });

  test("is not the default", () => {
    f.serialize(note(1), Note, pooled);
    const bytes = f.serialize(note(1), Note, {});
    expect(bytes.buffer.byteLength).toBe(bytes.length);
  });

  test("can be made after the buffer of an earlier one was transferred", () => {
    const { buffer } = f.serialize(note(1), Note, pooled);
    structuredClone(buffer, { transfer: [buffer] });
    expect(f.deserialize(f.serialize(note(2), Note, pooled), Note)).toEqual(note(2));
  });
});

describe("a message that starts as the last one did", () => {
  const history = new f.SchemaHistory().record(Note);
  const twice = (bytes, type, options?) => (f.deserialize(bytes, type, options), f.deserialize(bytes, type, options));

  test.each([{}, { history }, { checksum: true }, { references: true }, { version: 1 }])(
    "is read, or refused as if it came first, with %j",
    (options) => {
      const [bytes, read] = [f.serialize(note(1, 200), Note, options), { history }];
      const damaged = [
        ...Array.from(bytes, (_, at) => bytes.slice(0, at)),
        ...Array.from(bytes.subarray(0, 45), (byte, at) => bytes.with(at, byte ^ 0x81)),
        concat(bytes, Uint8Array.of(0)),
        concat(bytes, bytes),
      ];
      const outcome = (input, type) => {
        try {
          return f.deserialize(input, type, read);
        } catch (error) {
          return error.message;
        }
      };
      for (const input of damaged) {
        expect(twice(bytes, Note, read)).toEqual(note(1, 200));
        // A new thunk is a type for which no message has been seen.
        expect(outcome(input, Note)).toEqual(outcome(input, () => Note));
      }
    },
  );

  test("may declare more classes than that", () => {
    const Shape = define("OpeningShape", { id: Int }, { typed: true });
    const Circle = define("OpeningCircle", { r: Int }, { Base: Shape });
    const [Shapes, shape, circle] = [f.arrayOf(Shape), make(Shape, { id: 1 }), make(Circle, { id: 2, r: 3 })];
    for (const value of [[], [], [shape], [circle, shape], [shape, circle], [shape], []])
      expect(f.deserialize(f.serialize(value, Shapes), Shapes)).toStrictEqual(value);
  });

  test("is read under the options as they are now", () => {
    const [Id, bytes] = [struct({ id: Int }), f.serialize(note(1, 50), Note)];
    const options = { unknownFields: "skip", limits: { maxMessageBytes: 1000, maxDescriptorBytes: 1000 } };
    expect(twice(bytes, Id, options)).toEqual({ id: 1 });
    for (const [target, key, value, code] of [
      [options.limits, "maxMessageBytes", 10, "limit-exceeded"],
      [options.limits, "maxDescriptorBytes", 10, "limit-exceeded"],
      [options, "unknownFields", "refuse", "unknown-field"],
    ]) {
      const before = target[key];
      target[key] = value;
      expect(thrownBy(() => f.deserialize(bytes, Id, options)).code).toBe(code);
      target[key] = before;
      expect(twice(bytes, Id, options)).toEqual({ id: 1 });
    }
    options.limits.maxDeep = 1;
    expectError(() => f.deserialize(bytes, Id, options), f.SchemaError, "no limit");
    const short = f.serialize(note(1), Note, { history });
    twice(short, Note, { history });
    expectError(() => f.deserialize(short, Note), f.DecodeError, "Pass the history");
  });
});

test("serialize follows options that are changed between calls", () => {
  const options = { checksum: false, limits: { maxMessageBytes: 100 } };
  const plain = f.serialize(note(1), Note, options);
  options.checksum = true;
  expect(f.serialize(note(1), Note, options).length).toBeGreaterThan(plain.length);
  options.limits.maxMessageBytes = 1;
  expectError(() => f.serialize(note(1), Note, options), f.EncodeError, "maxMessageBytes");
});

test("an error has the same offset whether or not the last message began alike", () => {
  const [Point, registry] = [define("OffsetPoint", { x: Int }), new f.SchemaRegistry()];
  registry.registerSchema(
    Point,
    f.tuple(Int).map(
      ([x]) => make(Point, { x }),
      ({ x }) => [x],
    ),
  );
  const bytes = f.serialize(make(Point, { x: 1 }), Point, { registry });
  const offset = () => thrownBy(() => f.deserialize(bytes, Point)).offset;
  const first = offset();
  f.deserialize(bytes, Point, { registry });
  expect(first).toBeGreaterThan(0);
  expect(offset()).toBe(first);
});
