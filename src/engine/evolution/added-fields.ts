import { supplierOf } from "../codec/values/absence";
import { getField, setField } from "../codec/values/assembly";
import { checkMade } from "../codec/values/made-values";
import { type ErrorDetails, isStackOverflow } from "../../base/errors/errors";
import { stepInto } from "../../base/errors/path";
import type { Build, Building, ReadSettings } from "../shape/building";
import type { DeclaredField, DeclaredStruct } from "../shape/declared";
import type { StructPlan } from "../shape/plan";
import { addedFields, hasInitialisers, isMadeFromNothing } from "./fields";
import { missingField } from "./losses";

// A field that the data lacks gets its default, else the value of its initialiser, else `null` or `undefined`.

function supply(field: DeclaredField, details?: ErrorDetails): unknown {
  const make = supplierOf(field);
  if (!make) throw missingField(field, details);
  return make();
}

/**
 * Makes an object with code of the user's that may look at fields which the data lacks. `make` takes values for those
 * fields, and notes which of them it has looked at. It runs without them first, because it may have defaults of its
 * own. The instance then shows what each field is to be, and is made again from that.
 */
function makeWithAdded(
  late: readonly DeclaredField[],
  make: (given: ReadonlyMap<DeclaredField, unknown>, lookedAt: Set<unknown>) => unknown,
): unknown {
  const lookedAt = new Set<unknown>();
  const given = new Map<DeclaredField, unknown>();
  const needed = (): DeclaredField[] => late.filter((field) => lookedAt.has(field.key));
  let draft: unknown;
  try {
    draft = make(given, lookedAt);
  } catch (cause) {
    if (needed().length === 0 || isStackOverflow(cause)) throw cause;
    for (const field of needed())
      given.set(
        field,
        stepInto(field.key, () => supply(field, { cause })),
      );
    return make(given, new Set());
  }

  for (const field of needed()) {
    const value = getField(field, draft);
    const valueFrom = (argument: unknown): unknown => getField(field, make(new Map([[field, argument]]), new Set()));
    const isSound = value !== undefined && !isMadeFromNothing(field, value, valueFrom);
    given.set(field, isSound ? value : stepInto(field.key, () => supply(field)));
  }
  if ([...given.values()].every((value) => value === undefined)) return draft;
  return make(given, new Set());
}

function buildWithAdded(
  { build, fields }: DeclaredStruct,
  places: readonly number[],
  late: readonly DeclaredField[],
): Build {
  if (build.how === "start") {
    const required = build.needs.slice(0, build.required ?? 0);
    const parameters = late.filter((field) => required.includes(field.key));
    if (parameters.length === 0) return build;
    const start = (needed: unknown[]): unknown =>
      makeWithAdded(parameters, (given, lookedAt) => {
        for (const key of required) lookedAt.add(key);
        const all = [...needed];
        for (const [field, value] of given) all[required.indexOf(field.key)] = value;
        return build.start(all);
      });
    return { ...build, start };
  }
  if (build.how !== "call" || (late.length === 0 && places.every((place, position) => place === position)))
    return build;
  const { watch } = build;
  const make = (stored: unknown[], settings: ReadSettings): unknown => {
    const values = new Array<unknown>(fields.length);
    for (let position = 0; position < places.length; position++)
      if (places[position] >= 0) values[places[position]] = stored[position];
    if (!watch || late.length === 0) return build.make(values, settings);
    return makeWithAdded(late, (given, lookedAt) => {
      // Unlike a spread, this keeps the holes that stand for missing fields.
      const all = values.slice();
      for (const [field, value] of given) all[fields.indexOf(field)] = value;
      return watch(all, lookedAt);
    });
  };
  return { how: "call", make };
}

/** What it takes to build today's object from the stored fields, given what `matchFields` found. */
export function buildingWithAdded(
  wanted: DeclaredStruct,
  targets: readonly number[],
): Building & Pick<StructPlan, "added" | "finish"> {
  const { owner, afterRead, fields } = wanted;
  const missing = addedFields(wanted, targets);
  const late = hasInitialisers(wanted) ? missing.filter((field) => !field.default) : [];
  const early = missing.filter((field) => !late.includes(field));
  const finish = (built: unknown): void => {
    for (const field of late) {
      const initial = getField(field, built);
      const value = stepInto(field.key, () =>
        initial === undefined ? supply(field) : checkMade(field.shape, initial),
      );
      if (initial === undefined) setField(field, built, value);
    }
  };
  return {
    owner,
    afterRead,
    build: buildWithAdded(wanted, [...targets, ...early.map((field) => fields.indexOf(field))], late),
    added:
      early.length > 0
        ? early.map((field) => ({ ...field, supply: supplierOf(field) ?? (() => supply(field)) }))
        : undefined,
    finish: late.length > 0 ? finish : undefined,
  };
}
