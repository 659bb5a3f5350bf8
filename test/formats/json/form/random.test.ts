import * as f from "fatewire";
import { jsonCodec } from "fatewire/json";
import { dice } from "../../../support/generator/dice";

// A control is a type with `fill(name)`, which gives a value of it and the entries that a browser sends for that value.

const input = (type, ...choices) => ({ type, choices });
const INPUTS = [
  input(f.IntSchema, [0, "0"], [-7, "-7"]),
  input(f.StringSchema, ["", ""], ["a\nb", "a\r\nb"], ["[é]&.", "[é]&."]),
  input(f.nullable(f.DoubleSchema), [null, ""], [0.5, ".5"]),
  input(f.nullable(f.StringSchema), [null, ""], ["null", "null"]),
  input(f.optional(f.StringSchema.refine({ format: "email" })), [undefined, ""], ["a@b.org", "a@b.org"]),
  input(f.optional(Date), [undefined, ""], [new Date("2026-07-01T10:00Z"), "2026-07-01T12:00"]),
  input(f.BooleanSchema, [false, "0"], [true, "0", "1"]),
];
const CHECKBOX = input(f.BooleanSchema, [false], [true, "on"]);

function controls({ below, pick, some, name: newName }) {
  const step = (name, key) => (name === "" ? key : pick([`${name}.${key}`, `${name}[${key}]`]));
  const leaf = ({ type, choices }) => ({
    type,
    fill(name) {
      const [value, ...texts] = pick(choices);
      return { value, entries: [texts.map((text) => [name, text])] };
    },
  });
  const gather = (parts, make) => ({ value: make(parts), entries: parts.flatMap(([, { entries }]) => entries) });
  const asObject = (parts) => Object.fromEntries(parts.map(([key, { value }]) => [key, value]));
  const typesOf = (fields) => Object.fromEntries(fields.map(([key, { type }]) => [key, type]));
  const fillAll = (fields, name) => fields.map(([key, { fill }]) => [key, fill(step(name, key))]);
  // One input that is always sent keeps the object from vanishing, as a row of unticked boxes would.
  const fieldsOf = (depth) => [
    [newName("id"), leaf(INPUTS[0])],
    ...some(3, () => [newName(pick(["f", "f", "f.g"])), below(3) ? field(depth - 1) : leaf(CHECKBOX)]),
  ];

  function object(depth) {
    const fields = fieldsOf(depth);
    return { type: f.struct(typesOf(fields)), fill: (name) => gather(fillAll(fields, name), asObject) };
  }

  function choice(depth) {
    const [a, b, isTagged] = [fieldsOf(depth), fieldsOf(depth), below(2)];
    const tag = (fields) => ["is", leaf(input(null, fields === a ? ["a", "a"] : ["b", "b"]))];
    return {
      type: isTagged
        ? f.taggedUnion("is", { a: typesOf(a), b: typesOf(b) })
        : f.union(f.struct(typesOf(a)), f.struct(typesOf(b))),
      fill(name) {
        const fields = pick([a, b]);
        return gather(fillAll(isTagged ? [...fields, tag(fields)] : fields, name), asObject);
      },
    };
  }

  function collection(depth) {
    const [{ type, fill }, isRecord] = [item(depth - 1), below(3) === 0];
    return {
      type: isRecord ? f.recordOf(type) : f.arrayOf(type),
      fill(name) {
        let index = 0;
        const keys = Array.from({ length: below(4) }, () => (index += 1 + below(pick([1, 1e9]))));
        const parts = keys.map((key) => (isRecord ? `k.${key}` : key)).map((key) => [key, fill(`${name}[${key}]`)]);
        return gather(parts, isRecord ? asObject : () => parts.map(([, { value }]) => value));
      },
    };
  }

  const item = (depth) => (depth > 0 && below(3) ? pick([object, choice])(depth) : leaf(pick(INPUTS)));
  const field = (depth) => (depth > 0 && below(2) ? collection(depth) : item(depth));
  return object;
}

test("a random form is read as the value that it was filled with, in any order and from any kind of input", () => {
  for (let seed = 0; seed < 300; seed++) {
    const random = dice(seed);
    const { type, fill } = controls(random)(4);
    const codec = jsonCodec(type, { coerce: "form", timeZone: "Europe/Paris", unknownFields: "refuse" });
    const { value, entries } = fill("");
    const shuffled = entries.map((each) => [random.below(1000), each]).sort(([a], [b]) => a - b);
    const query = new URLSearchParams(shuffled.flatMap(([, each]) => each));
    const flat = Object.fromEntries([...query.keys()].map((key) => [key, query.getAll(key)]));
    for (const sent of [query, flat, codec.toJson(value)])
      expect([seed, codec["~standard"].validate(sent)]).toEqual([seed, { value }]);
  }
});
