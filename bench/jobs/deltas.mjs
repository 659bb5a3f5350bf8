// One tick of a live state, in Fatewire and in Colyseus: changing and writing it, and reading it into a replica.
import assert from "node:assert/strict";

const KINDS = ["player", "monster", "item", "shot"];
const entityFields = (id) => ({
  id,
  x: id,
  y: 2 * id,
  angle: 0,
  health: 100,
  kind: KINDS[id % 4],
  name: `entity ${id}`,
});
const shapeFields = (id) => ({ id, x: id, y: 2 * id, width: 40, height: 30, fill: "#336699", label: `shape ${id}` });

const entities = (count, step) => ({
  count,
  fieldsOf: entityFields,
  change(items, tick) {
    for (let index = tick % step; index < count; index += step) {
      const entity = items[index];
      entity.x += 0.25;
      entity.y -= 0.5;
      entity.angle += 0.125;
    }
  },
});

const CASES = {
  "200 entities, all move": entities(200, 1),
  "200 entities, a tenth move": entities(200, 10),
  // Colyseus's array is a proxy, which is slow to index. A game can avoid that with a second, plain array.
  "200 entities, a tenth move, found in a plain array": { ...entities(200, 10), hasOwnList: true },
  "20,000 entities, all move": entities(20_000, 1),
  "20,000 entities, a tenth move": entities(20_000, 10),
  "5,000 shapes, one edit": {
    count: 5000,
    fieldsOf: shapeFields,
    change: (items, tick) => items[(tick * 37) % 5000].x++,
  },
};
export const DELTA_CASES = Object.keys(CASES);

/** Each gives the state, the function that writes a tick, and one that starts a reader. The first tick has everything. */
const contenders = {
  async Fatewire({ count, fieldsOf }, options) {
    const f = await import("../../dist/index.js");
    const { deltaDeserializer, deltaSerializer } = await import("../../dist/delta.js");
    const [id, x, y, text] = [f.UnsignedShortSchema, f.FloatSchema, f.FloatSchema, f.StringSchema];
    class Item {}
    class State {}
    const fields =
      fieldsOf === entityFields
        ? { id, x, y, angle: x, health: f.UnsignedByteSchema, kind: f.enumOf(KINDS), name: text }
        : { id, x, y, width: x, height: y, fill: text, label: text };
    f.Container({ fields })(Item);
    f.Container({ fields: { items: f.arrayOf(Item) } })(State);
    const state = new State();
    state.items = Array.from({ length: count }, (_, index) => Object.assign(new Item(), fieldsOf(index)));
    const output = deltaSerializer(State, options);
    const startReader = () => {
      const input = deltaDeserializer(State, options);
      return (bytes) => input.read(bytes);
    };
    return { state, write: () => output.write(state), startReader };
  },

  "Fatewire, closures": (scene) => contenders.Fatewire(scene, { codegen: false }),

  async Colyseus({ count, fieldsOf }) {
    const { Decoder, Encoder, schema, t } = await import("@colyseus/schema");
    Encoder.BUFFER_SIZE = 4 * 1024 * 1024;
    const isEntity = fieldsOf === entityFields;
    const rest = isEntity
      ? { angle: t.float32(), health: t.uint8(), kind: t.uint8(), name: t.string() }
      : { width: t.float32(), height: t.float32(), fill: t.string(), label: t.string() };
    const Item = schema({ id: t.uint16(), x: t.float32(), y: t.float32(), ...rest }, "Item");
    const State = schema({ items: t.array(Item) }, "State");
    const state = new State();
    for (let index = 0; index < count; index++)
      state.items.push(new Item({ ...fieldsOf(index), ...(isEntity && { kind: index % 4 }) }));
    const encoder = new Encoder(state);
    const write = () => {
      const bytes = encoder.encode();
      encoder.discardChanges();
      return bytes;
    };
    const startReader = () => {
      const decoder = new Decoder(new State());
      return (bytes) => (decoder.decode(bytes), decoder.state);
    };
    return { state, write, startReader };
  },
};
export const DELTA_CONTENDERS = Object.keys(contenders);

/** A reader takes each message once, so it is timed on a recording of about this size, and starts anew at its end. */
const [RECORDED_BYTES, RECORDED_TICKS] = [32e6, 5000];

export default async function deltas(contender, name) {
  const scene = CASES[name];
  const { state, write, startReader } = await contenders[contender](scene);
  const items = scene.hasOwnList ? [...state.items] : state.items;
  let ticks = 0;
  const tick = () => (scene.change(items, ticks++), write());

  const recording = [Uint8Array.from(write())];
  let size = 0;
  while (size < RECORDED_BYTES && ticks < RECORDED_TICKS) {
    recording.push(new Uint8Array(tick()));
    size += recording.at(-1).length;
  }
  const placesOf = (list) => [...list].map(({ id, x, y }) => [id, x, y]);
  assert.deepEqual(placesOf(recording.map(startReader()).at(-1).items), placesOf(items));

  let [read, next] = [undefined, 0];
  const readNext = () => {
    if (next % recording.length === 0) read = startReader();
    return read(recording[next++ % recording.length]);
  };
  return { timed: { encode: tick, decode: readNext }, facts: { bytes: size / ticks } };
}
