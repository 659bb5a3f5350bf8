import { outputOf } from "../support/processes";

const script = (body) => `
  import assert from "node:assert/strict";
  import { readFileSync } from "node:fs";
  import * as f from "fatewire";
  import { everyKind } from "./test/fixtures/every-kind.mjs";
  const stored = readFileSync("test/fixtures/every-kind.v1.fate");
  const { registry, Everything, everything, entries, circle, write } = everyKind(f);
  ${body}`;

test.each([true, false])("the version 1 file with every kind keeps opening (codegen: %s)", (codegen) => {
  const check = `
    const input = f.deserializer(stored, { registry, codegen: ${codegen} });
    const [first, compound, ...rest] = [input.read(Everything), ...input];
    assert.deepEqual([first, [...compound], rest], [everything, entries, [circle]]);
    console.log([...f.deserializer(stored, { registry: new f.SchemaRegistry() })][0].vector);`;
  expect(outputOf(["--input-type=module", "-e", script(check)])).toBe("{ '.type': 'Vec', y: 2, x: 1 }\n");
});

test("the same values are still written as the same bytes", () => {
  expect(outputOf(["--input-type=module", "-e", script("console.log(stored.equals(write(1)))")])).toBe("true\n");
});

test.each([true, false])("the version 2 file keeps opening, and is still written the same (codegen: %s)", (codegen) => {
  const check = `
    import assert from "node:assert/strict";
    import { readFileSync } from "node:fs";
    import * as f from "fatewire";
    import { version2 } from "./test/fixtures/version-2.mjs";
    f.configure({ codegen: ${codegen} });
    const stored = readFileSync("test/fixtures/every-kind.v2.fate");
    const history = new f.SchemaHistory(readFileSync("test/fixtures/every-kind.v2.lock.json", "utf8"));
    const { registry, Everything, everything, entries, circle, tree, graph, last, write, ...today } = version2(f);
    const input = f.deserializer(stored, { registry, history });
    const [first, compound] = [input.read(Everything), input.read()];
    const rest = [input.read(), input.read(today.Room), input.read(today.Room), input.read(today.Entry)];
    assert.deepEqual([first, [...compound], rest], [everything, entries, [circle, tree, graph, last]]);
    assert.deepEqual(today.history.toJSON(), history.toJSON());
    console.log(rest[2].next.next === rest[2], stored.equals(write()));`;
  expect(outputOf(["--input-type=module", "-e", check])).toBe("true true\n");
});

test.each([true, false])(
  "what release 1.2 wrote keeps opening, and is still written the same (codegen: %s)",
  (codegen) => {
    const check = `
    import assert from "node:assert/strict";
    import { readFileSync } from "node:fs";
    import * as f from "fatewire";
    import * as json from "fatewire/json";
    import * as log from "fatewire/log";
    import { release12 } from "./test/fixtures/release-1.2.mjs";
    f.configure({ codegen: ${codegen} });
    const [stored, today] = [JSON.parse(readFileSync("test/fixtures/release-1.2.json", "utf8")), release12(f, json, log)];
    // Since 1.4, a lock file also notes which constants have values other than their names. Those are its only notes here.
    const isAboutEnums = (lists) => lists.flat().every((note) => note.includes(' ["enum",'));
    const withoutEnumNotes = (text) =>
      JSON.stringify(JSON.parse(text), (key, value) => (key === "keywords" && isAboutEnums(value) ? undefined : value));
    for (const [name, text] of Object.entries(stored)) {
      const [write, read, value] = today[name];
      const written = name === "lock file" ? withoutEnumNotes(write()) : write();
      assert.deepEqual([name, read(text), written], [name, value, text]);
    }
    console.log(Object.keys(stored).length);`;
    expect(outputOf(["--input-type=module", "-e", check])).toBe("9\n");
  },
);

test.each([true, false])(
  "what 1.3 and 1.4 wrote keeps opening, also in an older program that keeps (codegen: %s)",
  (codegen) => {
    const check = `
    import assert from "node:assert/strict";
    import { readFileSync } from "node:fs";
    import * as f from "fatewire";
    import * as json from "fatewire/json";
    import { editors, KEEP, release13 } from "./test/fixtures/release-1.3.mjs";
    f.configure({ codegen: ${codegen} });
    const [today, { Old }] = [release13(f, json), editors(f)];
    const [before, now] = ["release-1.3", "kept-1.4"].map((name) => JSON.parse(readFileSync("test/fixtures/" + name + ".json")));
    for (const [name, text] of [before, now].flatMap(Object.entries)) {
      const [write, read, value] = today[name];
      assert.deepEqual([name, read(text), write()], [name, value, now[name] ?? text]);
      if (!now[name]) continue;
      const seen = f.deserialize(Buffer.from(text, "hex"), Old.Doc, { registry: Old.registry, ...KEEP });
      assert.deepEqual([name, read(Buffer.from(f.serialize(seen, Old.Doc, { registry: Old.registry })).toString("hex"))], [name, value]);
    }
    console.log(Object.keys(before).length, Object.keys(now).length);`;
    expect(outputOf(["--input-type=module", "-e", check])).toBe("7 4\n");
  },
);

test.each([true, false])("what is new in 1.4 keeps opening, and is still written the same (codegen: %s)", (codegen) => {
  const check = `
    import assert from "node:assert/strict";
    import { readFileSync } from "node:fs";
    import * as f from "fatewire";
    import * as json from "fatewire/json";
    import { release14 } from "./test/fixtures/release-1.4.mjs";
    f.configure({ codegen: ${codegen} });
    const [stored, today] = [JSON.parse(readFileSync("test/fixtures/release-1.4.json", "utf8")), release14(f, json)];
    for (const [name, text] of Object.entries(stored)) {
      const [write, read, value] = today[name];
      assert.deepEqual([name, read(text), write()], [name, value, text]);
    }
    console.log(Object.keys(stored).length);`;
  expect(outputOf(["--input-type=module", "-e", check])).toBe("6\n");
});

test("mutated input gives a value or a FatewireError, under a 256 MB heap", () => {
  const [, read, refused] = /(\d+) read, (\d+) refused/.exec(
    outputOf(["--max-old-space-size=256", "test/fuzz/run.mjs", "5000", "1"]),
  );
  expect(Math.min(read, refused)).toBeGreaterThan(500);
});

test("no kind of value takes more than twice the memory that it is charged, or a kilobyte for a few bytes", () => {
  const results = Object.entries(JSON.parse(outputOf(["--expose-gc", "--single-threaded", "test/fuzz/heap.mjs"])));
  expect(results.length).toBeGreaterThan(40);
  expect(results.filter(([, { each, isRefused }]) => !isRefused || each > 1024)).toEqual([]);
});

test.each(["tiny", "wide", "a schema for each request", "all formats at once"])(
  "the caches stay within about 32 MB under ever new types: %s",
  (kind) => {
    const megabytes = Number(outputOf(["--expose-gc", "test/fuzz/caches.mjs", kind]));
    expect([megabytes > 3, megabytes <= 36 || megabytes]).toEqual([true, true]);
  },
);
