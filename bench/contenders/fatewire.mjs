import * as fatewire from "../../dist/index.js";
import { CLASSES, instanceOf } from "../classes.mjs";
import { kept } from "../timing.mjs";
import { translate } from "../workloads.mjs";

const { arrayOf, BooleanSchema, Container, decode, DoubleSchema, encode, Field, IntSchema, StringSchema } = fatewire;

export function decorate(Class, fields) {
  for (const [name, type] of fields) Field(type)(Class.prototype, name);
  Container(Class);
  return Class;
}

export const classOf = (workload) =>
  translate(workload, {
    double: DoubleSchema,
    int: IntSchema,
    string: StringSchema,
    boolean: BooleanSchema,
    array: arrayOf,
    record: (name, fields) => decorate(CLASSES[name], fields),
  });

/** Makes a class with `count` fields of mixed types, and an instance of it. Each `seed` gives other names. */
export function otherClass(seed, count) {
  const kinds = [
    [DoubleSchema, 0.5],
    [StringSchema, "some text"],
    [IntSchema, 300],
    [BooleanSchema, true],
    [arrayOf(IntSchema), [1, 2]],
  ];
  const Other = Object.defineProperty(class {}, "name", { value: `Other${seed}` });
  const instance = new Other();
  const fields = Array.from({ length: count }, (_, index) => {
    const [schema, value] = kinds[(seed + index) % kinds.length];
    instance[`field${seed}_${index}`] = value;
    return [`field${seed}_${index}`, schema];
  });
  return [decorate(Other, fields), instance];
}

/** Puts the process in the state of a real program, whose shared code has seen many classes. */
export function useOtherClasses() {
  const others = Array.from({ length: 50 }, (_, seed) => otherClass(seed, 3 + (seed % 6)));
  const stream = fatewire.serializer();
  for (let round = 0; round < 2000; round++) {
    for (const [Other, instance] of others) stream.write(decode(encode(instance, Other), Other));
  }
  for (kept[0] of fatewire.deserializer(stream.toBytes()));
}

function prepare(workload) {
  const Class = classOf(workload);
  return {
    input: (value) => instanceOf(workload, value),
    encode: (value) => encode(value, Class),
    decode: (bytes) => decode(bytes, Class),
  };
}

export const contenders = {
  encode: prepare,
  "encode, after 50 other classes"(workload) {
    useOtherClasses();
    return prepare(workload);
  },
  closures(workload) {
    fatewire.configure({ codegen: false });
    return prepare(workload);
  },
};
