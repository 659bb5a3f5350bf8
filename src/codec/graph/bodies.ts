import { childrenOf } from "../../shape/children";
import { hasIdentity } from "../../shape/identity";
import type { FieldShape, Read, Shape, StructShape } from "../../shape/shape";
import { assignmentOrder } from "../../shape/struct";
import { hasSetter, setProperty } from "../../shape/values";
import { assembler, filler, starter } from "../assembly";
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
const WITHOUT_REFERENCES: Building = { build: same, start: same, connect() {} };
const PATCHED: Building = { build: (parts) => (patch(parts), parts), start: same, connect: patch };

function structBuilding(shape: StructShape): Building {
  const { fields, finish, afterRead, owner } = shape;
  const [assemble, start, fill] = [assembler(shape), starter(shape), filler(shape)];
  let runsCode: boolean | undefined;
  let fillPlain = fill;
  return {
    afterRead,
    build: (parts) => assemble(resolveAll(parts)),
    // Only the parts that it needs are complete by now.
    start: (parts) => start(shape.build.how === "start" ? (parts as unknown[]).map(resolved) : []),
    connect(built, parts) {
      if (runsCode === undefined) {
        // A constructor may define setters too, so it takes an instance to tell.
        const isPlain = (index: number): boolean =>
          !owner || (!fields[index].access && !hasSetter(built as object, fields[index].key as string));
        runsCode = !assignmentOrder(shape).every(isPlain);
        fillPlain = filler(shape, assignmentOrder(shape).filter(isPlain));
      }
      fillPlain(built, resolveAll(parts));
    },
    complete(built, parts) {
      if (runsCode) fill(built, parts as unknown[]);
      finish?.(built);
    },
  };
}

export function buildingOf(shape: Shape): Building {
  if (shape.kind === "struct") return structBuilding(shape);
  return childrenOf(shape).some(mayRefer) ? PATCHED : WITHOUT_REFERENCES;
}

/** Whether a value of this shape may be a reference. */
export function mayRefer(shape: Shape): boolean {
  if (shape.kind === "optional" || shape.kind === "mapped") return childrenOf(shape).some(mayRefer);
  return hasIdentity(shape) || ["union", "typed", "dynamic", "lazy"].includes(shape.kind);
}

/** For the value as a whole, and for a conversion: there is one part, and the result is made from it. */
export function singlePart(shape: Shape, read: Read, convert: (part: unknown) => unknown = same): BodyReader {
  return { ...WITHOUT_REFERENCES, shape, heap: 0, read, build: (part) => convert(resolved(part)) };
}

/** Whether the object cannot be made before the value of this field is complete. */
export function isNeededFirst({ build }: StructShape, field: FieldShape): boolean {
  return mayRefer(field.shape) && (build.how === "call" || (build.how === "start" && build.needs.includes(field.key)));
}
