import { isInheritedKey } from "../../../base/support/objects";
import { evaluate, quote } from "../../../engine/codec/codegen/source";
import { fieldValues } from "../../../engine/shape/struct";
import type { Comparison, ObjectType } from "../model/parts";
import { type State, withinField } from "../state";

/** The engine would not optimise a function for more fields than this. */
const MAX_GENERATED_FIELDS = 400;

function closureOf(type: ObjectType): Comparison {
  const { struct, parts, assigned } = type;
  const keys = struct.fields.map(({ key }) => key);
  const isPlain = hasPlainFields(type);
  return (object, sent, capture) => {
    const values = isPlain ? undefined : fieldValues(struct, object);
    let next: State[] | undefined;
    let index = 0;
    try {
      for (index of assigned) {
        const value = values ? values[index] : (object as Record<string, unknown>)[keys[index]];
        const state = capture.field(parts[index], value, sent[index]);
        if (!Object.is(state, sent[index])) (next ??= sent.slice())[index] = state;
      }
    } catch (error) {
      throw withinField(error, type, index);
    }
    return next;
  };
}

const hasPlainFields = ({ struct }: ObjectType): boolean =>
  !struct.split && !struct.fields.some(({ key }) => isInheritedKey(key));

/** Most of a tick goes into looking at objects that have not changed, and code that names each key does that far faster. */
function generated(type: ObjectType): Comparison | undefined {
  const { struct, parts, assigned } = type;
  if (!hasPlainFields(type) || assigned.length > MAX_GENERATED_FIELDS) return undefined;
  const lines = assigned.flatMap((index) => {
    const part = parts[index];
    const value = `object[${quote(struct.fields[index].key)}]`;
    const isOwnState = part.kind === "value" && part.isPrimitive;
    return [
      `index = ${index}; old = sent[${index}];`,
      `state = ${isOwnState ? value : `capture.field(parts[${index}], ${value}, old)`};`,
      // This is `!Object.is(state, old)`, with the call left to zeros and changes.
      `if ((state !== old || state === 0) && !Object.is(state, old)) (next ??= sent.slice())[${index}] = state;`,
    ];
  });
  const text = [
    '"use strict";',
    "const [type, parts, withinField] = constants;",
    "return function compare(object, sent, capture) {",
    "  let next, index, old, state;",
    "  try {",
    ...lines.map((line) => `    ${line}`),
    "  } catch (error) {",
    "    throw withinField(error, type, index);",
    "  }",
    "  return next;",
    "};",
  ].join("\n");
  return evaluate(text)?.([type, parts, withinField]) as Comparison | undefined;
}

export function comparisonOf(type: ObjectType, generates: boolean): Comparison {
  return (type.compare ??= (generates && generated(type)) || closureOf(type));
}
