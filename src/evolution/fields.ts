import { getField, setField } from "../codec/closures/struct";
import { DecodeError } from "../errors/errors";
import { within } from "../errors/path";
import { show } from "../errors/show";
import type { FieldShape, Shape, StructShape } from "../shape/shape";

/** For each stored field, the index of today's field that takes it, or -1. A name wins over an alias. */
export function matchFields(stored: StructShape, wanted: StructShape): number[] {
  const positions = new Map(stored.fields.map(({ name }, position) => [name, position]));
  const targets = stored.fields.map(() => -1);
  wanted.fields.forEach(({ name, aliases = [] }, index) => {
    const found = [name, ...aliases].find((each) => positions.has(each));
    if (found !== undefined) targets[positions.get(found) as number] = index;
  });
  return targets;
}

/** Makes the value that says "nothing" in this shape, if it has one. */
function absentMaker(shape: Shape): (() => unknown) | undefined {
  if (shape.kind === "optional") return () => shape.absent;
  if (shape.kind === "dynamic") return () => undefined;
  if (shape.kind !== "mapped") return undefined;
  const base = absentMaker(shape.base);
  return base && (() => shape.fromBase(base()));
}

function lastResort(field: FieldShape): unknown {
  const absent = absentMaker(field.shape);
  if (absent) return absent();
  const reason = `the stored data has no field ${show(field.name)}. Give it a default, make it nullable, or list its earlier name in aliases.`;
  throw within(new DecodeError(reason), field.key as string);
}

/** Fills an added field of a built object: its default, else what an initialiser left, else nothing. */
function supply(field: FieldShape, built: unknown): void {
  if (field.default) setField(field, built, field.default());
  else if (getField(field, built) === undefined) setField(field, built, lastResort(field));
}

/** How to build today's object from the stored fields, given what `matchFields` found. */
export function evolvedBuild(wanted: StructShape, targets: readonly number[]): Pick<StructShape, "build" | "finish"> {
  const { build, fields } = wanted;
  const taken = new Set(targets);
  const added = fields.filter((_, index) => !taken.has(index));
  const afterwards = (late: readonly FieldShape[]): StructShape["finish"] =>
    late.length === 0 ? undefined : (built) => late.forEach((field) => supply(field, built));
  if (build.how !== "call") return { build, finish: afterwards(added) };
  if (added.length === 0 && targets.every((target, position) => target === position))
    return { build, finish: undefined };

  const early = added.filter((field) => field.default ?? !build.initialises);
  const make = (stored: unknown[]): unknown => {
    const values = new Array<unknown>(fields.length);
    for (let position = 0; position < targets.length; position++) {
      if (targets[position] >= 0) values[targets[position]] = stored[position];
    }
    for (const field of early) values[fields.indexOf(field)] = field.default ? field.default() : lastResort(field);
    return build.make(values);
  };
  return { build: { how: "call", make }, finish: afterwards(added.filter((field) => !early.includes(field))) };
}
