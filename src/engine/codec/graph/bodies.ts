import { hasSetter, isOrdinaryKey, setProperty } from "../../../base/support/objects";
import { childrenOf } from "../../shape/children";
import { hasIdentity } from "../../shape/identity";
import type { FieldPlan, Plan, StructPlan } from "../../shape/plan";
import type { Read } from "../../shape/wire";
import { evaluate, quote } from "../codegen/source";
import { assignmentOrder, filler, propertiesOf, starter } from "../values/assembly";
import { distinct } from "../values/contents";
import { type BodyReader, Pending, resolved } from "./pending";

type Building = Omit<BodyReader, "shape" | "heap" | "read">;

function resolveAll(parts: unknown): unknown[] {
  const values = parts as unknown[];
  for (let index = 0; index < values.length; index++) {
    const part = values[index];
    if (part instanceof Pending) values[index] = part.value;
  }
  return values;
}

/** Puts each object in the place of its `Pending`, in a collection that has been read like any other. */
function patch(built: unknown): void {
  if (Array.isArray(built)) {
    resolveAll(built);
  } else if (built instanceof Set) {
    const items = resolveAll([...built]);
    built.clear();
    for (const item of items) built.add(item);
    distinct(built, items.length);
  } else if (built instanceof Map) {
    const entries = [...built];
    built.clear();
    for (const [key, value] of entries) built.set(resolved(key), resolved(value));
    distinct(built, entries.length);
  } else {
    for (const [key, value] of Object.entries(built as object))
      if (value instanceof Pending) setProperty(built, key, value.value);
  }
}

const same = (value: unknown): unknown => value;

/** All bodies have the same properties in the same order, which keeps the loops over them fast. */
export function bodyReader(shape: Plan, heap: number, read: Read, building: Partial<Building>): BodyReader {
  const {
    needsOrder = false,
    start = same,
    hasSetters = () => false,
    connect = () => {},
    complete,
    afterRead,
  } = building;
  return { shape, heap, read, needsOrder, start, hasSetters, connect, complete, afterRead };
}

/** Assigns properties that have no setters in code of its own, which is several times as fast as a loop over their names. */
function generatedFiller(shape: StructPlan): ((built: unknown, parts: unknown) => void) | undefined {
  const { build, fields } = shape;
  const properties = propertiesOf(shape);
  if (
    (build.how === "start" && build.assign) ||
    properties.some(({ key, omitsKey }) => (key !== undefined && !isOrdinaryKey(key)) || omitsKey)
  )
    return undefined;
  const lines = assignmentOrder(shape).map((index) => {
    const part = index in fields && mayRefer(fields[index].shape) ? `constants[0](parts[${index}])` : `parts[${index}]`;
    return `built[${quote(properties[index].key as string)}] = ${part};`;
  });
  return evaluate(`"use strict"; return (built, parts) => { ${lines.join(" ")} };`)?.([resolved]) as ReturnType<
    typeof generatedFiller
  >;
}

/** Compiling is slow, so code is generated only after this many objects of a struct have been built. */
const USES_BEFORE_CODE = 200;

function structBuilding(shape: StructPlan, generates: boolean): Partial<Building> {
  const { build, finish, afterRead, owner } = shape;
  const fields = propertiesOf(shape);
  const [start, fill] = [starter(shape), filler(shape)];
  const order = assignmentOrder(shape);
  /** The indexes of the fields that can be assigned without running a setter. */
  let direct: number[] | undefined;
  let fillDirectly = fill;
  let fillQuickly: ReturnType<typeof generatedFiller>;
  let objects = 0;
  const hasSetters = (built: unknown): boolean => {
    if (direct === undefined) {
      direct = order.filter(
        (index) => !owner || (!fields[index].access && !hasSetter(built as object, fields[index].key as string)),
      );
      fillDirectly = filler(shape, direct);
    }
    return direct.length < order.length;
  };
  return {
    needsOrder: afterRead !== undefined,
    afterRead,
    hasSetters,
    // Only the parts that the build needs are complete by now. The others are assigned later.
    start:
      build.how === "call" || build.how === "start"
        ? (parts, settings) => start((parts as unknown[]).map(resolved), settings)
        : (start as Building["start"]),
    connect(built, parts, isOnCycle) {
      const isDirect = !hasSetters(built);
      if (fillQuickly) {
        try {
          return fillQuickly(built, parts);
        } catch {
          // The loop below fails at the same field, and gives an error that names it.
        }
      }
      if (isDirect && generates && order.length > 0 && ++objects === USES_BEFORE_CODE)
        fillQuickly = generatedFiller(shape);
      resolveAll(parts);
      if (isDirect || isOnCycle) fillDirectly(built, parts as unknown[]);
    },
    complete(built, parts, settings) {
      if (hasSetters(built)) fill(built, parts as unknown[]);
      finish?.(built, parts as unknown[], settings);
    },
  };
}

export function buildingOf(shape: Plan, generates: boolean): Partial<Building> {
  if (shape.kind === "struct") return structBuilding(shape, generates);
  return childrenOf(shape).some(mayRefer) ? { connect: patch } : {};
}

/** Whether a value of this shape may be a reference. */
export function mayRefer(shape: Plan): boolean {
  if (shape.kind === "optional" || shape.kind === "mapped" || shape.kind === "converted")
    return childrenOf(shape).some(mayRefer);
  return hasIdentity(shape) || ["union", "polymorphic", "untyped", "lazy"].includes(shape.kind);
}

/** Whether the object cannot be made before the value of this field is complete. */
export function isNeededFirst({ build }: StructPlan, field: FieldPlan): boolean {
  return mayRefer(field.shape) && (build.how === "call" || (build.how === "start" && build.needs.includes(field.key)));
}
