import * as f from "fatewire";
import { fromJson, toJson } from "fatewire/json";
import { define, make } from "../../support/helpers";
import { converted, defaultOf, documentsOf, drawChain, expectedOf } from "./chains";
import { dice } from "../../support/generator/dice";

const SCHEMAS = {
  short: f.ShortSchema,
  int: f.IntSchema,
  double: f.DoubleSchema,
  string: f.StringSchema,
  list: f.StringSchema.array(),
};

/** The schema of a field, and what turns a value of the model into a real one. */
function realise({ id, kind, place, form, olds, choices, hasFallback }) {
  const fallback = hasFallback ? "other" : undefined;
  if (kind !== "scalar") {
    const all = [...choices, ...(hasFallback ? [["other"]] : [])];
    const byName = (make) => Object.fromEntries(all.map(([name, ...earlier]) => [name, make(earlier)]));
    return kind === "enum"
      ? [
          f.enumOf(
            all.map(([name]) => name),
            { fallback, aliases: byName((earlier) => earlier) },
          ),
          String,
        ]
      : [
          f.taggedUnion(
            "kind",
            byName(() => ({})),
            { fallback },
          ),
          (name) => ({ kind: name }),
        ];
  }
  const schema = olds.reduce(
    (type, from) => type.migrate(SCHEMAS[from], (old) => converted(from, form, old)),
    SCHEMAS[form],
  );
  if (place === "field" || place === "nullable")
    return [place === "field" ? schema : schema.nullable(), (value) => value];
  if (place === "array") return [schema.array(), (value) => [value]];
  if (place === "map") return [f.recordOf(schema), (value) => ({ key: value })];
  if (place === "variant")
    return [f.taggedUnion("kind", { a: {}, b: { value: schema } }), (value) => ({ kind: "b", value })];
  const Base = define(`Base${id}`, {}, { typed: true });
  const Sub = define(`Sub${id}`, { value: schema }, { Base });
  return [Base, (value) => make(Sub, { value })];
}

function program(fields) {
  const parts = fields.map(realise);
  const byKey = (pick) =>
    Object.fromEntries(fields.map((field, index) => [field.names[0], pick(field, ...parts[index], index)]));
  const type = f.struct(
    { ...byKey((_, schema) => schema), always: f.BooleanSchema },
    byKey((field, _, real) => ({
      aliases: field.names.slice(1),
      default: field.hasDefault ? () => real(defaultOf(field)) : undefined,
    })),
  );
  const valueOf = (values) => ({ ...byKey((_, __, real, index) => real(values[index])), always: true });
  return { fields, type, valueOf, history: new f.SchemaHistory().record(type) };
}

function outcome(work) {
  try {
    return work();
  } catch (error) {
    if (error instanceof f.DecodeError && !error.cause) return "refused";
    throw error;
  }
}

const [FIRST_SEED, CASES] = [Number(process.env.FIRST_SEED ?? 0), Number(process.env.CASES ?? 24)];

test("every version of a chain reads every other by the rules, and the history foretells it", () => {
  const counts = { whole: 0, dropped: 0, refused: 0 };
  for (let seed = FIRST_SEED; seed < FIRST_SEED + CASES; seed++) {
    const programs = drawChain(dice(seed)).map(program);
    for (const [from, writer] of programs.entries()) {
      for (const [to, reader] of programs.entries()) {
        const place = { seed, from, to };
        const documents = documentsOf(writer.fields);
        for (const values of documents) {
          const value = writer.valueOf(values);
          const { history } = writer;
          const options = [{}, { references: true }, { history }][(seed + from + to) % 3];
          const sources = {
            typed: () => f.deserialize(f.serialize(value, writer.type, options), reader.type, { history }),
            json: () => fromJson(toJson(value, writer.type), reader.type),
            // An untyped instance is found by its name alone, which all versions of its class share here.
            ...(writer.fields.every((field) => field.place !== "subclass") && {
              untyped: () => f.deserialize(f.serialize(value), reader.type),
            }),
          };
          for (const [source, read] of Object.entries(sources)) {
            const { results, isRefused } = expectedOf(values, writer.fields, reader.fields, source === "typed");
            const expected = from === to ? value : isRefused ? "refused" : reader.valueOf(results);
            expect({ ...place, source, read: outcome(read) }).toStrictEqual({ ...place, source, read: expected });
          }
        }

        // A class is checked by itself too, also where the field that holds it would be skipped.
        const skipsClass = writer.fields.some(
          ({ id, place, names }) =>
            place === "subclass" && reader.fields.some((field) => field.id === id && !field.names.includes(names[0])),
        );
        if (skipsClass) continue;
        // The fallback is a value too, which a reader without one lacks.
        const losesFallback = writer.fields.some(
          ({ id, hasFallback, names }) =>
            hasFallback &&
            reader.fields.some((field) => field.id === id && field.names.includes(names[0]) && !field.hasFallback),
        );
        const outcomes = documents.map((values) => expectedOf(values, writer.fields, reader.fields, true));
        const verdict =
          losesFallback || outcomes.some(({ isRefused }) => isRefused)
            ? "refused"
            : outcomes.some(({ drops }) => drops)
              ? "dropped"
              : "whole";
        counts[verdict]++;
        const kinds = writer.history.check(reader.type).map(({ kind }) => kind);
        const foretold = kinds.includes("unreadable") ? "refused" : kinds.includes("dropped") ? "dropped" : "whole";
        expect({ ...place, verdict: foretold }).toEqual({ ...place, verdict });
        if (from <= to) continue;
        const warnings = reader.history.checkOldReaders(writer.type).map(({ kind }) => kind);
        const isWarned = warnings.includes("unreadable");
        if (verdict === "whole")
          expect({ ...place, warnings }).toEqual({ ...place, warnings: expect.not.arrayContaining(["dropped"]) });
        // A history does not know the migrations of an old program, so it may warn in vain only where that has some.
        if (verdict === "refused" || reader.fields.every(({ olds }) => !olds?.length))
          expect({ ...place, isWarned }).toEqual({ ...place, isWarned: verdict === "refused" });
      }
    }
  }
  for (const count of Object.values(counts)) expect(count).toBeGreaterThan(CASES / 2);
});
