// Edits a value of any of the generator's types at random, and compares it with its replica. Both go by the linked type.
import assert from "node:assert/strict";

const isObjectType = ({ kind, form, owner, name }) =>
  kind === "struct" && (form === "record" ? !name?.startsWith("fatewire.") : owner !== undefined);
const isMadeAnew = ({ build }) => build.how === "call";

/** The type of this very value, behind optionals, unions and families. */
function exactType(type, value) {
  if (type.kind === "optional" && value !== type.absent) return exactType(type.inner, value);
  if (type.kind === "polymorphic") return type.variantOf(value);
  if (type.kind === "union" && !type.labels) return exactType(type.variants[type.pickerFor(type).pick(value)], value);
  return type;
}

const entriesOf = (type, value) => (type.form === "map" ? [...value] : Object.entries(value));

/** Every place in the value that can be assigned, as `{ type, value, set }`. */
function placesIn(rootType, root) {
  const places = [{ type: rootType, value: root, set: undefined }];
  const seen = new Set();
  for (const place of places) {
    const { value } = place;
    const type = exactType(place.type, value);
    if (seen.has(value)) continue;
    seen.add(value);
    const add = (inner, key) =>
      places.push({ type: inner, value: ownOf(value, key), set: (given) => (value[key] = given) });
    if (isObjectType(type) && !type.split) for (const { key, shape } of type.fields) add(shape, key);
    if (type.form === "array") value.forEach((_, index) => add(type.element, index));
    if (type.form === "set") for (const member of value) places.push({ type: type.element, value: member });
    if (type.kind === "map" && type.form === "record") for (const key of Object.keys(value)) add(type.value, key);
    if (type.form === "map")
      for (const [key, item] of value)
        places.push({ type: type.value, value: item, set: (given) => value.set(key, given) });
  }
  return places;
}

/** Makes one random edit in `root`. New values come from `spare`, and shared ones and cycles from `root` itself. */
export function editAtRandom(rootType, root, spare, d) {
  const places = placesIn(rootType, root);
  const others = [...places, ...placesIn(rootType, spare)];
  const another = (wanted) => others.filter(({ type }) => type === wanted).map(({ value }) => value);
  const { type: declared, value, set } = d.pick(places);
  const type = exactType(declared, value);
  const isCollection = (type.kind === "array" || type.kind === "map") && !type.rules;
  if (isCollection && d.below(4)) {
    const edited = set && d.below(3) === 0 ? copyOf(value) : value;
    editCollection(type, edited, another(type.element ?? type.value), d);
    if (edited !== value) set(edited);
  } else if (value instanceof Date && d.below(2)) value.setTime(d.below(1000));
  else if (ArrayBuffer.isView(value) && d.below(2)) value.fill(d.below(100), d.below(3));
  else if (type.kind === "untyped" && Array.isArray(value)) value.push(d.pick([-0, NaN, "a"]));
  else if (type.name === "double" && !type.rules) set?.(d.pick([0, -0, NaN, 0.5]));
  else if (declared.tagKey && d.below(2)) {
    const variant = { ...d.pick(another(declared)) };
    for (const key of Object.keys(value)) delete value[key];
    Object.assign(value, variant);
  } else if (isObjectType(type) && d.below(3) === 0) set?.(copyOf(value));
  else set?.(d.pick(another(declared)));
}

export function copyOf(value) {
  if (Array.isArray(value)) return [...value];
  if (value instanceof Set || value instanceof Map) return new value.constructor(value);
  return Object.assign(Object.create(Object.getPrototypeOf(value)), value);
}

function editCollection(type, collection, items, d) {
  const entries = type.kind === "map" ? entriesOf(type, collection) : [...collection];
  const place = () => d.below(entries.length + 1);
  const key = () => (type.form === "map" ? d.below(6) : d.pick(["a", "b", "c", "3", "10", "toString"]));
  const insert = () =>
    items.length > 0 && entries.splice(place(), 0, type.kind === "map" ? [key(), d.pick(items)] : d.pick(items));
  const move = () => entries.splice(place(), 0, ...entries.splice(place(), 1 + d.below(2)));
  d.some(3, () => d.pick([insert, insert, insert, move, () => entries.reverse(), () => entries.splice(place(), 1)])());
  if (type.form === "array") return void collection.splice(0, Infinity, ...entries);
  if (type.form === "record") {
    for (const old of Object.keys(collection)) delete collection[old];
    return void Object.assign(collection, Object.fromEntries(entries));
  }
  collection.clear();
  for (const entry of entries) void (type.form === "set" ? collection.add(entry) : collection.set(...entry));
}

/**
 * Asserts that the replica equals the original, in the same order and with the same objects shared. Returns the
 * replica's object for each of the original's, by type. Those that are in `earlier` must still be the same.
 */
export function assertReplicates(rootType, original, replica, earlier = new Map()) {
  const pairs = new Map();
  const queue = [[rootType, original, replica]];
  for (const [declared, ours, theirs] of queue) {
    const type = exactType(declared, ours);
    if (type.kind === "array" || type.kind === "map") {
      assert.equal(Object.getPrototypeOf(theirs), Object.getPrototypeOf(ours));
      const [a, b] = [ours, theirs].map((each) =>
        type.kind === "map" ? entriesOf(type, each) : [...each].map((item) => [0, item]),
      );
      assert.deepEqual(
        b.map(([key]) => key),
        a.map(([key]) => key),
      );
      a.forEach(([, item], index) => queue.push([type.element ?? type.value, item, b[index][1]]));
    } else if (isObjectType(type)) {
      if (!pairs.has(type)) pairs.set(type, new Map());
      const known = pairs.get(type);
      if (known.has(ours)) {
        assert.equal(theirs, known.get(ours), "a shared object is shared in the replica");
        continue;
      }
      assert(![...known.values()].includes(theirs), "two objects stay two");
      known.set(ours, theirs);
      const before = earlier.get(type)?.get(ours);
      assert(!before || before === theirs || isMadeAnew(type), "an object stays the same object");
      assert.equal(Object.getPrototypeOf(theirs), Object.getPrototypeOf(ours));
      assert.deepEqual(Object.keys(definedIn(theirs)).sort(), Object.keys(definedIn(ours)).sort());
      if (isMadeAnew(type)) assert.deepEqual(definedIn(theirs), definedIn(ours));
      else for (const { key, shape } of type.fields) queue.push([shape, ownOf(ours, key), ownOf(theirs, key)]);
    } else assert.deepEqual(theirs, ours);
  }
  return pairs;
}

const ownOf = (object, key) => (Object.hasOwn(object, key) ? object[key] : undefined);
const definedIn = (object) => Object.fromEntries(Object.entries(object).filter(([, item]) => item !== undefined));
