import * as f from "fatewire";
import { bytesOf, define, expectError, hex, int, make, Pose2d, streamOf, text, viaStream } from "../../support/helpers";

const { AsType, Container, decode, encode, Field, IntSchema, SchemaError, schemaOfClass, StringSchema } = f;
const roundTrip = (value, type = Object.getPrototypeOf(value).constructor) => {
  const back = decode(encode(value, type), type);
  expect(back).toStrictEqual(value);
  expect(viaStream(value, type)).toStrictEqual(value);
  return back;
};

describe("fields", () => {
  test("are ordered by wire name in code units", () => {
    const names = ["Beta", "Yaw", "_under", "a10", "a2", "alpha", "zeta", "é"];
    const Sorted = define(
      "Sorted",
      Object.fromEntries([...names].reverse().map((name, i) => [`p${i}`, [IntSchema, { name }]])),
    );
    expect(schemaOfClass(Sorted)).toBeInstanceOf(f.ReflectedClassSchema);
    expect(hex(schemaOfClass(Sorted).schema)).toBe(int(0) + int(8) + names.map((name) => text(name) + int(1)).join(""));
    expect(schemaOfClass(Sorted)).toBe(schemaOfClass(Sorted));
  });

  test("are inferred from design:type", () => {
    @Container()
    class Inferred {
      @Field() a: number = 1.5;
      @Field() b: bigint = 2n;
      @Field() c: string = "s";
      @Field() d: boolean = true;
      @Field() e: Date = new Date(5);
      @Field() f: Int8Array = Int8Array.of(1);
      @Field() g: Pose2d = new Pose2d();
      @Field(f.ByteSchema) h: number = 3;
    }
    expect(hex(encode(new Inferred()))).toBe(
      `3ff8000000000000${int(0)}${int(2)}${text("s")}01${int(0)}${int(5)}${int(1)}01${text("Pose2d")}${"00".repeat(24)}03`,
    );
    roundTrip(new Inferred());
  });

  test("are never guessed", () => {
    @Container
    class Vague {
      @Field() n = 0;
    }
    @Container
    class Union {
      @Field() s: string | null = null;
    }
    @Container
    class List {
      @Field() items: number[] = [];
    }
    expectError(() => schemaOfClass(Vague), SchemaError, /Vague\.n: .*just Object.*@Field\(DoubleSchema\) n/);
    expectError(() => encode(new Union()), SchemaError, "Union.s");
    expectError(() => encode(new List()), SchemaError, "@Field(arrayOf(…)) items");
    expectError(() => schemaOfClass(define("Bare", { x: undefined })), SchemaError, /Bare\.x: .*emitDecoratorMetadata/);
  });

  test.each(["__proto__", "constructor", "toString", 'a"b', "a\\b", "a\nb\u2028", "`${x}`", "", "0"])(
    "may be named %j",
    (name) => {
      class Odd {}
      Field(f.struct({ [name]: IntSchema }))(Odd.prototype, name);
      Container(Odd);
      const odd = Object.defineProperty(new Odd(), name, { value: { [name]: 7 }, enumerable: true });
      const registry = new f.SchemaRegistry();
      for (const back of [
        decode(encode(odd), Odd),
        viaStream(odd, undefined, Odd),
        f.deserializer(streamOf([odd]), { registry }).read(),
      ]) {
        expect(JSON.stringify(back)).toBe(JSON.stringify(odd));
        expect([Odd.prototype, Object.prototype]).toContain(Object.getPrototypeOf(back));
      }
    },
  );

  test("of a subclass stay its own", () => {
    const Base = define("Base", { m: IntSchema });
    const [Left, Right] = [define("Left", { a: IntSchema }, { Base }), define("Right", { z: IntSchema }, { Base })];
    const fields = { a: 1, m: 2, z: 3 };
    expect([Base, Left, Right].map((Class) => hex(encode(make(Class, fields))))).toEqual([
      int(2),
      int(1) + int(2),
      int(2) + int(3),
    ]);
  });

  test.each([
    [() => encode(new (class Plain {})()), f.EncodeError, "Add @Container to it"],
    [() => encode(make(define("Empty", {}), { lost: 1 })), f.EncodeError, "no @Field, so its property lost"],
    [() => encode({ x: 0, y: 0, heading: 0 }, Pose2d), f.EncodeError, "new Pose2d()"],
    [
      () => encode(make(define("Outer", { inner: class Inner {} }))),
      SchemaError,
      "Outer.inner: Inner is not serializable",
    ],
    [
      () => schemaOfClass(define("Twice", { a: IntSchema, b: [IntSchema, { name: "a" }] })),
      SchemaError,
      'name or alias "a"',
    ],
    [() => schemaOfClass(define("Bag", {}, { Base: Map })), SchemaError, "extends Map"],
    [() => Field(IntSchema)(Pose2d, "count"), SchemaError, "only instance properties"],
    [() => Field(Pose2d.prototype, "x"), SchemaError, "needs parentheses"],
    [() => Field(IntSchema, { default: 3 }), SchemaError, "() => 3"],
    [() => Container(Pose2d.prototype, "x"), SchemaError, "goes on a class"],
    [() => encode(null, f.unit), SchemaError, "Call it, as in unit(…)"],
    [() => encode("a", ["a", "b"]), SchemaError, "enumOf()"],
    [() => encode(Pose2d, new Pose2d()), SchemaError, "The value comes first"],
    [() => decode(streamOf([new Pose2d()]), Pose2d), f.DecodeError, "read it with deserializer()"],
    [() => f.serializer("data.fate"), SchemaError, "fatewire/node"],
    [() => AsType(Pose2d), SchemaError, "takes a name"],
  ])("mistake %# gets its remedy", (work, Kind, message) => {
    expectError(work, Kind, message);
  });
});

describe("construction", () => {
  test("runs a constructor that needs no arguments", () => {
    const Cached = define("Cached", { n: IntSchema }, { initial: { transient: "fresh" } });
    expect(decode(bytesOf(int(4)), Cached)).toEqual({ n: 4, transient: "fresh" });
  });

  test("skips the constructor if any class in the chain needs arguments", () => {
    const constructed = jest.fn();
    class Needy {
      @Field(IntSchema) n;
      constructor(n) {
        constructed((this.n = n));
      }
    }
    @Container
    class Child extends Needy {}
    roundTrip(new Child(5));
    expect(constructed.mock.calls).toEqual([[5]]);
  });

  test("goes through marked constructor parameters", () => {
    @Container
    class Money {
      @Field(StringSchema) note = "";
      doubled;
      constructor(
        @Field(StringSchema, { name: "unit" }) readonly unit: string,
        @Field(undefined, { name: "amount" }) readonly amount: number,
      ) {
        this.doubled = amount * 2;
      }
    }
    expect(roundTrip(Object.assign(new Money("EUR", 4), { note: "n" })).doubled).toBe(8);

    @Container
    class Half {
      constructor(
        readonly a,
        @Field(IntSchema, { name: "b" }) readonly b,
      ) {}
    }
    expectError(() => schemaOfClass(Half), SchemaError, "parameter 0 of Half has no @Field");
  });

  test("keeps #private state behind accessors, or points to create", () => {
    class Vault {
      #code;
      constructor(code) {
        this.#code = code;
      }
      @Field(IntSchema) get code() {
        return this.#code;
      }
      set code(code) {
        this.#code = code;
      }
    }
    Container(Vault);
    expect(expectError(() => decode(encode(new Vault(7)), Vault), f.DecodeError, "@Container({ create })").path).toBe(
      "Vault.code",
    );
    Container({ create: ({ code }) => new Vault(code) })(Vault);
    expect(decode(encode(new Vault(7)), Vault).code).toBe(7);
  });
});

describe("typed classes", () => {
  @AsType("Shape")
  @Container
  class Shape {
    @Field(f.ByteSchema) id = 1;
  }
  @Container
  class Circle extends Shape {
    @Field(f.ByteSchema) a = 2;
  }
  @Container
  class Square extends Shape {
    static AS_TYPE = "Sq";
  }
  @Container
  class Tile extends Square {}

  test("start with their type name", () => {
    expect(schemaOfClass(Circle)).toBeInstanceOf(f.TypedClassSchema);
    expect(hex(schemaOfClass(Shape).schema)).toBe(int(0) + int(2) + text(".type") + int(4) + text("id") + int(64));
    const shapes = [new Shape(), new Circle(), new Square(), new Tile()];
    expect(hex(encode(shapes, f.arrayOf(Shape)))).toBe(
      `${int(4)}${text("Shape")}01${text("Circle")}0201${text("Sq")}01${text("Tile")}01`,
    );
    roundTrip(shapes, f.arrayOf(Shape));
  });

  test("never cut a subclass down to its base", () => {
    class Forgotten extends Shape {}
    expectError(() => encode(new Forgotten(), Shape), f.EncodeError, "Forgotten is not serializable. Add @Container");
    const Base = define("Untyped", { n: IntSchema });
    const child = make(define("Child", {}, { Base }), { n: 1 });
    expectError(() => encode(child, Base), f.EncodeError, 'Add @AsType("Untyped") to Untyped');
    expectError(() => viaStream(child, Base), f.EncodeError, "@AsType");
  });

  test("build only subclasses of the declared class", () => {
    expectError(() => decode(encode(new Pose2d()), Shape), f.DecodeError, '"Pose2d" is not Shape or a known subclass');
    expectError(() => viaStream(new Shape(), Shape, Circle), f.DecodeError, "not Circle");
  });

  test("may have a base with only @AsType", () => {
    @AsType("Animal")
    abstract class Animal {}
    roundTrip([make(define("Fox", { n: IntSchema }, { Base: Animal }), { n: 1 })], f.arrayOf(Animal));
  });

  test("refuse a subclass that would read back as its base", () => {
    expectError(() => encode(make(define("Shape", {}, { Base: Shape })), Shape), f.EncodeError, 'also named "Shape"');
  });

  test("can be defined again by a hot reload", () => {
    const Base = define("Hot", {}, { typed: true });
    const Old = define("Module", { a: IntSchema }, { Base });
    roundTrip(make(Old, { a: 1 }), Base);
    const New = define("Module", { a: IntSchema, b: IntSchema }, { Base });
    roundTrip(make(New, { a: 1, b: 2 }), Base);
    expectError(() => encode(make(Old, { a: 1 }), Base), f.EncodeError, "would be read instead");
    const Unchanged = define("Module", { a: IntSchema, b: IntSchema }, { Base });
    expect(decode(encode(make(New, { a: 1, b: 2 }), Base), Base)).toBeInstanceOf(Unchanged);
  });

  test("may share a name until a read has nothing else to go by", () => {
    const [First, Second] = [
      define("Twin", { a: IntSchema }, { typed: true }),
      define("Twin", { b: IntSchema }, { typed: true }),
    ];
    const bytes = streamOf([make(First, { a: 1 })]);
    roundTrip(make(Second, { b: 1 }));
    expectError(
      () => f.deserializer(bytes).read(),
      f.DecodeError,
      /2 classes are named "Twin".*Pass the class to read/,
    );
    const registry = new f.SchemaRegistry();
    registry.schemaOfClass(First);
    expect(f.deserializer(bytes, { registry }).read()).toBeInstanceOf(First);
  });
});

describe("recursion", () => {
  const thunk = jest.fn();
  @Container
  class Link {
    @Field(f.nullable(() => (thunk(), Link))) next = null;
  }

  test("runs no thunk before first use", () => {
    schemaOfClass(Link).array();
    expect(thunk).not.toHaveBeenCalled();
    expect(hex(encode(roundTrip(make(Link, { next: new Link() }))))).toBe("0100");
  });

  test("names a cycle", () => {
    const link = make(Link, { next: new Link() });
    link.next.next = link;
    expect(expectError(() => encode(link), f.EncodeError, "refers back to Link,").path).toBe("Link.next.next");
  });

  test("recovers from a thunk that ran too early", () => {
    const Early = define("Early", { late: () => Late });
    expectError(() => encode(new Early()), SchemaError, "Early.late: A thunk failed");
    const Late = define("Late", { n: IntSchema });
    roundTrip(make(Early, { late: make(Late, { n: 1 }) }));
  });
});
