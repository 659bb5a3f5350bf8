import * as f from "fatewire";
import { define, make, streamOf, thrownBy } from "../../support/helpers";

const { IntSchema: Int, struct } = f;
const bytes = f.serialize({ a: 1 }, struct({ a: Int }), { checksum: true });
const ring: unknown[] = [];
ring.push(ring);
const fail = () => {
  throw new Error("no");
};
const closed = f.serializer();
closed.close();

test.each([
  ["invalid-schema", () => f.encode(1, {})],
  ["invalid-value", () => f.encode("1", Int)],
  ["circular-value", () => f.serialize(ring)],
  ["unsupported", () => f.serialize(1, Int, { version: 1, references: true })],
  ["limit-exceeded", () => f.serialize([[1]], f.AnySchema, { limits: { maxDepth: 1 } })],
  ["wrong-format", () => f.deserialize(Buffer.from("not ours"))],
  ["damaged", () => f.deserialize(bytes.map((byte, at) => (at === bytes.length - 2 ? byte ^ 1 : byte)))],
  ["truncated", () => f.deserialize(bytes.subarray(0, -1))],
  ["type-mismatch", () => f.deserialize(bytes, String)],
  ["unknown-type", () => f.deserialize(f.serialize("b", f.enumOf(["a", "b"])), f.enumOf(["a"]))],
  ["unknown-field", () => f.deserialize(bytes, struct({}), { unknownFields: "refuse" })],
  ["not-recorded", () => f.serialize(1, Int, { history: new f.SchemaHistory() })],
  ["callback-failed", () => f.encode(1, Int.map(Number, fail))],
  ["io-failed", () => f.serializer({ write: fail }).flush()],
  ["closed", () => closed.write(1)],
])("an error has the code %s", (code, work) => expect(thrownBy(work).code).toBe(code));

test("a chain through a union that is too deep always gets the limit's error", () => {
  const Link = f.union(f.unit(null), struct({ to: () => Link }), struct({ to: () => Link, n: Int }));
  const chain = Array.from({ length: 3000 }).reduce((to) => ({ to }), null);
  for (let run = 0; run < 3; run++) expect(thrownBy(() => f.encode(chain, Link)).code).toBe("limit-exceeded");
});

test("declaring a class outdates only the types that depend on it", () => {
  let links = 0;
  const Holder = define("Holder", { n: () => (links++, Int) });
  const Shape = define("Shape", {}, { typed: true });
  const roundTrip = (value, type) => f.deserializer(streamOf([value], type)).read(type);
  roundTrip(make(Holder, { n: 1 }), Holder);
  roundTrip([new Shape()], f.arrayOf(Shape));
  const before = links;
  const Late = define("Late", { n: Int }, { Base: Shape });
  roundTrip(make(Holder, { n: 1 }), Holder);
  expect(links).toBe(before);
  expect(roundTrip([make(Late, { n: 2 })], f.arrayOf(Shape))).toStrictEqual([make(Late, { n: 2 })]);
});
