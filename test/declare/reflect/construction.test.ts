import * as f from "fatewire";
import { define, expectError, make, viaStream } from "../../support/helpers";

const { AfterRead, Container, DecodeError, Field, IntSchema: Int, SchemaError, StringSchema: Text } = f;
const again = (value, type = value.constructor) => f.decode(f.encode(value, type), type);

describe("fields are assigned in the order of their declaration", () => {
  @Container
  class Vessel {
    @Field(Int, { default: () => 500 }) max = 10;
  }
  @Container
  class Tank extends Vessel {
    stored = 0;
    @Field(Int) get level() {
      return this.stored;
    }
    set level(level) {
      this.stored = Math.min(level, this.max);
    }
  }

  test("bases first, while the bytes stay alphabetical", () => {
    const tank = make(Tank, { max: 100, level: 80 });
    expect([...f.encode(tank)]).toEqual([0, 0, 0, 80, 0, 0, 0, 100]);
    expect(
      [again(tank), viaStream(tank), viaStream(tank, Tank, Tank, { references: true })].map(({ level }) => level),
    ).toEqual([80, 80, 80]);
  });

  test("a default in its turn too", () => {
    const Old = define("Tank", { level: Int });
    expect(viaStream(make(Old, { level: 80 }), Old, Tank).level).toBe(80);
  });
});

describe("create", () => {
  test("is followed by the fields that it did not look at, which may differ from value to value", () => {
    const Cart = define(
      "Cart",
      { id: Int, items: Int.array() },
      {
        create: (fields) => make(Cart, fields.id > 0 ? { id: 2 * fields.id } : { id: 0, items: [fields.items.length] }),
      },
    );
    expect([1, 0].map((id) => ({ ...again(make(Cart, { id, items: [7] })) }))).toEqual([
      { id: 2, items: [7] },
      { id: 0, items: [1] },
    ]);
  });

  test("with no parameter just runs the constructor", () => {
    @Container({ create: () => new User("?") })
    class User {
      cache = new Map();
      @Field(Text) name;
      constructor(name) {
        this.name = name;
      }
    }
    expect(again(new User("Al"))).toStrictEqual(new User("Al"));
  });

  test("may skip a field with no setter only if its value comes out the same", () => {
    @Container({ create: ({ side }) => new Square(side) })
    class Square {
      #visits = 0;
      @Field(Int) side;
      constructor(side) {
        this.side = side;
      }
      @Field(Int) get area() {
        return this.side ** 2;
      }
      @Field(Int) get visits() {
        return this.#visits;
      }
      visit() {
        this.#visits++;
        return this;
      }
    }
    expect(again(new Square(3)).area).toBe(9);
    expect(expectError(() => again(new Square(3).visit()), DecodeError, "assigning it failed").path).toBe(
      "Square.visits",
    );
  });

  test("that keeps its whole argument keeps a plain object", () => {
    const Bag = define("Bag", { n: Int }, { create: (all) => make(Bag, { all }) });
    expect(structuredClone(again(make(Bag, { n: 1 })).all)).toEqual({ n: 1 });
  });
});

test("a constructor parameter must be named after its property", () => {
  @Container
  class Person {
    constructor(@Field(Text.optional(), { name: "nick_name" }) public nickName) {}
  }
  expectError(() => f.encode(new Person("Al")), SchemaError, 'no property "nick_name"');
});

describe("a subclass of a built-in class", () => {
  const subclass = (Base, options?) => {
    class Sub extends Base {
      constructor(first) {
        super(first);
        this.id = 1;
      }
    }
    Container({ fields: { id: Int }, ...options })(Sub);
    return Sub;
  };

  test.each([
    [Uint8Array, 2],
    [URL, "https://a.test"],
    [RegExp, "x"],
    [EventTarget, null],
    [WeakMap, []],
    [ArrayBuffer, 2],
  ])("is not read hollow: %p", (Base, first) => {
    const Sub = subclass(Base);
    const bytes = f.encode(new Sub(first), Sub);
    expectError(() => f.decode(bytes, Sub), SchemaError, "Build it with @Container({ create })");
    const Created = subclass(Base, { create: () => new Created(first) });
    expect(f.decode(bytes, Created)).toBeInstanceOf(Base);
  });

  test("works if it is an error, and declares the properties of its base", () => {
    @Container({ fields: { message: Text } })
    class HttpError extends RangeError {
      @Field(Int) status = 404;
    }
    const error = again(new HttpError("gone"));
    expect([error instanceof HttpError, String(error), Object.keys(error), {}.toString.call(error)]).toEqual([
      true,
      "RangeError: gone",
      ["status"],
      "[object Error]",
    ]);
  });
});

describe("@AfterRead", () => {
  let calls = [];
  beforeEach(() => (calls = []));
  @Container
  @f.AsType("Widget")
  class Widget {
    @Field(Text) name = "";
    @Field(f.arrayOf(() => Widget)) children = [];
    @AfterRead link() {
      calls.push(`link ${this.name} ${this.children.length}`);
    }
  }
  @Container
  class Button extends Widget {
    @AfterRead arm() {
      calls.push(`arm ${this.name}`);
    }
    @AfterRead link() {
      super.link();
    }
  }

  test.each([false, true])("runs once, bases first and children first (references: %s)", (references) => {
    viaStream(make(Widget, { name: "form", children: [make(Button, { name: "ok" })] }), Widget, Widget, { references });
    expect(calls).toEqual(["link ok 0", "arm ok", "link form 1"]);
  });

  test("runs for an override, and as a plain call", () => {
    class Plain {
      ready() {
        calls.push("ready");
      }
    }
    AfterRead(Plain.prototype, "ready");
    f.registerSchema(
      Plain,
      Int.map(
        () => new Plain(),
        () => 1,
      ),
    );
    again(new Plain());
    expect(calls).toEqual(["ready"]);
    expectError(() => AfterRead(Plain.prototype, "missing"), SchemaError, "instance method");
  });
});

enum Access {
  Read = 1,
  Write = 2,
}

test.each([
  [() => Field(Access), "enumOf("],
  [() => f.encode(Access.Read | Access.Write, f.enumOf(Access)), "Combined flags"],
  [() => f.encode(new Date(NaN), f.DateSchema), "an invalid one"],
  [() => f.encode(`é${"a".repeat(30_000)}😀`.slice(0, -1), Text), "half of a surrogate pair"],
  [() => f.encode(Object.create({ inherited: 1 }), f.recordOf(Int)), "inherits properties"],
  [() => f.encode(2 ** 53, f.SafeIntSchema), "LongSchema"],
  [() => f.decode(Uint8Array.of(0, 0, 0, 1, 88), define("Base", {}, { typed: true })), "fallback: true"],
])("mistake %# gets its remedy", (work, remedy) => {
  expectError(work, f.FatewireError, remedy);
});

test("a dictionary may have an empty prototype", () => {
  for (const prototype of [{}, Object.create(null)]) {
    expect(again(Object.assign(Object.create(prototype), { a: 1 }), f.recordOf(Int))).toEqual({ a: 1 });
  }
});
