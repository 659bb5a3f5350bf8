// Most of a tick goes into looking at objects that have not changed. Code that names each key does that far faster.
import { getProperty, isInheritedKey } from "../../../base/support/objects";
import { evaluate, quote } from "../../../engine/codec/codegen/source";
import type { Declared } from "../../../engine/shape/declared";

import type { CaptureField, Comparison, ObjectType } from "../model/parts";
import type { State } from "../state";
import { withinField } from "../walks";

/** The engine would not optimise a function for more fields than this. */
const MAX_GENERATED_FIELDS = 400;

/** Compares some fields of an object with their states. If any differs, it returns a copy that has the new ones. */
export function compareFields(
  type: ObjectType,
  indexes: number[],
  object: unknown,
  sent: readonly State[],
  capture: CaptureField,
): State[] | undefined {
  const values = type.struct.split?.(object);
  let next: State[] | undefined;
  for (const index of indexes) {
    try {
      const value = values ? values[index] : getProperty(object, type.struct.fields[index].key);
      const state = capture(type.parts[index], value, sent[index]);
      if (!Object.is(state, sent[index])) (next ??= sent.slice())[index] = state;
    } catch (error) {
      throw withinField(error, type, index);
    }
  }
  return next;
}

export function comparisonOf(type: ObjectType, generates: boolean): Comparison {
  const { split, fields } = type.struct;
  const isPlain = !split && fields.length <= MAX_GENERATED_FIELDS && !fields.some(({ key }) => isInheritedKey(key));
  return (generates && isPlain && generated(type)) || { fields: compareFields.bind(undefined, type, type.assigned) };
}

/** The code for `!Object.is(now, old)`, which is slow as a call. Of the common types, only floats have NaN and -0. */
function differs(type: Declared, now: string, old: string): string {
  if (type.kind !== "scalar" && type.kind !== "string" && type.kind !== "enum") return `!Object.is(${now}, ${old})`;
  if (type.kind !== "scalar" || !/float|double/.test(type.name)) return `${now} !== ${old}`;
  return `${now} === ${old} ? ${now} === 0 && 1 / ${now} !== 1 / ${old} : ${now} === ${now} || ${old} === ${old}`;
}

function generated(type: ObjectType): Comparison | undefined {
  const { struct, parts, assigned } = type;
  const isOwnState = parts.map((part, index) => part.kind === "value" && part.isPrimitive && assigned.includes(index));
  const steps = assigned.map((index) => {
    const { key, shape } = struct.fields[index];
    const [value, now, old] = [`object[${quote(key)}]`, `now${index}`, `old${index}`];
    const state = isOwnState[index] ? value : `capture(parts[${index}], ${value}, ${old})`;
    return `field = ${index}; const ${old} = sent[${index}], ${now} = ${state};
        if (${differs(shape, now, old)}) bits |= ${1 << index};`;
  });
  const next = `[${parts.map((_, index) => (assigned.includes(index) ? `now${index}` : `sent[${index}]`))}]`;
  // If a getter throws, `list` stops at its object. The general path then meets the error, and knows where it is.
  const text = `"use strict";
    const [type, parts, withinField] = constants;
    function fields(object, sent, capture) {
      let bits = 0, field;
      try {
        ${steps.join("\n")}
        return bits === 0 ? undefined : ${next};
      } catch (error) { throw withinField(error, type, field); }
    }
    function list(objects, olds, index, walk, changed) {
      for (; index < olds.length; index++) try {
        const object = objects[index], tracked = olds[index], sent = tracked.fields;
        if (tracked.value !== object || tracked.reachedIn === walk) break;
        let bits = 0, field;
        ${steps.join("\n")}
        tracked.reachedIn = walk;
        if (bits !== 0) (tracked.next = ${next}), (tracked.mayDiffer = ${parts.length > 31 ? -1 : "bits"}), changed.push(tracked);
      } catch { break; }
      return index;
    }
    return { fields, list: ${isOwnState.every(Boolean)} ? list : undefined };`;
  return evaluate(text)?.([type, parts, withinField]) as Comparison | undefined;
}
