import * as f from "fatewire";
import { jsonCodec } from "fatewire/json";
import { define, make, thrownBy, viaStream } from "../../support/helpers";

const { Container, Field, IntSchema: Int, struct } = f;
const issuesOf = (work) => thrownBy(work).issues.map(({ path, code }) => `${path.join(".")} ${code}`);

test("JSON has the order of declaration, while an object that is read from bytes keeps its own", () => {
  const Base = define("Base", { z: Int, y: Int });
  const Derived = define("Derived", { a: Int, z: Int }, { Base });
  expect(jsonCodec(Derived).stringify(make(Derived, { a: 1, y: 2, z: 3 }))).toBe('{"z":3,"y":2,"a":1}');

  const Event = f.taggedUnion("type", { move: { y: Int, x: Int } });
  const move = { x: 1, y: 2, type: "move" };
  expect(jsonCodec(Event).stringify(move)).toBe('{"type":"move","y":2,"x":1}');
  expect(Object.keys(viaStream(move, Event))).toEqual(["type", "x", "y"]);
});

test("constructor parameters come first, from left to right, and are renamed like properties", () => {
  class Size {
    constructor(
      readonly maxWidth,
      readonly maxHeight,
    ) {}
  }
  Field(Int, { name: "ownName" })(Size.prototype, "depth");
  Field(Int, { name: "maxHeight" })(Size, undefined, 1);
  Field(Int, { name: "maxWidth" })(Size, undefined, 0);
  Container(Size);
  expect(jsonCodec(Size, { naming: "snake_case" }).stringify(Object.assign(new Size(1, 2), { depth: 3 }))).toBe(
    '{"max_width":1,"max_height":2,"ownName":3}',
  );
});

test("a hidden field stays hidden in a subclass that declares it again, and in a view", () => {
  const User = define("User", { id: Int, hash: [String, { json: "hidden" }] });
  const Admin = define("Admin", { hash: f.VarStringSchema }, { Base: User });
  const admin = make(Admin, { id: 1, hash: "h" });
  for (const type of [Admin, f.omit(Admin, []), f.partial(User)])
    expect(jsonCodec(type).toJson(admin)).toEqual({ id: 1 });
  expect(jsonCodec(f.partial(User)).parse('{ "hash": "x" }')).toStrictEqual({});
  expect(viaStream(admin, Admin).hash).toBe("h");
});

test("a view reports the rule of its class in the sender's keys, and does not ask for a field that is never read", () => {
  const Trip = struct({ id: Int, firstDay: Int, lastDay: Int }, { id: { json: "readOnly" } })
    .refine(({ firstDay, lastDay }) => lastDay > firstDay, { message: "m", path: ["lastDay"], code: "order" })
    .refine(({ id }) => id > 0, "has no id");
  const Patches = jsonCodec(f.partial(Trip), { naming: "snake_case" });
  expect(issuesOf(() => Patches.fromJson({ first_day: 2, last_day: 1 }))).toEqual(["last_day order"]);
  expect(Patches.fromJson({ id: 0, last_day: 1 })).toStrictEqual({ lastDay: 1 });
  expect(issuesOf(() => Patches.fromJson({ last_day: null }))).toEqual(["last_day type"]);
});

test("the JSON Schema of a partial has the keywords and descriptions of its fields, and no default", () => {
  const Nights = Int.refine({ minimum: 1, maximum: 30 }).meta({ description: "d" });
  const { properties, required = [] } = jsonCodec(
    f.partial(struct({ nights: Nights }, { nights: { default: () => 1 } })),
  ).jsonSchema();
  expect([properties, required]).toEqual([
    { nights: { type: "integer", minimum: 1, maximum: 30, description: "d" } },
    [],
  ]);
});
