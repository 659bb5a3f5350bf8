import * as f from "fatewire";
import { define, make } from "../../support/helpers";
import { dice } from "../../support/generator/dice";
import { drawType, drawValue, edit, evolve } from "./edits";

const LEAVES = {
  short: [f.ShortSchema, Number],
  int: [f.IntSchema, Number],
  long: [f.LongSchema, BigInt],
  double: [f.DoubleSchema, Number],
  string: [f.StringSchema, String],
  scaled: [f.IntSchema.map((n) => `${n} mm`, parseInt), (n) => `${n} mm`],
};

/** The schema for a type of the model, and what turns the model's values into real ones. */
function realise(type, registry) {
  if (type.kind in LEAVES) return LEAVES[type.kind];
  if (type.kind === "constant") return [f.unit(type.value), String];
  if (type.kind === "enum") return [f.enumOf([...type.names]), String];
  if (type.of) {
    const [schema, real] = realise(type.of, registry);
    if (type.kind === "array") return [f.arrayOf(schema), (items) => items.map((item) => real(item))];
    return [f.nullable(schema), (value) => (value === null ? null : real(value))];
  }
  const Base = type.kind === "family" ? define(type.name, {}, { typed: true }) : undefined;
  const variants = new Map(
    (type.variants ?? [type]).map((holder) => [holder.name, realiseFields(type.kind, holder, Base, registry)]),
  );
  const schemas = [...variants.values()].map(([schema]) => schema);
  return [Base ?? (type.variants ? f.union(...schemas) : schemas[0]), ({ is, parts }) => variants.get(is)[1](parts)];
}

function realiseFields(kind, { name, fields }, Base, registry) {
  const members = fields.map((field) => [field.renamed ?? field.name, field, ...realise(field.type, registry)]);
  const byKey = (pick) => Object.fromEntries(members.map(([key, ...rest]) => [key, pick(...rest)]));
  const properties = (parts) => byKey((field, _, real) => real(parts[field.name]));
  const options = (field) => ({ aliases: [field.name] });
  if (kind === "struct" || kind === "tagged") {
    const tag = (wrap) => (kind === "tagged" ? { tag: wrap(name) } : {});
    return [
      f.struct({ ...byKey((_, schema) => schema), ...tag(f.unit) }, byKey(options)),
      (parts) => ({ ...properties(parts), ...tag(String) }),
    ];
  }
  const Class = define(name, kind === "custom" ? {} : byKey((field, schema) => [schema, options(field)]), { Base });
  const keys = members.map(([key]) => key);
  const decoder = (values) => make(Class, Object.fromEntries(keys.map((key, index) => [key, values[index]])));
  if (kind === "custom") {
    registry.registerSchema(
      Class,
      new f.CustomStructSchema(
        name,
        keys,
        members.map(([, , schema]) => schema),
        (value) => keys.map((key) => value[key]),
        decoder,
      ),
    );
  }
  return [Class, (parts) => make(Class, properties(parts))];
}

function outcome(work, Refusal) {
  try {
    return { value: work() };
  } catch (error) {
    if (error instanceof Refusal && !error.cause) return { error };
    throw error;
  }
}

// Each case declares classes, which slows the later ones. For more cases, run it again with another FIRST_SEED.
const [FIRST_SEED, CASES] = [Number(process.env.FIRST_SEED ?? 0), 120];

test("after random edits to a type, old data gives the right value or an error, and allowed edits give the value", () => {
  const counts = { read: 0, refused: 0 };
  for (let seed = FIRST_SEED; seed < FIRST_SEED + CASES; seed++) {
    const d = dice(seed);
    const before = drawType(d);
    const after = JSON.parse(JSON.stringify(before));
    const value = drawValue(d, before);
    const isAllowed = d.some(4, () => edit(d, after)).every(Boolean);
    const [[Old, realOld, writing], [New, realNew, reading]] = [before, after].map((type) => {
      const registry = new f.SchemaRegistry();
      return [...realise(type, registry), registry];
    });
    const history = new f.SchemaHistory({}, { registry: writing }).record(Old);
    const options = [{}, { references: true }, { history }][seed % 3];
    const bytes = f.serialize(realOld(value), Old, { ...options, registry: writing });
    const result = outcome(() => f.deserialize(bytes, New, { history, registry: reading }), f.DecodeError);
    const expected = outcome(() => realNew(evolve(value, before, after)), RangeError);
    counts[result.error ? "refused" : "read"]++;
    if (!result.error || isAllowed) expect({ seed, ...result }).toStrictEqual({ seed, ...expected });
    // What a reader refuses, the history must have foretold.
    const findings = new f.SchemaHistory(history.toJSON(), { registry: reading })
      .check(New)
      .filter(({ kind }) => kind === "unreadable");
    if (isAllowed) expect({ seed, findings }).toEqual({ seed, findings: [] });
    else if (result.error)
      expect([seed, result.error.message, findings.length > 0]).toEqual([seed, result.error.message, true]);
  }
  expect(counts.read).toBeGreaterThan(CASES / 2);
  expect(counts.refused).toBeGreaterThan(CASES / 20);
});
