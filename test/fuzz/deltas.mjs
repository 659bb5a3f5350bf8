// The fuzzer's targets for the reader of deltas. Each mutated message gets a right checksum, or no case would get past that.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { inspect } from "node:util";
import { deltaDeserializer } from "../../dist/delta.js";
import * as f from "../../dist/index.js";
import { deltaGame } from "../fixtures/deltas.mjs";
import { crc32 } from "../support/crc32.cjs";

const { registry, Game } = deltaGame(f);
const stored = JSON.parse(readFileSync(new URL("../fixtures/deltas-1.4.json", import.meta.url), "utf8"));
const messages = stored.map((hex) => Buffer.from(hex, "hex"));
const lastSnapshot = messages.at(-1);

/** Puts the valid message's header in front of the body, and the checksum behind. */
function sealed(header, body, valid) {
  const message = Buffer.concat([header, body, Buffer.alloc(4)]);
  const ofStamp = valid.readInt32BE(valid.length - 4) ^ crc32(valid.subarray(0, -4));
  message.writeInt32BE(crc32(message.subarray(0, -4)) ^ ofStamp, message.length - 4);
  return message;
}

const textOf = (replica) => inspect(replica, { depth: Infinity, breakLength: Infinity });

export const DELTA_TARGETS = messages.map((valid, place) => {
  const headerSize = valid[0] === 0xd1 ? 25 : 3;
  // The last snapshot meets a replica that has missed some messages.
  const earlier = messages.slice(0, valid === lastSnapshot ? 4 : place);
  let before;
  const read = (body, { codegen }) => {
    const input = deltaDeserializer(Game, { registry, codegen });
    const replica = earlier.map((message) => input.read(message)).at(-1);
    before ??= textOf(replica);
    try {
      input.read(sealed(valid.subarray(0, headerSize), body, valid));
    } catch (error) {
      assert.equal(textOf(replica), before, "a refused message has changed the replica");
      assert.doesNotThrow(() => input.read(valid), "a refused message has changed the reader");
      throw error;
    }
  };
  return [valid.subarray(headerSize, -4), read];
});
