import * as f from "fatewire";
import { jsonCodec } from "fatewire/json";
import { dice } from "../../../support/generator/dice";
import { documents, NEWEST } from "../../../support/generator/documents.cjs";
import { dump } from "../../../support/generator/routes";
import { hex } from "../../../support/helpers";

const keep = { unknownFields: "keep" };
const SEEDS = Array.from({ length: Number(process.env.FATEWIRE_SEEDS ?? 25) }, (_, seed) => seed);

const bytes = (options, isLoose = false) => ({
  references: options.references,
  isLoose,
  first: (value, type) => f.serialize(value, isLoose ? f.AnySchema : type, options),
  write: (value, type) => f.serialize(value, type, options),
  read: (stored, type) => f.deserialize(stored, type, keep),
});
const stringify = (value, type) => jsonCodec(type, keep).stringify(value);

describe.each([
  ["messages", bytes({})],
  ["references", bytes({ references: true })],
  ["canonical bytes", bytes({ canonical: true })],
  ["untyped messages", bytes({}, true)],
  ["untyped messages with references", bytes({ references: true }, true)],
  [
    "JSON",
    { isLoose: true, first: stringify, write: stringify, read: (text, type) => jsonCodec(type, keep).parse(text) },
  ],
])("random documents in %s", (_, route) => {
  const shown = (value) => dump(value, { sharing: route.references });
  const eachDocument = (check) =>
    SEEDS.forEach((seed) => {
      const document = documents(dice(seed), route);
      const types = [0, 1, NEWEST].map((age) => document.typeAt(f, age));
      try {
        check(document, types, document.draw());
      } catch (error) {
        error.message = `Seed ${seed}: ${error.message}`;
        throw error;
      }
    });

  test("come back whole and about as large, and later trips change nothing", () => {
    eachDocument((_, types, value) => {
      const first = route.first(value, types[NEWEST]);
      for (const Old of types.slice(0, NEWEST)) {
        const trip = (stored) => route.write(route.read(stored, Old), Old);
        const once = trip(first);
        expect(shown(route.read(once, types[NEWEST]))).toBe(shown(value));
        expect(hex(trip(trip(once)))).toBe(hex(once));
        // At worst the types are declared twice: as they were stored, and as the old program has them.
        const declarations = 600;
        expect(once.length).toBeLessThan(1.3 * first.length + declarations);
      }
    });
  });

  test("differ only by the edits of older programs, over many trips", () => {
    eachDocument((document, types, value) => {
      let stored = route.first(value, types[NEWEST]);
      for (const age of [0, 1, 0, 0, 1, 1, 0, 1]) {
        const seen = route.read(stored, types[age]);
        document.edit(seen, value, age);
        stored = route.write(seen, types[age]);
      }
      expect(shown(route.read(stored, types[NEWEST]))).toBe(shown(value));
    });
  });
});
