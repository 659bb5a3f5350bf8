import { deltaDeserializer, deltaSerializer } from "fatewire/delta";

/** A writer and a reader of one type. `send` passes a value from one to the other, and notes the size and the hooks' calls. */
export function connect(type, options = {}) {
  const calls = [];
  const hooks = {
    onAdd: (object) => calls.push(["add", object]),
    onChange: (object, keys) => calls.push(["change", object, keys]),
    onRemove: (object) => calls.push(["remove", object]),
  };
  const link = {
    output: deltaSerializer(type, options),
    input: deltaDeserializer(type, { ...hooks, ...options }),
    calls,
    size: 0,
    read: (message) => ((calls.length = 0), (link.size = message.length), link.input.read(message)),
    send: (value) => link.read(link.output.write(value)),
  };
  return link;
}

export const range = (count, make = (index) => index) => Array.from({ length: count }, (_, index) => make(index));
