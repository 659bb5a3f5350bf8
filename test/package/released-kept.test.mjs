// Programs on release 1.3 and on this build edit one document in turn, and each keeps what it does not know.
import assert from "node:assert/strict";
import { before, describe, test } from "node:test";
import * as today from "../../dist/index.js";
import { editors, KEEP } from "../fixtures/release-1.3.mjs";
import { documents, NEWEST } from "../support/generator/documents.cjs";
import { importTypeScript, lacksReleases, libraryOf } from "./projects.mjs";

const { dice } = await importTypeScript("test/support/generator/dice.ts");
const { dump } = await importTypeScript("test/support/generator/dump.ts");
const SEEDS = Number(process.env.FATEWIRE_SEEDS ?? 40);

for (const [route, options, isLoose] of [
  ["typed messages", {}, false],
  ["typed messages with references", { references: true }, false],
  ["untyped messages", {}, true],
  ["untyped messages with references", { references: true }, true],
]) {
  describe(`kept data in ${route}`, { skip: lacksReleases }, () => {
    const libraries = { today };
    before(() => (libraries["1.3"] = libraryOf("1.3")));
    const shown = (value) => dump(value, { sharing: options.references });

    /** Each turn is the name of a library and the age of its program. The newest program then opens the result. */
    function checkRandomDocuments(...turns) {
      const isFor13 = turns.some(([editor]) => editor === "1.3");
      for (let seed = 0; seed < SEEDS; seed++) {
        const document = documents(dice(seed), { ...options, isLoose, isFor13 });
        const value = document.draw();
        let stored = today.serialize(value, isLoose ? today.AnySchema : document.typeAt(today, NEWEST), options);
        for (const [editor, age] of turns) {
          const type = document.typeAt(libraries[editor], age);
          const seen = libraries[editor].deserialize(stored, type, KEEP);
          document.edit(seen, value, age);
          stored = libraries[editor].serialize(seen, type, options);
          for (const [reader, f] of Object.entries(libraries)) {
            const opened = f.deserialize(stored, document.typeAt(f, NEWEST));
            assert.equal(shown(opened), shown(value), `Seed ${seed}: saved by ${editor}, opened by ${reader}`);
          }
        }
      }
    }

    // 1.3 refuses an unknown constant in untyped data that an older program has kept, so its turns go from new to old.
    test("what 1.3 saves opens whole today", () => checkRandomDocuments(["1.3", 1], ["1.3", 0]));
    test("what is saved today opens whole in 1.3", () => checkRandomDocuments(["today", 0], ["today", 1]));
    test("each keeps what the other has kept", () =>
      checkRandomDocuments(["1.3", 1], ["today", 1], ["today", 0], ["1.3", 0], ["today", 1]));

    test("each keeps an unknown subclass for the other", () => {
      for (const [saver, opener] of [
        [libraries["1.3"], today],
        [today, libraries["1.3"]],
      ]) {
        const [{ Old }, { New, value }] = [editors(saver), editors(opener)];
        // Untyped data cannot keep a second way to an object that the program has a type for.
        if (isLoose) value.active = { ...value.active };
        const first = opener.serialize(value, isLoose ? opener.AnySchema : New.Doc, {
          registry: New.registry,
          ...options,
        });
        const seen = saver.deserialize(first, Old.Doc, { registry: Old.registry, ...KEEP });
        const saved = saver.serialize(seen, Old.Doc, { registry: Old.registry, ...options });
        assert.deepEqual(opener.deserialize(saved, New.Doc, { registry: New.registry }), value);
      }
    });
  });
}
