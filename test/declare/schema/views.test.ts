import * as f from "fatewire";
import { fromJson, toJson } from "fatewire/json";
import { define, expectError, hex, make, viaStream } from "../../support/helpers";
import { ROUTES } from "./view-routes";

const { Container, Field, IntSchema: Int, omit, partial, pick, struct } = f;

@Container
class User {
  @Field(Int.refine({ minimum: 1 })) id = 7;
  @Field(String, { name: "fullName", aliases: ["title"] }) name = "Ada";
  @Field(f.nullable(String), { default: () => "none" }) note = null;
  @Field(String) hash = "secret";
}
@Container
class Admin extends User {
  @Field(Int) level = 9;
}

describe.each(Object.entries(ROUTES))("through %s,", (_, again) => {
  test.each([new User(), new Admin(), { id: 7, name: "Ada", joined: 1 }])("a view takes any object: %#", (value) => {
    expect(again(value, pick(User, ["name", "id"]))).toStrictEqual({ id: 7, name: "Ada" });
    expect(again(value, omit(User, ["hash", "note"]))).toStrictEqual({ id: 7, name: "Ada" });
  });

  test("a partial keeps null apart from an absent key, and supplies no default", () => {
    for (const patch of [{}, { note: null }, { name: "Al", note: "n" }])
      expect(again(patch, partial(omit(User, ["id"])))).toStrictEqual(patch);
  });

  test("the rules of the fields hold", () => {
    expectError(() => again({ id: 0 }, partial(User)), f.EncodeError, "must be at least 1");
  });
});

test("a view has the bytes of the struct that it stands for", () => {
  const view = pick(User, ["id", "name"]);
  expect(hex(f.encode(new Admin(), view))).toBe("00000003416461" + "00000007");
  expect(f.serialize(new Admin(), view)).toEqual(
    f.serialize({ id: 7, fullName: "Ada" }, struct({ id: Int, fullName: String })),
  );
  const Patch = struct({ a: f.optionalKey(Int), b: f.optionalKey(Int) });
  expect(partial(partial(struct({ a: Int, b: Int.optional() }))).schema).toEqual(Patch.schema);
});

test("a view reads the data of its class, with aliases and defaults but without initialisers", () => {
  expect(viaStream(new User(), User, pick(User, ["id"]))).toStrictEqual({ id: 7 });
  const Old = struct({ title: String });
  expect(viaStream({ title: "Al" }, Old, pick(User, ["name", "note"]))).toStrictEqual({ name: "Al", note: "none" });
  expect(viaStream({ title: "Al" }, Old, partial(User))).toStrictEqual({ name: "Al" });
  expectError(() => viaStream({ title: "Al" }, Old, pick(User, ["name", "id"])), f.DecodeError, 'no field "id"');
});

test("an object that is written both whole and as a view is not whole in the view", () => {
  const [user, Both] = [new User(), struct({ all: User, some: pick(User, ["id"]) })];
  expect(viaStream({ all: user, some: user }, Both, Both, { references: true })).toStrictEqual({
    all: user,
    some: { id: 7 },
  });
});

test("in a union, a view takes an object that no variant gives back whole", () => {
  const [Id, Named] = [pick(User, ["id"]), pick(User, ["id", "name"])];
  const Any = f.union(String, Id, Named, Date, Admin).array();
  const others = [{ id: 1, name: "Al" }, new Date(5), new Admin(), "a"];
  expect(viaStream([new User(), ...others], Any)).toStrictEqual([{ id: 7, name: "Ada" }, ...others]);
  expect(viaStream(new Date(5), f.union(partial(User), Date))).toEqual(new Date(5));
});

test("a class may hold a view of itself", () => {
  const Person = define("Person", { id: Int, friends: () => pick(Person, ["id"]).array() });
  const person = make(Person, { id: 1, friends: [] });
  person.friends.push(person);
  expect(viaStream(person, Person).friends).toStrictEqual([{ id: 1 }]);
});

test("a view of a typed or overridden class has the fields of its decorators, and no type name", () => {
  const Pet = define("Pet", { legs: Int }, { typed: true });
  const Dog = define("Dog", { tricks: Int }, { Base: Pet });
  expect(toJson(make(Dog, { legs: 4, tricks: 2 }), omit(Pet, []))).toEqual({ legs: 4 });
  const registry = new f.SchemaRegistry();
  registry.registerSchema(User, Int.map(Number, Number));
  expect(hex(f.encode(new User(), pick(User, ["id"]), { registry }))).toBe("00000007");
});

test("a view reads an accessor, and leaves out a #private field", () => {
  class Safe {
    #code = 1;
    get label() {
      return `safe ${this.#code}`;
    }
    get unstored() {
      return 0;
    }
  }
  const metadata = (Safe[Symbol.metadata] = {});
  Field(Int)(undefined, { kind: "field", name: "#code", private: true, metadata, access: { get: () => 1 } });
  Container({ fields: { label: String } })(Safe);
  expect(viaStream(new Safe(), omit(Safe, ["unstored"]))).toStrictEqual({ label: "safe 1" });
  expectError(() => viaStream(new Safe(), pick(Safe, ["#code"])), f.SchemaError, "not the property of a field");
});

test.each([
  [() => omit(User, ["hsah"]), 'omit(User): "hsah" is not the property of a field'],
  [() => pick(User, ["fullName"]), '"fullName" is not the property'],
  [() => pick(User, "id"), "a list of property names"],
  [() => partial(Int), "partial() takes a class"],
  [() => partial(f.pair(Int, Int)), "partial() takes a class"],
  [() => partial(URL), "partial() takes a class"],
  [() => f.taggedUnion("is", { user: User }), "For a class, use a view"],
])("mistake %# is refused", (view, message) => {
  expectError(() => view().schema, f.SchemaError, message);
});

test("a migration of the whole is left behind, while that of a field is kept", () => {
  const Old = struct({ cents: Int });
  const Price = struct({ euros: f.DoubleSchema.migrate(String, Number) }).migrate(Old, () => ({ euros: 1 }));
  expect(viaStream({ euros: "2.5" }, struct({ euros: String }), partial(Price))).toEqual({ euros: 2.5 });
  expectError(() => viaStream({ cents: 1 }, Old, omit(Price, [])), f.DecodeError, "no field in common");
});

test("of two views in a union, the one that stores more of the object is picked", () => {
  const Either = f.union(pick(User, ["id"]), pick(User, ["id", "name"]));
  expect(viaStream(new User(), Either)).toEqual({ id: 7, name: "Ada" });
  expect(viaStream({ id: 7, other: true }, Either)).toEqual({ id: 7 });
});

describe.each(Object.entries(ROUTES))("in a union of views, through %s,", (_, again) => {
  const Place = define("Place", { id: Int, address: String });
  const Home = define("Home", { rooms: Int.refine({ minimum: 1 }) }, { Base: Place });
  const Shop = define("Shop", {}, { Base: Place });
  const fields = { id: 1, address: "Main Street", rooms: 2 };

  test("an instance is written by the view of its nearest class", () => {
    const Private = pick(omit(Home, ["address"]), ["id"]);
    for (const Source of [Shop, Place, struct({ id: Int, address: String })]) {
      const Either = f.union(pick(Source, ["id", "address"]), Private);
      expect(again(make(class extends Home {}, fields), Either)).toStrictEqual({ id: 1 });
      expect(again(make(Shop, fields), Either)).toStrictEqual({ id: 1, address: "Main Street" });
    }
  });

  test("an instance that does not fit its own view is refused", () => {
    const Either = f.union(pick(Shop, ["id"]), pick(Home, ["id", "rooms"]));
    for (const rooms of [0, 1.5])
      expectError(() => again(make(Home, { ...fields, rooms }), Either), f.EncodeError, "rooms");
  });
});

test("a readOnly getter is stored, and computed again when the instance is read", () => {
  @Container
  class Stay {
    @Field(Int) nights = 2;
    @Field(Int, { json: "readOnly" }) get total() {
      return 80 * this.nights;
    }
  }
  const bytes = f.serialize(make(Stay, { nights: 3 }));
  expect([f.deserialize(bytes, Stay).total, f.deserialize(bytes, struct({ total: Int }))]).toEqual([
    240,
    { total: 240 },
  ]);
  expect([toJson(new Stay()), fromJson({ nights: 1, total: 5 }, Stay).total]).toEqual([{ nights: 2, total: 160 }, 80]);
});
