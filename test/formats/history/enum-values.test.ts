import * as f from "fatewire";

const Status = f.enumOf({ Open: "Open", Paid: "paid" });
const order = (status) => f.struct({ status });
const shipped = (type) => new f.SchemaHistory(JSON.stringify(new f.SchemaHistory().record(order(type))));
const risks = (findings) => findings.filter(({ kind }) => kind !== "layout");

test("an enum that becomes a string is read as its names, and the check says so", () => {
  expect(f.deserialize(f.serialize({ status: "paid" }, order(Status)), order(String))).toEqual({ status: "Paid" });
  expect(risks(shipped(Status).check(order(String)))).toEqual([
    {
      kind: "dropped",
      path: "value.status",
      message:
        'The stored constant Paid would be read as its name "Paid", and not as the value that it had. Keep the enum, or convert it with .migrate(OldEnum, (value) => String(value)).',
    },
  ]);
});

test.each([
  ["a nullable string", Status, f.nullable(String)],
  ["a union with a string", Status, f.union(f.IntSchema, String)],
  ["a converted string", Status, f.StringSchema.map(String, String)],
  ["an untyped value", Status, f.AnySchema],
  ["a constant", f.enumOf({ Paid: "paid" }), f.unit("Paid")],
  ["a string, from numbers", f.enumOf({ Low: 1 }), String],
  ["the keys of a map", f.mapOf(Status, Number), f.mapOf(String, Number)],
  ["the items of an array", f.arrayOf(Status), f.arrayOf(String)],
])("it is reported for %s", (_, before, after) => {
  expect(risks(shipped(before).check(order(after)))).toEqual([
    expect.objectContaining({ kind: "dropped", message: expect.stringMatching("as its name") }),
  ]);
});

test.each([
  ["its values are its names", f.enumOf(["open", "paid"]), String],
  ["a migration converts it", Status, f.StringSchema.migrate(Status, String)],
  ["it stays an enum", Status, f.enumOf({ Open: 1, Paid: 2 })],
])("it is not reported if %s", (_, before, after) => {
  expect(risks(shipped(before).check(order(after)))).toEqual([]);
});

test("an old reader that has a string would get the names of a new enum", () => {
  expect(shipped(String).checkOldReaders(order(Status))).toEqual([
    { kind: "dropped", path: "value.status", message: expect.stringMatching(/^For an old reader.*as its name "Paid"/) },
  ]);
});
