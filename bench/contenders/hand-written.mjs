// Straight-line code for each shape, with no validation and no bounds checks: the practical limit.
import { instanceOf, Item, Order, Pose, Samples, Telemetry } from "../classes.mjs";

const SLAB = 256 * 1024;
const LARGEST = 16 * 1024;
const cursor = { at: 0, bytes: Buffer.alloc(0), view: null, buffer: null, text: "" };

function begin() {
  if (cursor.at + LARGEST > cursor.bytes.length) {
    const buffer = new ArrayBuffer(SLAB);
    Object.assign(cursor, { at: 0, buffer, bytes: Buffer.from(buffer), view: new DataView(buffer) });
  }
  return cursor.at;
}

function end(start, at) {
  cursor.at = at;
  return new Uint8Array(cursor.buffer, start, at - start);
}

function putString(at, text) {
  const { bytes, view } = cursor;
  let size = 0;
  if (text.length <= 32)
    while (size < text.length && text.charCodeAt(size) < 0x80) bytes[at + 4 + size] = text.charCodeAt(size++);
  if (size < text.length) size = bytes.utf8Write(text, at + 4);
  view.setInt32(at, size);
  return at + 4 + size;
}

function putPose(view, at, pose) {
  view.setFloat64(at, pose.heading);
  view.setFloat64(at + 8, pose.x);
  view.setFloat64(at + 16, pose.y);
  return at + 24;
}

function putDoubles(view, at, values) {
  view.setInt32(at, values.length);
  for (let i = 0; i < values.length; i++) view.setFloat64(at + 4 + 8 * i, values[i]);
  return at + 4 + 8 * values.length;
}

const scratch = Buffer.alloc(LARGEST);
const input = new DataView(scratch.buffer);

function getString(at, size) {
  let bits = 0;
  for (let i = at; i < at + size; i++) bits |= scratch[i];
  return bits < 0x80 ? cursor.text.slice(at, at + size) : scratch.utf8Slice(at, at + size);
}

function getPose(at) {
  const pose = new Pose();
  pose.heading = input.getFloat64(at);
  pose.x = input.getFloat64(at + 8);
  pose.y = input.getFloat64(at + 16);
  return pose;
}

function getDoubles(at) {
  const values = new Array(input.getInt32(at));
  for (let i = 0; i < values.length; i++) values[i] = input.getFloat64(at + 4 + 8 * i);
  return values;
}

const codecs = {
  pose: {
    encode(pose) {
      const start = begin();
      return end(start, putPose(cursor.view, start, pose));
    },
    decode(bytes) {
      scratch.set(bytes);
      return getPose(0);
    },
  },
  telemetry: {
    encode(value) {
      const start = begin();
      const { view } = cursor;
      view.setUint8(start, value.enabled ? 1 : 0);
      let at = putString(start + 1, value.label);
      view.setInt32(at, value.loop);
      at = putDoubles(view, putPose(view, at + 4, value.pose), value.powers);
      view.setFloat64(at, value.voltage);
      return end(start, at + 8);
    },
    decode(bytes) {
      scratch.set(bytes);
      const value = new Telemetry();
      const at = 5 + input.getInt32(1);
      value.enabled = scratch[0] === 1;
      value.label = scratch.utf8Slice(5, at);
      value.loop = input.getInt32(at);
      value.pose = getPose(at + 4);
      value.powers = getDoubles(at + 28);
      value.voltage = input.getFloat64(at + 32 + 8 * value.powers.length);
      return value;
    },
  },
  order: {
    encode(order) {
      const start = begin();
      const { view } = cursor;
      let at = putString(putString(start, order.customer), order.email);
      view.setInt32(at, order.id);
      view.setInt32(at + 4, order.items.length);
      at += 8;
      for (const item of order.items) {
        at = putString(at, item.name);
        view.setFloat64(at, item.price);
        view.setInt32(at + 8, item.quantity);
        at += 12;
      }
      return end(start, putString(at, order.note));
    },
    decode(bytes) {
      scratch.set(bytes);
      cursor.text = scratch.latin1Slice(0, bytes.length);
      const order = new Order();
      let size = input.getInt32(0);
      order.customer = getString(4, size);
      let at = 4 + size;
      order.email = getString(at + 4, (size = input.getInt32(at)));
      at += 4 + size;
      order.id = input.getInt32(at);
      const items = (order.items = new Array(input.getInt32(at + 4)));
      at += 8;
      for (let i = 0; i < items.length; i++) {
        const item = (items[i] = new Item());
        item.name = getString(at + 4, (size = input.getInt32(at)));
        at += 4 + size;
        item.price = input.getFloat64(at);
        item.quantity = input.getInt32(at + 8);
        at += 12;
      }
      order.note = getString(at + 4, input.getInt32(at));
      return order;
    },
  },
  samples: {
    encode(samples) {
      const start = begin();
      cursor.view.setInt32(start, samples.id);
      return end(start, putDoubles(cursor.view, start + 4, samples.values));
    },
    decode(bytes) {
      scratch.set(bytes);
      const samples = new Samples();
      samples.id = input.getInt32(0);
      samples.values = getDoubles(4);
      return samples;
    },
  },
};

export const contenders = {
  "Hand-written limit": (workload) => ({ ...codecs[workload], input: (value) => instanceOf(workload, value) }),
};
