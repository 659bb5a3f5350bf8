import * as f from "fatewire";
import { define } from "../../../support/helpers";
import { formIssues, readForm } from "./support";

const { IntSchema: Int, StringSchema: Text, BooleanSchema: Flag, struct, optionalKey, nullable, arrayOf, union } = f;
const refuse = { unknownFields: "refuse" };

test("names and aliases are those of the JSON", () => {
  const Type = struct(
    { homeAddress: struct({ zipCode: Int, isMain: Flag }), wantsMail: Flag },
    { wantsMail: { aliases: ["mailMe"] } },
  );
  const options = { naming: "snake_case", ...refuse };
  expect(readForm(Type, "home_address[zip_code]=1&mail_me=on", options)).toEqual({
    homeAddress: { zipCode: 1, isMain: false },
    wantsMail: true,
  });
  expect(formIssues(Type, "home_address.zip_code=", options)).toEqual(["home_address.zip_code: is required"]);
});

test("a field that is not read is not unticked", () => {
  const fields = {
    a: [Flag, { json: "readOnly" }],
    b: [Flag, { json: "writeOnly" }],
    c: [Flag, { json: "hidden" }],
    d: [arrayOf(Int), { json: "readOnly" }],
  };
  const User = define("User", fields, { initial: { a: true, b: true, c: true, d: [1] } });
  expect({ ...readForm(User, "a=0&d[0]=2", refuse) }).toEqual({ a: true, b: false, c: true, d: [1] });
  expect({ ...readForm(User, "", { access: "client" }) }).toEqual({ a: false, b: true, c: true, d: [] });
  expect({ ...readForm(User, "c=0", { access: "both" }) }).toEqual({ a: false, b: false, c: true, d: [] });
});

test("a view reads only what its mask has", () => {
  const Item = define("Item", { qty: Int, gift: Flag, free: Flag });
  const View = f.extend(f.pick(define("Cart", { items: arrayOf(Item) }), { items: { qty: true, gift: true } }), {
    agrees: Flag,
  });
  expect(readForm(View, "items[2].qty=1&items[2].free=on")).toStrictEqual({
    agrees: false,
    items: [{ gift: false, qty: 1 }],
  });
});

describe("a tagged union", () => {
  const variants = { card: { number: Int, save: Flag }, bill: { number: nullable(Text) }, other: { urgent: Flag } };
  const Type = struct({ pay: f.taggedUnion("by", variants) });

  test("is read by the fields of its variant", () => {
    expect(readForm(Type, "pay.by=card&pay.number=4").pay).toEqual({ by: "card", number: 4, save: false });
    expect(readForm(Type, "pay[number]=&pay[by]=bill", refuse).pay).toEqual({ by: "bill", number: null });
    expect(formIssues(Type, "pay.by=card&pay.number=")).toEqual(["pay.number: is required"]);
  });

  test("has the issue of a bad tag at the input of the tag", () => {
    for (const input of ["", "pay.by=", "pay.number=4"])
      expect(formIssues(Type, input)).toEqual(["pay.by: is required"]);
    expect(formIssues(Type, "pay.by=cash")).toEqual(['pay.by: must be one of "card", "bill", "other"']);
    expect(formIssues(Type, "pay.by=card&pay.by=bill")).toEqual(["pay.by: must be a single value"]);
  });

  test("takes an unknown tag for its fallback, but no blank", () => {
    const Open = f.taggedUnion("by", { card: {}, other: { note: optionalKey(Int) } }, { fallback: "other" });
    expect(readForm(Open, "by=cash&note=1")).toEqual({ by: "other", note: 1 });
    expect(readForm(union(struct({ all: Flag }), Open), "by=cash&note=", refuse)).toEqual({ by: "other" });
    expect(formIssues(Open, "by=")).toEqual(["by: is required"]);
  });
});

test("a subclass is read by its own fields", () => {
  const Shape = define("Shape", { id: Int }, { typeKey: "@shape.kind", abstract: true });
  const Box = define("Box", { filled: Flag }, { Base: Shape, initial: { filled: true } });
  const [box] = readForm(arrayOf(Shape), "0.@shape.kind=Box&0.id=1", refuse);
  expect([box.constructor, { ...box }]).toEqual([Box, { id: 1, filled: false }]);
  expect(formIssues(arrayOf(Shape), "[3][@shape.kind]=&[3].id=1")).toEqual(["3.@shape.kind: is required"]);
});

describe("a union", () => {
  const read = (a, input) => readForm(struct({ a }), input).a;

  test("of a value, a list and an object goes by the keys", () => {
    const Type = union(Int, arrayOf(Int), struct({ from: Int, open: Flag }));
    expect(["a=1", "a[]=1", "a=1&a=2", "a.from=1"].map((input) => read(Type, input))).toEqual([
      1,
      [1],
      [1, 2],
      { from: 1, open: false },
    ]);
  });

  test("of objects takes the one that knows the most keys, and unticks only its boxes", () => {
    const Type = union(struct({ id: Int, x: Flag, y: Flag }), struct({ id: Int, note: nullable(Int), z: Flag }));
    expect(read(Type, "a.id=1")).toEqual({ id: 1, x: false, y: false });
    expect(read(Type, "a.id=1&a.note=")).toEqual({ id: 1, note: null, z: false });
    expect(formIssues(Type, "id=1&note=x")).toEqual([expect.stringMatching(/^note: must be an integer/)]);
  });

  test("heeds constants, required keys and nested keys", () => {
    const [One, Two] = [1, 2].map((v) => struct({ v: f.unit(v), [`on${v}`]: Flag, n: Int }));
    expect(read(union(One, Two), "a.v=2&a.n=1")).toEqual({ v: 2, on2: false, n: 1 });
    expect(formIssues(union(One, Two), "v=2")).toEqual(["n: is required"]);
    expect(read(union(struct({ x: Int, y: Flag }), struct({ y: Flag })), "a.y=on")).toEqual({ y: true });
    const [X, Y] = ["x", "y"].map((key) => struct({ p: struct({ [key]: nullable(Int) }) }));
    expect(read(union(X, Y), "a.p.y=")).toEqual({ p: { y: null } });
  });

  test("does not let a variant of checkboxes drop what was sent for another", () => {
    const Card = struct({ card: Text, cvc: Int });
    for (const Cash of [struct({ cash: Flag }), define("Cash", { cash: Flag }, { initial: { cash: true } })]) {
      expect(formIssues(union(Card, Cash), "card=4242")).toEqual(["cvc: is required"]);
      expect({ ...readForm(union(Card, Cash), "") }).toEqual({ cash: false });
    }
    const Tagged = f.taggedUnion("by", { card: {} });
    expect(formIssues(union(Tagged, struct({ cash: Flag })), "by=crad")).toEqual([expect.stringMatching(/^by: /)]);
  });

  test("of classes knows a key that was left blank", () => {
    const [A, B] = [define("ByName", { name: optionalKey(Text) }), define("ByAge", { age: optionalKey(Int) })];
    expect(read(union(A, B), "a.age=")).toBeInstanceOf(B);
  });

  test("with labels is read under its label", () => {
    expect(read(f.either(Int, struct({ on: Flag, n: Int })), "a.right.n=1")).toEqual({ right: { on: false, n: 1 } });
  });

  test("that holds itself does not double its work at each level", () => {
    let checks = 0;
    const Counted = Int.refine(() => ++checks > 0, "never");
    const Next = () => optionalKey(union(First, Second));
    const First = define("First", { next: Next, n: Counted, z: Int });
    const Second = define("Second", { next: Next, n: Counted, z: Text });
    const levels = Array.from({ length: 30 }, (_, level) => "next.".repeat(level));
    expect(readForm(Second, levels.map((at) => `${at}n=1&${at}z=x`).join("&")).next.next).toBeInstanceOf(Second);
    expect(checks).toBeLessThan(30 * 30);
  });
});

test("a form of an older page is migrated", () => {
  const Old = struct({ fullName: Text, mail: Flag });
  const Type = struct({ name: Text, quiet: Flag }).migrate(Old, (old) => ({ name: old.fullName, quiet: !old.mail }));
  expect(readForm(Type, "fullName=Ada")).toEqual({ name: "Ada", quiet: true });
  expect(readForm(Type, "name=Ada")).toEqual({ name: "Ada", quiet: false });
});

test("a conversion gets the value that its base reads", () => {
  const Type = struct({ a: Flag.map(Number, Boolean), b: arrayOf(Int).map(String, () => []), c: URL });
  expect(readForm(Type, "b[1]=2&b[0]=1&c=https://example.org/")).toEqual({
    a: 0,
    b: "1,2",
    c: new URL("https://example.org/"),
  });
});

test("an object that must hold itself is an issue, and no endless one", () => {
  const Loop = define("Loop", { next: () => Loop, on: Flag });
  expect(formIssues(Loop, "")).toEqual(["next.next: is required"]);
});
