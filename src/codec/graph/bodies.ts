import { childrenOf } from "../../shape/children";
import { hasIdentity } from "../../shape/identity";
import type { FieldShape, Read, Shape, StructShape } from "../../shape/shape";
import { assignmentOrder } from "../../shape/struct";
import { hasSetter, setProperty } from "../../shape/values";
import { filler, starter } from "../assembly";
import { evaluate, quote } from "../generated/source";
import { distinct } from "../untyped/conform";
import { type BodyReader, Pending, resolved } from "./read";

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
export function bodyReader(shape: Shape, heap: number, read: Read, building: Partial<Building>): BodyReader {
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

/** Assigns plain properties in code of its own, which is several times as fast as a loop over their names. */
function generatedFiller(shape: StructShape): ((built: unknown, parts: unknown) => void) | undefined {
  const { build, fields } = shape;
  if ((build.how === "start" && build.assign) || fields.some(({ key }) => key === "__proto__")) return undefined;
  const lines = assignmentOrder(shape).map((index) => {
    const part = `parts[${index}]`;
    return `built[${quote(fields[index].key as string)}] = ${mayRefer(fields[index].shape) ? `constants[0](${part})` : part};`;
  });
  return evaluate(`"use strict"; return (built, parts) => { ${lines.join(" ")} };`)?.([resolved]) as ReturnType<
    typeof generatedFiller
  >;
}

/** As for readers, a shape has to earn its code. */
const OBJECTS_TO_EARN_CODE = 200;

function structBuilding(shape: StructShape, generates: boolean): Partial<Building> {
  const { build, fields, finish, afterRead, owner } = shape;
  const [start, fill] = [starter(shape), filler(shape)];
  const order = build.how === "call" ? [] : assignmentOrder(shape);
  let plain: number[] | undefined;
  let fillPlain = fill;
  let fillQuickly: ReturnType<typeof generatedFiller>;
  let objects = 0;
  const hasSetters = (built: unknown): boolean => {
    if (plain === undefined) {
      plain = order.filter(
        (index) => !owner || (!fields[index].access && !hasSetter(built as object, fields[index].key as string)),
      );
      fillPlain = filler(shape, plain);
    }
    return plain.length < order.length;
  };
  return {
    needsOrder: afterRead !== undefined,
    afterRead,
    hasSetters,
    // Only the parts that it needs are complete by now.
    start:
      build.how === "call" || build.how === "start"
        ? (parts) => start((parts as unknown[]).map(resolved))
        : (start as Building["start"]),
    connect(built, parts, hasPartners) {
      const isPlain = !hasSetters(built);
      if (fillQuickly) {
        try {
          return fillQuickly(built, parts);
        } catch {
          // The loop below has the words for what is wrong.
        }
      }
      if (isPlain && generates && order.length > 0 && ++objects === OBJECTS_TO_EARN_CODE)
        fillQuickly = generatedFiller(shape);
      resolveAll(parts);
      if (isPlain || hasPartners) fillPlain(built, parts as unknown[]);
    },
    complete(built, parts) {
      if (hasSetters(built)) fill(built, parts as unknown[]);
      finish?.(built);
    },
  };
}

export function buildingOf(shape: Shape, generates: boolean): Partial<Building> {
  if (shape.kind === "struct") return structBuilding(shape, generates);
  return childrenOf(shape).some(mayRefer) ? { connect: patch } : {};
}

/** Whether a value of this shape may be a reference. */
export function mayRefer(shape: Shape): boolean {
  if (shape.kind === "optional" || shape.kind === "mapped") return childrenOf(shape).some(mayRefer);
  return hasIdentity(shape) || ["union", "typed", "dynamic", "lazy"].includes(shape.kind);
}

/** Whether the object cannot be made before the value of this field is complete. */
export function isNeededFirst({ build }: StructShape, field: FieldShape): boolean {
  return mayRefer(field.shape) && (build.how === "call" || (build.how === "start" && build.needs.includes(field.key)));
}
