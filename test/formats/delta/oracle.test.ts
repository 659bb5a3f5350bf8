// Random types go through random edits, and after every tick each replica must equal what was written.
import * as f from "fatewire";
import { deltaDeserializer, deltaSerializer } from "fatewire/delta";
import { dice } from "../../support/generator/dice";
import { dump } from "../../support/generator/routes";
import { generate, NEWEST, programOf } from "../../support/generator/types";
import { thrownBy } from "../../support/helpers";
import { assertReplicates, copyOf, editAtRandom } from "./random-edits";

// `npm run fuzz` runs this again and again with other seeds.
const FIRST_SEED = Number(process.env.FIRST_SEED ?? 0);
const seeds = (count) => Array.from({ length: count }, (_, index) => FIRST_SEED + index);
const TICKS = 16;

/** The drawn type in a struct, twice over, so that values can move and be shared. Nothing if deltas refuse the type. */
function worldOf(root, isStrict = true) {
  const { type: inner, registry, real } = programOf(root, NEWEST, isStrict);
  const type = f.struct({ first: inner, rest: f.arrayOf(inner) });
  try {
    const output = deltaSerializer(type, { registry });
    return { type, registry, real, output, linked: registry.table.linker.link(type) };
  } catch (error) {
    if (/it can hold objects, and a constructor, create or a decoder takes it/.test(error.message)) return undefined;
    throw error;
  }
}

/** A reader that checks its replica, and that its hooks have told it of exactly the objects in there. */
function clientOf({ type, registry, linked }) {
  const told = new Set();
  const input = deltaDeserializer(type, {
    registry,
    onAdd: (object) => expect([told.has(object), told.add(object)][0]).toBe(false),
    onChange: (object, keys) => expect([told.has(object), keys.length > 0]).toEqual([true, true]),
    onRemove: (object) => expect(told.delete(object)).toBe(true),
  });
  let pairs;
  return (message, world, { keepsObjects = true } = {}) => {
    pairs = assertReplicates(linked, world, input.read(message), keepsObjects ? pairs : undefined);
    const held = new Set([...pairs.values()].flatMap((known) => [...known.values()]));
    expect([held.size, [...held].every((object) => told.has(object))]).toEqual([told.size, true]);
  };
}

function play(seed) {
  const { root, draw } = generate(seed);
  const setup = worldOf(root);
  if (!setup) return false;
  const { output, linked, real, type, registry } = setup;
  const d = dice(seed);
  const drawWorld = () => ({ first: real(draw(NEWEST).model), rest: d.some(2, () => real(draw(NEWEST).model)) });
  const other = deltaSerializer(type, { registry, codegen: false });
  const [steady, late, absent] = [clientOf(setup), clientOf(setup), clientOf(setup)];
  const joinsAt = d.below(TICKS);
  let world = drawWorld();
  for (let tick = 0; tick < TICKS; tick++) {
    const message = output.write(world);
    // The two differ in the writer's id and the checksum.
    const body = (bytes) => bytes.slice(tick === 0 ? 9 : 0, -4);
    expect(body(other.write(world))).toEqual(body(message));
    steady(message, world);
    if (tick >= joinsAt) late(tick === joinsAt ? output.snapshot() : message, world);
    // An object that has left and come back while this one was away is a new object.
    if (tick % 4 === 0) absent(output.snapshot(), world, { keepsObjects: false });
    if (d.below(5) === 0) steady(output.snapshot(), world);
    if (d.below(5) === 0) {
      const idle = output.write(world);
      expect([idle.length, other.write(world).length]).toEqual([8, 8]);
      steady(idle, world);
      if (tick >= joinsAt) late(idle, world);
    }
    if (d.below(8) === 0) world = copyOf(world);
    const spare = drawWorld();
    d.some(4, () => editAtRandom(linked, world, spare, d));
  }
  return true;
}

test("after every tick the replica equals the written value, also where it has joined late or been away", () => {
  const played = seeds(80).filter((seed) => {
    try {
      return play(seed);
    } catch (cause) {
      throw new Error(`Seed ${seed}: ${cause.message}`, { cause });
    }
  });
  expect(played.length).toBeGreaterThan(50);
});

function breaksRule(world, { type, registry }) {
  try {
    return !f.encode(world, type, { registry });
  } catch (error) {
    return /is unlucky/.test(error.message);
  }
}

test("a value that breaks a rule is neither written nor read, and both sides go on as they were", () => {
  let broken = 0;
  for (const seed of seeds(200)) {
    const { root, draw } = generate(seed, { breaks: true, shares: false });
    const [good, bad] = [root.draw(NEWEST), draw(NEWEST)];
    const [strict, lax] = bad.isBroken ? [worldOf(root), worldOf(root, false)] : [];
    if (!strict || !lax) continue;
    const worlds = ({ real }) => [good, bad.model].map((model) => ({ first: real(model), rest: [] }));

    const [valid, invalid] = worlds(strict);
    // The generator may have drawn the broken value for a place that has no rules, or that it has then left out.
    if (!breaksRule(invalid, strict)) continue;
    broken++;
    const client = clientOf(strict);
    client(strict.output.write(valid), valid);
    expect([seed, thrownBy(() => strict.output.write(invalid)).message]).toEqual([
      seed,
      expect.stringMatching(/is unlucky/),
    ]);
    const idle = strict.output.write(valid);
    expect([seed, idle.length]).toEqual([seed, 8]);
    client(idle, valid);

    const input = deltaDeserializer(strict.type, { registry: strict.registry });
    const [first, second] = worlds(lax).map((world) => lax.output.write(world));
    const replica = input.read(first);
    const before = dump(replica, { sharing: true });
    expect([seed, thrownBy(() => input.read(second)).message]).toEqual([seed, expect.stringMatching(/is unlucky/)]);
    expect(dump(replica, { sharing: true })).toBe(before);
  }
  expect(broken).toBeGreaterThan(15);
});
