import * as f from "fatewire";
import { bytesOf, define, expectError, hex, int, make, Pose2d, streamOf, text } from "../../support/helpers";

const { DecodeError, IntSchema, SchemaError, SchemaRegistry, StringSchema } = f;

class Animal {
  constructor(public name) {}
}
class Dog extends Animal {
  constructor(
    name,
    public tricks,
  ) {
    super(name);
  }
}
class Puppy extends Dog {}

const animal = { write: (out, a) => out.writeString(a.name), read: (input) => new Animal(input.readString()) };
const dog = {
  write: (out, d) => out.writeInt(d.tricks),
  read: (input) => new Dog(input.superclass.readString(), input.readInt()),
};

function knowing(...protocols) {
  const registry = new SchemaRegistry();
  for (const [Class, protocol] of protocols) registry.defineProtocol(Class, protocol);
  return { registry };
}

const LAYOUTS = {
  encode: (value, type, writer, reader = writer) => f.decode(f.encode(value, type, writer), type, reader),
  stream: (value, type, writer, reader = writer) =>
    f.deserializer(streamOf([[value]], f.arrayOf(type), writer), reader).read(f.arrayOf(type))[0],
};

test("each class writes its own packet, base first", () => {
  const bytes = f.encode(new Dog("Rex", 3), Animal, knowing([Animal, animal], [Dog, dog]));
  expect(hex(bytes)).toBe(hex(bytesOf(`${text("Dog")} 01 09 03${hex("Rex")} 01 05 ${int(3)}`)));
});

test("without the classes, a stream shows the packets", () => {
  const bytes = streamOf([new Dog("Rex", 3)], undefined, knowing([Animal, animal], [Dog, dog]));
  expect(f.deserializer(bytes).read()).toEqual({
    ".type": "Dog",
    "@Animal": [{ string: "Rex" }],
    "@Dog": [{ int: 3 }],
  });
});

describe.each(Object.entries(LAYOUTS))("through %s", (_, pass) => {
  test("every typed pair and any value round-trips", () => {
    const values = {
      Boolean: true,
      Byte: -1,
      Short: 300,
      Char: "c",
      Int: 5,
      Long: 6n,
      Float: 0.5,
      Double: 0.1,
      String: "s",
      Bytes: Uint8Array.of(1),
    };
    const options = knowing([
      Animal,
      {
        write(out) {
          for (const [name, value] of Object.entries(values)) out[`write${name}`](value);
          for (const value of [new Pose2d(), 7, [null]]) out.write(value);
        },
        read: (input) =>
          new Animal([
            ...Object.keys(values).map((name) => input[`read${name}`]()),
            input.read(Pose2d),
            input.readInt(),
            input.read(),
            input.hasNext(),
          ]),
      },
    ]);
    expect(pass(new Animal(), Animal, options).name).toStrictEqual([
      ...Object.values(values),
      new Pose2d(),
      7,
      [null],
      false,
    ]);
  });

  test("a subclass reaches any base's packet", () => {
    const puppy = { read: (input) => new Puppy(input.supertype(Animal).read(), input.superclass.readInt()) };
    expect(pass(new Puppy("Bo", 1), Animal, knowing([Animal, animal], [Dog, dog], [Puppy, puppy]))).toStrictEqual(
      new Puppy("Bo", 1),
    );
  });

  test.each([
    [(input) => input.readInt(), "packet of Animal, readInt() met a stored string"],
    [(input) => input.read(Pose2d), "packet of Animal, expected Pose2d"],
    [(input) => [input.read(), input.read()], "packet of Animal, read past the end"],
    [(input) => input.superclass, "no base class"],
  ])("misreading %# names the class", (read, message) => {
    expectError(() => pass(new Animal("a"), Animal, knowing([Animal, { ...animal, read }])), DecodeError, message);
  });

  test("unread values are skipped, even those of unknown classes", () => {
    const write = (out, a) => [out.writeString(a.name), out.write(new Pose2d()), out.writeInt(1)];
    const pair = f.pair(Animal, IntSchema);
    expect(pass([new Animal("a"), 9], pair, knowing([Animal, { write }]), knowing([Animal, animal]))).toStrictEqual([
      new Animal("a"),
      9,
    ]);
  });

  test("a @Container base supplies its packet, in order or by name", () => {
    const Base = define("Labelled", { label: StringSchema, id: IntSchema });
    class Crate extends Base {}
    const read = (input) =>
      make(Crate, { label: input.superclass.readString("label"), id: input.superclass.readInt(), size: input.read() });
    const crate = make(Crate, { label: "l", id: 2, size: 3 });
    expect(pass(crate, Crate, knowing([Crate, { write: (out, c) => out.write(c.size), read }]))).toStrictEqual(crate);
  });

  test("a fallback stands in for unknown subclasses and those with no reader", () => {
    const base = [Animal, { ...animal, fallback: true }];
    const rex = new Dog("Rex", 3);
    expect(pass(rex, Animal, knowing(base, [Dog, dog]))).toStrictEqual(rex);
    expect(pass(rex, Animal, knowing(base, [Dog, dog]), knowing(base))).toStrictEqual(new Animal("Rex"));
    expect(pass(rex, Animal, knowing(base, [Dog, { write: dog.write }]))).toStrictEqual(new Animal("Rex"));
    expect(pass(rex, Animal, knowing(base))).toStrictEqual(new Animal("Rex"));
  });

  test("without a fallback those are errors", () => {
    const base = [Animal, animal];
    const rex = new Dog("Rex", 3);
    expectError(() => pass(rex, Animal, knowing(base, [Dog, dog]), knowing(base)), DecodeError, '"Dog" is not Animal');
    expectError(
      () => pass(rex, Animal, knowing(base, [Dog, { write: dog.write }])),
      DecodeError,
      "protocol of Dog has no read",
    );
    expectError(() => pass(rex, Animal, knowing(base)), f.EncodeError, "Dog is not serializable");
  });

  test("a decorated fallback stands in for a subclass that only the writer knows", () => {
    const Base = define("Event", { m: IntSchema }, { fallback: true });
    const Secret = define("Secret", { a: StringSchema, z: Pose2d }, { Base });
    const secret = make(Secret, { a: "a", m: 2, z: new Pose2d() });
    expect(pass(secret, Base)).toStrictEqual(secret);

    const fixed = pass === LAYOUTS.encode;
    const bytes = Buffer.from(fixed ? f.encode(secret) : streamOf([secret]));
    bytes.write("Hidden", bytes.indexOf("Secret"));
    expect(fixed ? f.decode(bytes, Base) : f.deserializer(bytes).read(Base)).toStrictEqual(make(Base, { m: 2 }));
  });

  test("a decorated fallback stands in for a protocol subclass", () => {
    const Base = define("Part", { m: IntSchema }, { fallback: true });
    class Gear extends Base {}
    const writer = knowing([Gear, { write: (out) => out.writeInt(1) }]);
    for (const reader of [writer, knowing()])
      expect(pass(make(Gear, { m: 2 }), Base, writer, reader)).toStrictEqual(make(Base, { m: 2 }));
  });

  test("a static write is the only one", () => {
    const write = jest.fn();
    const whole = {
      static: true,
      write: (out, d) => out.write([d.name, d.tricks]),
      read: (input) => new Dog(...input.read()),
    };
    const options = knowing(
      [Animal, { write }],
      [Dog, whole],
      [Puppy, { read: (input) => new Puppy(...input.read()) }],
    );
    for (const value of [new Dog("a", 1), new Puppy("b", 2)]) expect(pass(value, Animal, options)).toStrictEqual(value);
    expect(write).not.toHaveBeenCalled();
  });
});

test("a subclass of a static protocol may not write, whichever is defined first", () => {
  const base = [Animal, { ...animal, static: true }];
  expectError(() => knowing(base, [Dog, dog]), SchemaError, "Dog cannot write state of its own");
  expectError(() => knowing([Dog, dog], base), SchemaError, "base Animal is static");
});

test("a @Container subclass of a protocol base is refused until it has a read", () => {
  class Base {}
  f.defineProtocol(Base, { write: (out, base) => out.write(base.state) });
  const Sub = define("Sub", { n: IntSchema }, { Base });
  const sub = make(Sub, { n: 1, state: "s" });
  expectError(() => f.encode(sub), SchemaError, "Call defineProtocol(Sub, { read })");
  f.defineProtocol(Sub, { read: (input) => make(Sub, { n: input.readInt("n"), state: input.superclass.read() }) });
  expect(f.decode(f.encode(sub), Sub)).toStrictEqual(sub);
});

test("subclasses that one fallback covers each have their own schema", () => {
  const { registry } = knowing([Animal, { ...animal, fallback: true }]);
  expect([Dog, Puppy].map((Class) => registry.schemaOfClass(Class).type)).toEqual(["Dog", "Puppy"]);
});

test("a renamed protocol class is found through its aliases", () => {
  const bytes = streamOf([new Animal("a")], undefined, knowing([Animal, { ...animal, name: "Beast" }]));
  expect(f.deserializer(bytes, knowing([Animal, { ...animal, aliases: ["Beast"] }])).read()).toStrictEqual(
    new Animal("a"),
  );
});
