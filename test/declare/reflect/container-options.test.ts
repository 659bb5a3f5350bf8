import * as f from "fatewire";
import { LogReader, LogWriter } from "fatewire/log";
import { define, expectError, make, viaStream } from "../../support/helpers";

const { Container, Field, IntSchema: Int, SchemaError, struct } = f;

describe("construct: true", () => {
  class Entity {
    constructor(readonly kind) {}
  }
  @Container({ construct: true })
  class Player extends Entity {
    @Field(Int) score = 0;
    #moves = [];
    constructor() {
      super("player");
    }
    get moves() {
      return this.#moves;
    }
  }
  @Container
  class Bot extends Player {}
  @Container({ construct: false })
  class Ghost extends Player {}

  test("runs the constructor whatever the bases take, also for subclasses", () => {
    for (const Kind of [Player, Bot]) {
      const { kind, moves, score } = viaStream(make(Kind, { score: 3 }));
      expect([kind, moves, score]).toEqual(["player", [], 3]);
    }
    expect(viaStream(new Ghost()).kind).toBeUndefined();
  });

  test("runs the constructor of an error", () => {
    const Timeout = define("Timeout", { after: Int }, { Base: Error, construct: true, initial: { retries: 2 } });
    expect(viaStream(make(Timeout, { after: 1 }), Timeout)).toMatchObject({ after: 1, retries: 2 });
  });
});

describe.each([true, false])("abstract: true, on a class that is typed: %s,", (typed) => {
  const name = `Shape ${typed}`;
  const Concrete = define(name, { id: Int }, { typed });
  const Shape = define(name, { id: Int }, { typed, abstract: true });
  const Circle = define(`Circle ${typed}`, { radius: Int }, { Base: Shape });
  const [old, circle] = [make(Concrete, { id: 1 }), make(Circle, { id: 1, radius: 2 })];
  const logOf = (value, type) => {
    const log = new LogWriter();
    log.createChannel("c", type).put(value);
    return log.toBytes();
  };
  const loaded = (compound) => f.decode(f.encode(compound, f.CompoundSchema), f.CompoundSchema);

  test.each([
    ["decode", () => f.decode(f.encode(old, Concrete), Shape)],
    ["a stream", () => viaStream([old], f.arrayOf(Concrete), f.arrayOf(Shape))],
    ["references", () => viaStream(old, Concrete, Shape, { references: true })],
    ["a struct", () => viaStream({ id: 1 }, struct({ id: Int }), Shape)],
    ["an untyped value", () => viaStream({ id: 1 }, f.AnySchema, Shape), typed && "the name of a subclass"],
    ["a log", () => [...new LogReader(logOf(old, Concrete)).messages("c", Shape)]],
    ["a compound", () => loaded(new f.Compound().set("key", old, Concrete)).get("key", Shape)],
    [
      "a read with no type",
      () => {
        const registry = new f.SchemaRegistry();
        registry.schemaOfClass(Shape);
        return f.deserialize(f.serialize(old, Concrete), undefined, { registry });
      },
    ],
  ])("is not built from %s", (...[, read, message]) => {
    expectError(read, f.DecodeError, message || "abstract");
  });

  test.each([
    (shape) => f.encode(shape, Shape),
    (shape) => f.serialize(shape),
    (shape) => f.serialize({ shape }, struct({ shape: Shape })),
    (shape) => f.serialize([shape], f.AnySchema),
    (shape) => f.serialize([shape], f.arrayOf(f.union(Int, Shape)), { references: true }),
    (shape) => logOf(shape, Shape),
  ])("is not written: case %#", (write) => {
    expectError(() => write(make(Shape, { id: 1 })), f.EncodeError, "is abstract");
  });

  test("leaves its subclasses alone, and may migrate to one", () => {
    expect(viaStream(circle, typed ? Shape : Circle)).toStrictEqual(circle);
    const Migrating = f.schemaOfClass(Shape).migrate(struct({ r: Int }), () => circle);
    if (typed) expect(viaStream({ r: 2 }, struct({ r: Int }), Migrating)).toStrictEqual(circle);
  });
});

test("a log holds the subclasses of an abstract class", () => {
  const Signal = define("Signal", { id: Int }, { typed: true, abstract: true });
  const stop = make(define("Stop", {}, { Base: Signal }), { id: 1 });
  const Holder = struct({ signal: Signal });
  const log = new LogWriter();
  log.createChannel("bare", Signal).put(stop);
  log.createChannel("held", Holder).put({ signal: stop });
  const first = (channel, type) => [...new LogReader(log.toBytes()).messages(channel, type)][0].value;
  expect([first("bare", Signal), first("held", Holder).signal]).toStrictEqual([stop, stop]);
});

test("typeKey makes a class typed, and a family has only one", () => {
  const Vehicle = define("Vehicle", {}, { typeKey: "kind" });
  const Car = define("Car", {}, { Base: Vehicle, typeKey: "kind" });
  expect(viaStream(new Car(), Vehicle)).toBeInstanceOf(Car);
  const Bus = define("Bus", {}, { Base: Vehicle, typeKey: "type" });
  expectError(() => f.encode(new Bus(), Vehicle), SchemaError, "Set it on its typed base Vehicle");
});

test.each([
  [() => Container({ abstract: true, fallback: true }), "cannot be abstract"],
  [() => Container({ construct: true, create: () => ({}) }), "Keep one"],
  [() => Container({ typeKey: "" }), "the name of a key"],
  [() => Field(String, { json: "hiden" }), '"hidden", "writeOnly" or "readOnly"'],
  [() => struct({ a: Int }, { a: { json: false } }), '"hidden", "writeOnly" or "readOnly"'],
])("mistake %# is refused", (work, message) => void expectError(work, SchemaError, message));

test("the error for a subclass names views before the decorators that would publish its fields", () => {
  const PublicUser = define("PublicUser", { id: Int });
  const user = make(define("User", { hash: String }, { Base: PublicUser }), { id: 1, hash: "h" });
  expectError(() => f.encode(user, PublicUser), f.EncodeError, /pick\(PublicUser.*Add @AsType.*only if.*secret ones/);
});

describe.each(["registerSchema", "registerHierarchySchema"])("the name that is given to %s", (register) => {
  /** A program in which a minifier has given the class this name. */
  function program(minified, options?) {
    const Decimal = { [minified]: class {} }[minified];
    const registry = new f.SchemaRegistry();
    const decimal = (text) => make(Decimal, { text });
    registry[register](
      Decimal,
      f.StringSchema.map(decimal, ({ text }) => text),
      options,
    );
    return { Decimal, registry, value: decimal("1.5") };
  }
  const send = (from, to, typeIn) =>
    f.deserialize(f.serialize([from.value], typeIn(from), from), typeIn(to), { registry: to.registry });

  test.each([() => f.AnySchema, ({ Decimal }) => f.arrayOf(Decimal)])("is the stored one: case %#", (typeIn) => {
    const client = program("t", { name: "Decimal", aliases: ["Big"] });
    for (const server of [program("n", { name: "Decimal" }), program("Decimal"), program("Big")])
      expect(send(server, client, typeIn)).toStrictEqual([client.value]);
    const unminified = program("Decimal");
    expect(send(client, unminified, typeIn)).toStrictEqual([unminified.value]);
  });

  test("is checked", () => {
    expectError(() => program("t", { name: "" }), SchemaError, "not empty");
    expectError(() => program("t", { aliases: "Big" }), SchemaError, "a list of names");
    const Own = define("Own", { id: Int });
    expectError(() => f[register](Own, f.schemaOfClass(Own), { name: "Mine" }), SchemaError, "@AsType");
  });
});
