import { outputOf } from "../support/processes";

test.each([true, false])("the deltas of 1.4 keep opening, and are still written the same (codegen: %s)", (codegen) => {
  const check = `
    import assert from "node:assert/strict";
    import { readFileSync } from "node:fs";
    import * as f from "fatewire";
    import { deltaDeserializer, deltaSerializer } from "fatewire/delta";
    import { deltaGame, writeDeltas } from "./test/fixtures/deltas.mjs";
    f.configure({ codegen: ${codegen} });
    const stored = JSON.parse(readFileSync("test/fixtures/deltas-1.4.json", "utf8"));
    const messages = stored.map((hex) => Buffer.from(hex, "hex"));
    const game = deltaGame(f);
    const [input, late] = [0, 1].map(() => deltaDeserializer(game.Game, { registry: game.registry }));
    let last;
    for (last of game.states()) assert.deepEqual(input.read(messages.shift()), last);
    assert.deepEqual(late.read(messages.shift()), last);
    assert.deepEqual(writeDeltas(game, deltaSerializer), stored);
    console.log(stored.length, messages.length);`;
  expect(outputOf(["--input-type=module", "-e", check])).toBe("7 0\n");
});

test("two million objects that come and go leave no memory behind, and a replica takes at most twice its charge", () => {
  const { leftBehind, undercharged } = JSON.parse(outputOf(["--expose-gc", "test/fuzz/delta-memory.mjs"]));
  expect([leftBehind < 1e6 || leftBehind, undercharged]).toEqual([true, []]);
});
