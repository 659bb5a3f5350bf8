// The classes of the workloads, as TypeScript would emit them, for the contenders that build instances.
import { SHAPES } from "./workloads.mjs";

export class Pose {
  heading = 0;
  x = 0;
  y = 0;
}
export class Telemetry {
  enabled = false;
  label = "";
  loop = 0;
  pose;
  powers;
  voltage = 0;
}
export class Item {
  name = "";
  price = 0;
  quantity = 0;
}
export class Order {
  customer = "";
  email = "";
  id = 0;
  items;
  note = "";
}
export class Samples {
  id = 0;
  values;
}

export const CLASSES = { pose: Pose, telemetry: Telemetry, item: Item, order: Order, samples: Samples };

export function instanceOf(type, value) {
  if (Array.isArray(type)) return type[0] in SHAPES ? value.map((item) => instanceOf(type[0], item)) : value;
  if (!(type in SHAPES)) return value;
  const instance = new CLASSES[type]();
  for (const [name, field] of Object.entries(SHAPES[type])) instance[name] = instanceOf(field, value[name]);
  return instance;
}
