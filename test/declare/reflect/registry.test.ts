import * as f from "fatewire";
import { define, expectError, hex, int, make, streamOf, text, viaStream } from "../../support/helpers";

const { ByteSchema, CustomStructSchema, decode, encode, SchemaError, SchemaRegistry } = f;
const point = () => define("Point", { x: ByteSchema, y: ByteSchema });
const flipped = (Class, type = "P") =>
  new CustomStructSchema(
    type,
    ["y", "x"],
    [ByteSchema, ByteSchema],
    (p) => [p.y, p.x],
    ([y, x]) => make(Class, { x, y }),
  );
const constant = (byte) => f.adapter({ write: (w) => w.writeByte(byte), read: (r) => r.readByte() });

describe("CustomStructSchema", () => {
  test("keeps its order behind the type name, and calls the encoder once", () => {
    const encoder = jest.fn((p) => [p.y, p.x]);
    const schema = new CustomStructSchema({
      type: "P",
      componentNames: ["y", "x"],
      componentSchemas: [ByteSchema, ByteSchema],
      encoder,
    });
    expect(hex(schema.schema)).toBe(
      int(0) + int(3) + text(".type") + int(4) + text("y") + int(64) + text("x") + int(64),
    );
    expect(hex(encode({ x: 1, y: 2 }, schema))).toBe(`${text("P")}0201`);
    expect(viaStream({ x: 1, y: 2 }, schema)).toStrictEqual({ y: 2, x: 1 });
    expect(encoder).toHaveBeenCalledTimes(2);
  });

  test("refuses parts that do not match", () => {
    expectError(() => new CustomStructSchema("P", ["a"], [], () => []), SchemaError, "1 component names but 0 schemas");
    expectError(
      () => new CustomStructSchema("P", ["a", "a"], [ByteSchema, ByteSchema], () => []),
      SchemaError,
      'duplicate component name "a"',
    );
    expectError(
      () => encode({}, new CustomStructSchema("P", ["a"], [ByteSchema], () => [1, 2])),
      f.EncodeError,
      "must return 1 components (a), got 2",
    );
  });
});

test("an override reaches into schemas that were already derived and used", () => {
  const Point = point();
  const Line = define("Line", { from: Point });
  const line = make(Line, { from: make(Point, { x: 1, y: 2 }) });
  const derived = f.schemaOfClass(Line);
  expect(hex(encode(line))).toBe("0102");
  const override = flipped(Point);
  f.registerSchema(Point, override);
  expect(f.schemaOfClass(Point)).toBe(override);
  expect(hex(encode(line))).toBe(`${text("P")}0201`);
  expect(derived.objSize(line)).toBe(7);
  expect(decode(encode(line), Line)).toStrictEqual(line);
});

test("an open stream keeps its declaration, and data from before an override still opens", () => {
  const Point = define("Spot", { x: ByteSchema, y: ByteSchema });
  const value = make(Point, { x: 1, y: 2 });
  const out = f.serializer().write(value);
  f.registerSchema(
    Point,
    new CustomStructSchema(
      "Flat",
      ["x"],
      [ByteSchema],
      (p) => [p.x],
      ([x]) => make(Point, { x, y: 0 }),
    ),
  );
  const old = out.write(value).toBytes();
  expect([...f.deserializer(old)]).toStrictEqual([value, value]);
  expect(f.deserializer(old).read(Point)).toStrictEqual(value);
  expect(viaStream(value)).toStrictEqual(make(Point, { x: 1, y: 0 }));
});

test("a foreign class with a nameless schema is found again by its name", () => {
  class Celsius {
    constructor(public degrees) {}
  }
  f.registerSchema(
    Celsius,
    ByteSchema.map(
      (n) => new Celsius(n),
      (c) => c.degrees,
    ),
  );
  expect(hex(encode(new Celsius(3)))).toBe("03");
  expect(viaStream([new Celsius(3)])).toStrictEqual([new Celsius(3)]);
  expect(f.deserializer(streamOf([new Celsius(3)]), { registry: new SchemaRegistry() }).read()).toBe(3);
  expectError(
    () => encode(new (class Kelvin extends Celsius {})(3), Celsius),
    f.EncodeError,
    "registerHierarchySchema(Celsius",
  );
});

test("the exact class wins, then the nearest base", () => {
  class A {}
  class B extends A {}
  class C extends B {}
  class D extends C {}
  class E extends D {}
  const registry = new SchemaRegistry();
  registry.registerHierarchySchema(C, constant(3));
  registry.registerHierarchySchema(A, constant(1));
  registry.registerSchema(D, constant(4));
  expect([A, B, C, D, E].map((Class) => hex(encode(new Class(), undefined, { registry })))).toEqual([
    "01",
    "01",
    "03",
    "04",
    "03",
  ]);
  expect(hex(encode(new B(), A, { registry }))).toBe("01");
});

test("a class's own schema and that of its hierarchy stay apart in a stream", () => {
  class Base {}
  class Sub extends Base {}
  const registry = new SchemaRegistry();
  const marked = (mark) => f.adapter({ write() {}, read: () => mark });
  registry.registerHierarchySchema(Base, marked("hierarchy"));
  registry.registerSchema(Base, marked("exact"));
  expect([...f.deserializer(streamOf([new Base(), new Sub()], undefined, { registry }), { registry })]).toEqual([
    "exact",
    "hierarchy",
  ]);
  expectError(() => encode(new Sub(), Base, { registry }), f.EncodeError, "cut down");
});

test("an overridden subclass works in a polymorphic field", () => {
  const Base = define("Base", {}, { typed: true });
  const Sub = define("Sub", { x: ByteSchema, y: ByteSchema }, { Base });
  f.registerSchema(Sub, flipped(Sub, "Flipped"));
  const values = [new Base(), make(Sub, { x: 1, y: 2 })];
  expect(decode(encode(values, f.arrayOf(Base)), f.arrayOf(Base))).toStrictEqual(values);
  expect(viaStream(values, f.arrayOf(Base))).toStrictEqual(values);
});

test("registries are separate until imported", () => {
  const Point = point();
  const Line = define("Line", { from: Point });
  const line = make(Line, { from: make(Point, { x: 1, y: 2 }) });
  const [first, second, third] = [new SchemaRegistry(), new SchemaRegistry(), new SchemaRegistry()];
  first.registerSchema(Point, constant(9));
  expect([
    hex(encode(line)),
    hex(encode(line, Line, { registry: first })),
    hex(encode(line, first.schemaOfClass(Line))),
  ]).toEqual(["0102", "09", "09"]);
  expect(hex(encode(line, Line, { registry: second.import(first).import(first) }))).toBe("09");

  third.registerSchema(Line, constant(7));
  third.registerSchema(Point, constant(8));
  expectError(() => second.import(third), SchemaError, "different schemas for Point");
  expect(hex(encode(line, Line, { registry: second }))).toBe("09");
});

test("importing the default registry brings its classes", () => {
  const Known = define("Known", { n: ByteSchema });
  const registry = new SchemaRegistry().import(f.defaultRegistry);
  expect(f.deserializer(streamOf([make(Known, { n: 1 })]), { registry }).read()).toBeInstanceOf(Known);
});
