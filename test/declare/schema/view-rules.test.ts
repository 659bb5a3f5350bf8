import * as f from "fatewire";
import { fromJson, jsonCodec } from "fatewire/json";
import { define, expectError, make, viaStream } from "../../support/helpers";
import { ROUTES } from "./view-routes";

const { Container, extend, IntSchema: Int, omit, optionalKey, partial, pick, struct } = f;

describe("a rule with no needs", () => {
  function stayWith(check) {
    class Stay {
      #limit = 5;
      get nights() {
        return this.to - this.from;
      }
      get isShort() {
        return this.#limit > 1;
      }
    }
    Container({ fields: { id: Int, from: Int, to: Int } })(Stay);
    f.registerSchema(Stay, f.schemaOfClass(Stay).refine(check, { message: "is too early", path: ["to"] }));
    return Stay;
  }
  const backwards = { id: 1, from: 5, to: 3 };

  test.each([(stay) => stay.to > stay.from, (stay) => stay.nights > 0])("holds where it can: %#", (check) => {
    const Stay = stayWith(check);
    for (const view of [omit(Stay, ["id"]), partial(Stay), pick(partial(omit(Stay, ["id"])), ["from", "to"])]) {
      expect(expectError(() => f.encode(backwards, view), f.EncodeError, "too early").path).toBe("value.to");
      expectError(() => fromJson(backwards, view), f.DecodeError, "too early");
      expect(viaStream({ from: 3, to: 5 }, view)).toStrictEqual({ from: 3, to: 5 });
    }
    expect(viaStream({ to: 3 }, partial(Stay))).toStrictEqual({ to: 3 });
    expect(viaStream(backwards, pick(Stay, ["to"]))).toStrictEqual({ to: 3 });
  });

  test.each([
    (stay) => stay.id.toFixed() === "2",
    (stay) => "id" in stay,
    (stay) => Object.keys(stay).length === 3,
    (stay) => stay.isShort,
    (stay) => stay.unstored,
  ])("is passed over where it looks at something that the view lacks: %#", (check) => {
    expect(viaStream(backwards, omit(stayWith(check), ["id"]))).toStrictEqual({ from: 5, to: 3 });
  });

  test("is not passed by the words of an exception", () => {
    const Repo = define("Repo", { name: String, settings: f.nullable(struct({ private: Boolean })) });
    const refuseName = ({ name }) => {
      throw new TypeError(`${name} is taken`);
    };
    const name = "Cannot read from private field";
    for (const check of [(repo) => repo.settings.private, refuseName, (repo) => BigInt(repo.name)]) {
      const View = omit(f.schemaOfClass(Repo).refine(check, "no"), []);
      expect(() => jsonCodec(View).fromJson({ name, settings: null })).toThrow(/private/);
    }
  });

  test("sees an absent key of a struct as absent", () => {
    const Contact = struct({ id: Int, email: optionalKey(String), phone: optionalKey(String) });
    const hasOne = (contact) => Object.hasOwn(contact, "email") !== Object.hasOwn(contact, "phone");
    const View = omit(Contact.refine(hasOne, "needs exactly one"), ["id"]);
    expect(jsonCodec(View).fromJson({ email: "a" })).toStrictEqual({ email: "a" });
    for (const json of [{}, { email: "a", phone: "1" }])
      expectError(() => jsonCodec(View).fromJson(json), f.DecodeError, "exactly one");
    const HasId = omit(
      Contact.refine((contact) => Object.hasOwn(contact, "id"), "needs an id"),
      ["id"],
    );
    expect(viaStream({}, HasId)).toStrictEqual({});
  });

  test("still fails where it throws", () => {
    const Stay = stayWith((stay) => stay.to.missing());
    expect(expectError(() => f.encode(backwards, partial(Stay)), f.EncodeError, "missing").code).toBe(
      "callback-failed",
    );
  });
});

describe("a rule with needs", () => {
  const ordered = { message: "is too early", needs: ["from", "to"] };
  const Stay = struct({ id: Int, from: Int, to: Int }).refine(({ from, to }) => to > from, ordered);
  const backwards = { id: 1, from: 5, to: 3 };

  test.each(Object.entries(ROUTES))("runs in each view that has them, through %s", (_, again) => {
    for (const view of [omit(Stay, ["id"]), partial(Stay), extend(pick(Stay, ["from", "to"]), { id: Int })]) {
      expectError(() => again(backwards, view), f.EncodeError, "too early");
      expect(again({ ...backwards, to: 6 }, view)).toMatchObject({ from: 5, to: 6 });
    }
  });

  test("runs on reading, and in a nested view", () => {
    const Trip = pick(struct({ stays: Stay.array() }), { stays: { from: true, to: true } });
    const { issues } = expectError(() => jsonCodec(Trip).fromJson({ stays: [backwards] }), f.DecodeError, "early");
    expect(issues.map(({ path }) => path)).toEqual([["stays", 0]]);
  });

  test("does not run where one is left out, replaced or masked, even if a later view brings it back", () => {
    const check = jest.fn(() => false);
    const Span = struct({ from: Int, to: struct({ day: Int }) }).refine(check, ordered);
    const value = { from: 1, to: { day: 2 } };
    const without = omit(Span, ["from"]);
    for (const view of [without, extend(without, { from: Int }), extend(Span, { from: Int }), omit(Span, { to: {} })])
      expect(viaStream(value, view).to).toEqual({ day: 2 });
    expect(check).not.toHaveBeenCalled();
  });

  test("is excused for an absent key by partial alone", () => {
    const Contact = struct({ id: Int, email: optionalKey(String), phone: optionalKey(String) }).refine(
      ({ email, phone }) => email ?? phone,
      { message: "needs an email or a phone", needs: ["email", "phone"] },
    );
    expectError(() => jsonCodec(omit(Contact, ["id"])).fromJson({}), f.DecodeError, "an email or a phone");
    for (const view of [partial(Contact), omit(partial(Contact), ["id"])])
      expect(jsonCodec(view).fromJson({})).toStrictEqual({});
  });

  test("may use the getters of its class, and is never excused by an exception", () => {
    class Visit {
      #limit = 5;
      get nights() {
        return this.to - this.from;
      }
      get isShort() {
        return this.nights < this.#limit;
      }
    }
    Container({ fields: { id: Int, from: Int, to: Int } })(Visit);
    const viewWith = (check) => omit(f.schemaOfClass(Visit).refine(check, ordered), ["id"]);
    const [Long, Short] = [viewWith((visit) => visit.nights > 0), viewWith((visit) => visit.isShort)];
    expectError(() => f.encode(backwards, Long), f.EncodeError, "too early");
    expect(expectError(() => f.encode(backwards, Short), f.EncodeError, "private").code).toBe("callback-failed");
  });

  describe.each([
    ["server", "readOnly", { reads: false, writes: true }],
    ["server", "writeOnly", { reads: true, writes: false }],
    ["client", "readOnly", { reads: true, writes: false }],
    ["client", "writeOnly", { reads: false, writes: true }],
    ["both", "readOnly", { reads: true, writes: true }],
    ["both", "hidden", { reads: false, writes: false }],
  ])("under the access %s, with a field that is %s,", (access, json, { reads, writes }) => {
    const Span = struct({ from: Int, to: Int }, { from: { json } }).refine(({ from, to }) => to > from, ordered);
    const breaks = (work) => {
      try {
        return !work();
      } catch ({ message }) {
        return /too early/.test(message) || message;
      }
    };

    test("runs in the directions of JSON that carry it, and always for bytes", () => {
      const View = omit(Span, []);
      const codec = jsonCodec(View, { access });
      const works = [codec.fromJson, codec.toJson, codec.stringify, (value) => f.encode(value, View)];
      expect(works.map((work) => breaks(() => work(backwards)))).toEqual([reads, writes, writes, true]);
    });

    test("runs for the class or struct itself, unless the field is left with no value", () => {
      const visitWith = (initial) =>
        f
          .schemaOfClass(define("Visit", { from: [Int, { json }], to: Int }, { initial }))
          .refine(({ from, to }) => to > from, ordered);
      const types = [Span, visitWith({}), visitWith({ from: 4 })];
      const outcomes = types.map((type) => breaks(() => jsonCodec(type, { access }).fromJson(backwards)));
      expect(outcomes).toEqual([reads, reads, true]);
    });
  });

  test("holds for the class itself as any rule does", () => {
    const Visit = define("Visit", { from: Int, to: Int });
    f.registerSchema(
      Visit,
      f.schemaOfClass(Visit).refine(({ from, to }) => to > from, ordered),
    );
    expectError(() => f.encode(make(Visit, backwards)), f.EncodeError, "too early");
  });

  test("refuses a name that is no field, and options of the wrong form", () => {
    const Misspelt = struct({ from: Int, to: Int }).refine(() => true, { message: "m", needs: ["form"] });
    expectError(() => partial(Misspelt).schema, f.SchemaError, 'A rule needs "form"');
    for (const needs of ["from", [1], [undefined], { from: false }, { from: { day: true } }])
      expectError(() => partial(Stay.refine(() => true, { message: "m", needs })).schema, f.SchemaError, "needs");
    expectError(() => Int.refine({ minimum: 1 }, { needs: [] }), f.SchemaError, "needs lists");
  });
});

describe.each([undefined, ["qty"]])("a rule about a masked collection, with the needs %j,", (needs) => {
  const isSmall = (items) => items.reduce((sum, { qty }) => sum + qty, 0) < 10;
  const Items = struct({ sku: String, qty: Int }).array().refine({ minItems: 1 });
  const Order = struct({ items: Items.refine(isSmall, { message: "are too many", needs }) });
  const large = { items: [{ sku: "a", qty: 10 }] };

  test("runs if the items keep what it looks at", () => {
    expectError(() => f.encode(large, pick(Order, { items: { qty: true } })), f.EncodeError, "too many");
  });

  test("is otherwise left out, while keywords stay", () => {
    const Skus = pick(Order, { items: { sku: true } });
    expect(viaStream(large, Skus)).toStrictEqual({ items: [{ sku: "a" }] });
    expectError(() => f.encode({ items: [] }, Skus), f.EncodeError, "at least 1");
  });
});

describe("a rule whose needs are a mask", () => {
  function invoiceWith(needs, priceOptions = {}) {
    const Line = define("Line", { price: [Int, priceOptions], invoice: () => Invoice });
    const Invoice = define("Invoice", { total: Int, lines: f.arrayOf(Line) });
    const addsUp = ({ total, lines }) => total === lines.reduce((sum, { price }) => sum + price, 0);
    return f.schemaOfClass(Invoice).refine(addsUp, { message: "does not add up", needs });
  }
  const needs = { total: true, lines: { price: true } };
  const wrong = { total: 1, lines: [{ price: 500 }] };
  const cut = (type) => omit(type, { lines: { invoice: true } });

  test("runs in a view that cuts a back-reference", () => {
    const Invoice = invoiceWith(needs);
    const prices = { total: true, lines: { price: true } };
    for (const view of [cut(Invoice), partial(cut(Invoice)), pick(Invoice, prices), pick(cut(Invoice), prices)]) {
      expectError(() => jsonCodec(view).fromJson(wrong), f.DecodeError, "does not add up");
      expectError(() => f.encode(wrong, view), f.EncodeError, "does not add up");
      expect(viaStream({ ...wrong, total: 500 }, view).total).toBe(500);
    }
  });

  test("does not run where a nested field is left out, replaced or not carried", () => {
    const Invoice = cut(invoiceWith(needs));
    for (const view of [
      omit(Invoice, { lines: { price: true } }),
      extend(Invoice, { lines: struct({ price: Int }).array() }),
      cut(invoiceWith(needs, { json: "readOnly" })),
      cut(invoiceWith({ total: true, lines: true })),
    ])
      expect(jsonCodec(view).fromJson(wrong).total).toBe(1);
  });

  test("refuses a nested name that is no field", () => {
    expectError(() => cut(invoiceWith({ lines: { prize: true } })).schema, f.SchemaError, 'A rule needs "prize"');
  });
});
