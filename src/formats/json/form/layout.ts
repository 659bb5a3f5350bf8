import { cached } from "../../../base/support/collections";
import { childrenOf, reachedFrom } from "../../../engine/shape/children";
import type { Declared } from "../../../engine/shape/declared";
import { VAR_STRING } from "../../../engine/shape/scalars";
import { declaredStruct, namedField, TUPLE } from "../../../engine/shape/struct";
import { isObjectMap, standsAsField } from "../forms";
import { elementOf } from "../scalars";

/** A type whose value is made from several inputs of a form. */
export type Group = Extract<Declared, { kind: "array" | "map" | "struct" | "polymorphic" | "union" }>;

/** How the values of a type stand in a form, behind its optionals, conversions and plain unions. */
export interface Layout {
  /** The types that read the value of one input. */
  readonly leaves: readonly Declared[];
  /** Each kind of collection that is an array in JSON is an array here. The old types of migrations come last. */
  readonly groups: readonly Group[];
  /** The leaves and groups without the old types of migrations. */
  readonly today: readonly Declared[];
}

const listOf = (element: Declared): Group => ({ kind: "array", form: "array", varint: true, element });

/** The types that read the same inputs as this one. */
function layersInside(type: Declared): Declared[] {
  if (type.kind === "polymorphic") {
    const { base } = type;
    return base && (base.form !== "record" || standsAsField(base)) ? [base] : [];
  }
  const isLayer =
    type.kind === "optional" ||
    type.kind === "mapped" ||
    (type.kind === "union" && !type.labels && type.tagKey === undefined) ||
    (type.kind === "struct" && standsAsField(type));
  return isLayer ? childrenOf(type) : [];
}

function groupsOf(type: Declared): Group[] {
  switch (type.kind) {
    case "array":
    case "struct":
    case "polymorphic":
    case "union":
      return [type];
    case "typedArray":
      return type.name === "Uint8Array" ? [] : [listOf(elementOf(type))];
    case "map": {
      const fields = [namedField("0", type.key), namedField("1", type.value)];
      return [isObjectMap(type) ? type : listOf(declaredStruct({ ...TUPLE, fields }))];
    }
    case "untyped":
      return [listOf(type), { kind: "map", form: "record", varint: true, key: VAR_STRING, value: type }];
    case "scalar":
    case "string":
    case "constant":
    case "enum":
    case "adapter":
    case "optional":
    case "mapped":
      return [];
  }
}

function findLayout(type: Declared): Layout {
  const isInnermost = (each: Declared): boolean =>
    layersInside(each).length === 0 && !(each.kind === "constant" && each.value == null);
  const today = reachedFrom(type, layersInside).filter(isInnermost);
  const withOld = reachedFrom(type, (each) => [
    ...layersInside(each),
    ...(each.migrations ?? []).map(({ from }) => from()),
  ]);
  const all = [...new Set([...today, ...withOld.filter(isInnermost)])];
  return {
    leaves: all.filter((each) => each.kind === "untyped" || groupsOf(each).length === 0),
    groups: all.flatMap(groupsOf),
    today: today.map((each) => (each.kind === "untyped" ? each : (groupsOf(each)[0] ?? each))),
  };
}

const layouts = new WeakMap<Declared, Layout>();

export const layoutOf = (type: Declared): Layout => cached(layouts, type, () => findLayout(type));

/** Whether every value that the type has today, other than an absent one, passes the test. */
export const isAlways = ({ today }: Layout, test: (type: Declared) => boolean): boolean =>
  today.length > 0 && today.every(test);

export const isBoolean = (type: Declared): boolean => type.kind === "scalar" && type.name === "boolean";

export const isListWithoutBooleans = (type: Declared): boolean =>
  type.kind === "array" && !layoutOf(type.element).leaves.some((leaf) => isBoolean(leaf) || leaf.kind === "untyped");

/** The value for which a browser sends nothing at all, if the type has one. */
export function emptyValueOf(layout: Layout): unknown {
  if (isAlways(layout, isBoolean)) return false;
  if (isAlways(layout, ({ kind }) => kind === "array")) return [];
  return isAlways(layout, ({ kind }) => kind === "map") ? {} : undefined;
}

/** Whether the steps into a group are indexes, and not names. */
export const isIndexed = (group: Group): boolean =>
  group.kind === "array" || (group.kind === "struct" && group.form === "tuple");
