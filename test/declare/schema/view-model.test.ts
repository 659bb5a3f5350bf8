import * as f from "fatewire";
import { dice } from "../../support/generator/dice";
import { define, make } from "../../support/helpers";
import { ROUTES } from "./view-routes";

// Each random type comes with a value, a mask, and what the view must give. The view must also be stored exactly like
// the type that a programmer would have written by hand.

const same = (value) => value;
const LAYERS = [
  [f.arrayOf, (value) => [value]],
  [f.setOf, (value) => new Set([value])],
  [f.recordOf, (value) => ({ key: value })],
  [(type) => f.mapOf(f.IntSchema, type), (value) => new Map([[1, value]])],
  [f.nullable, same],
  [f.nullable, () => null],
  [f.optionalKey, same],
];

function layered(random, { type, value, mask, byHand, expected }) {
  const [layer, wrap] = random.pick(LAYERS);
  return { type: layer(type), value: wrap(value), mask, byHand: layer(byHand), expected: wrap(expected) };
}

function randomObject(random, picks, depth) {
  const [types, value, mask, byHand, expected] = [{}, {}, {}, { id: f.IntSchema }, { id: depth }];
  [types.id, value.id] = [f.IntSchema, depth];
  if (picks) mask.id = true;
  for (const key of ["a", "m", "z"]) {
    const isNested = depth > 0 && random.below(2) === 0;
    let field = isNested
      ? randomObject(random, picks, depth - 1)
      : { type: String, value: key, byHand: String, expected: key };
    for (let count = random.below(3); count > 0; count--) field = layered(random, field);
    [types[key], value[key]] = [field.type, field.value];
    const isKept = random.below(3) > 0;
    if (isKept) [byHand[key], expected[key]] = [field.byHand, field.expected];
    if (isKept && isNested) mask[key] = field.mask;
    else if (isKept === picks) mask[key] = true;
  }
  const Class = random.below(2) === 0 && define(random.name("Entity"), types, { typed: random.below(2) === 0 });
  const whole = Class ? { type: Class, value: make(Class, value) } : { type: f.struct(types), value };
  return { ...whole, mask, byHand: f.struct(byHand), expected };
}

test.each(Array.from({ length: 40 }, (_, seed) => seed))("a random mask agrees with its model: %i", (seed) => {
  const picks = seed % 2 === 0;
  const { type, value, mask, byHand, expected } = randomObject(dice(seed), picks, 3);
  const view = (picks ? f.pick : f.omit)(type, mask);
  expect(f.serialize(value, view)).toEqual(f.serialize(expected, byHand));
  for (const [route, again] of Object.entries(ROUTES))
    expect({ [route]: again(value, view) }).toStrictEqual({ [route]: expected });
});
