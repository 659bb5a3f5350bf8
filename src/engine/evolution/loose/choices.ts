import { show } from "../../../base/errors/show";
import { cached } from "../../../base/support/collections";
import { getProperty, isObject, type Properties } from "../../../base/support/objects";
import { checkRead } from "../../codec/values/rules";
import { labelIndex } from "../../codec/variants/choice";
import type { Declared, DeclaredStruct, DeclaredUnion, Migration } from "../../shape/declared";
import { describe } from "../../shape/describe";
import type { ConstantWire } from "../../shape/wire";
import {
  converterOf,
  keepingMost,
  migrationsToRun,
  rulesForResult,
  takesDataNamed,
  undecided,
} from "../migration-rule";
import type { LooseRead, Pass } from "./pass";
import type { StructFormat } from "./struct";

// Where a loose value could be read in several ways: as one of the variants of a union, or through a migration.

/** What differs between the formats of loose values, as far as choices go. */
export interface ChoiceFormat extends StructFormat {
  /** A quick test that rules a variant out. It may pass one that does not fit. */
  mayTake(variant: Declared): (value: unknown) => boolean;
  /** The name of the class that the value says it is of. */
  typeNameOf(value: unknown): unknown;
  /** The reader of a migration's old type, which gives an object that the migration may change. */
  oldReader(migration: Migration, today: Declared): LooseRead;
}

function labelledReader(labels: readonly string[], readers: readonly LooseRead[]): LooseRead {
  return (value, pass, depth) => {
    const index = labelIndex(labels, value);
    if (index < 0) return pass.expected(labels.map((label) => `{ ${label} }`).join(" or "), value);
    return { [labels[index]]: pass.part(readers[index], (value as Properties)[labels[index]], depth, labels[index]) };
  };
}

function taggedReader(
  { variants, fallback }: DeclaredUnion,
  key: string,
  readers: readonly LooseRead[],
  format: ChoiceFormat,
): LooseRead {
  const tagOf = (variant: Declared): unknown =>
    ((variant as DeclaredStruct).fields.find(({ name }) => name === key)?.shape as ConstantWire).value;
  const byTag = new Map(variants.map((variant, index) => [tagOf(variant), readers[index]]));
  return (value, pass, depth) => {
    if (!isObject(value) || Array.isArray(value)) return pass.expected("an object", value);
    const tag = getProperty(value, key);
    const read = byTag.get(tag);
    if (read) return read(value, pass, depth);
    if (!fallback || typeof tag !== "string")
      return pass.misfit(
        () => `expected one of ${[...byTag.keys()].map(show).join(", ")}, got ${show(tag)}.`,
        key,
        "unknown-type",
      );
    pass.fallBack();
    // The fallback keeps the fields that it has and can read.
    const kept = { ...value, [key]: tagOf(fallback) };
    for (const { name, aliases = [], shape } of fallback.fields) {
      for (const each of [name, ...aliases].filter((found) => Object.hasOwn(kept, found))) {
        if (pass.attempt(format.readerOf(shape), kept[each], depth).canRead) continue;
        pass.skip(each);
        delete kept[each];
      }
    }
    return format.readerOf(withoutMigrations(fallback))(kept, pass, depth);
  };
}

const unmigrated = new WeakMap<Declared, Declared>();
const withoutMigrations = (type: Declared): Declared =>
  type.migrations ? cached(unmigrated, type, () => ({ ...type, migrations: undefined })) : type;

/** Lists the variants that a value may be read as, the best first. The list is empty if none fits, or none is best. */
export function variantChooser(
  union: DeclaredUnion,
  format: ChoiceFormat,
): (value: unknown, pass: Pass, depth: number) => readonly number[] {
  const readers = union.variants.map((variant) => format.readerOf(variant));
  const tests = union.variants.map((variant) => (variant.migrations ? (): boolean => true : format.mayTake(variant)));
  const alone = union.variants.map((_, index) => [index]);
  return (value, pass, depth) => {
    let candidates: number[] | undefined;
    for (let index = 0; index < tests.length; index++)
      if (tests[index](value)) candidates = candidates ? [...candidates, index] : alone[index];
    if (!candidates || candidates.length === 1) return candidates ?? [];
    const all = candidates;
    return pass.choose(union, value, all, () => {
      const fitting = all
        .map((index) => ({ index, ...pass.attempt(readers[index], value, depth) }))
        .filter(({ canRead }) => canRead);
      const exact = fitting.filter(({ isExact }) => isExact);
      const best = exact[0] ?? keepingMost(fitting);
      const equals = fitting.filter((each) => each !== best && each.dropped.size === 0);
      return best ? [best, ...equals].map(({ index }) => index) : [];
    });
  };
}

export function unionReader(union: DeclaredUnion, format: ChoiceFormat): LooseRead {
  const readers = union.variants.map((variant) => format.readerOf(variant));
  if (union.labels) return labelledReader(union.labels, readers);
  if (union.tagKey !== undefined) return taggedReader(union, union.tagKey, readers, format);
  const choose = variantChooser(union, format);
  return (value, pass, depth) => {
    const chosen = choose(value, pass, depth);
    if (chosen.length === 0)
      return pass.misfit(() => `expected exactly one of ${describe(union)}, got ${show(value)}.`);
    const { misfits, gaps } = pass;
    // A rule about an instance can be checked only once that is built. If it fails, the next variant has its turn.
    for (let place = 0; ; place++) {
      const result = pass.follow(readers[chosen[place]], value, depth);
      if (pass.misfits === misfits || pass.purpose !== "build" || place + 1 === chosen.length) return result;
      pass.forget(misfits, gaps);
    }
  };
}

/** A value goes to today's type if it fits with nothing dropped, and else by the rule for other versions. */
export function migratingReader(type: Declared, today: LooseRead, format: ChoiceFormat): LooseRead {
  return (value, pass, depth) => {
    const chosen = pass.choose<Migration[]>(type, value, [], () => {
      // A value that breaks a rule is an invalid value of today's, and not an old one.
      const attempt = pass.attempt(today, value, depth, true);
      if (attempt.canRead && attempt.dropped.size === 0) return [];
      const name = format.typeNameOf(value);
      const migrations = (type.migrations ?? []).filter((migration) =>
        takesDataNamed(type, migration, name as string | undefined),
      );
      return migrationsToRun(
        type,
        attempt,
        migrations.map((migration) => ({
          migration,
          ...pass.attempt(format.readerOf(migration.from()), value, depth, true),
        })),
      );
    });
    if (chosen.length === 0) return pass.follow(today, value, depth);
    if (chosen.length > 1) return pass.misfit(() => undecided(chosen), undefined, "type-mismatch");
    const { gaps } = pass;
    pass.adaptations++;
    const convert = (old: unknown): unknown => checkRead(rulesForResult(type), converterOf(chosen[0], type)(old));
    const read = pass.purpose === "trial" ? format.readerOf(chosen[0].from()) : format.oldReader(chosen[0], type);
    return pass.build(gaps, convert, pass.follow(read, value, depth));
  };
}
