import { checkRead } from "../../codec/values/rules";
import type { Declared, Migration } from "../../shape/declared";
import { converterOf, migrationsToRun, rulesForResult, takesDataNamed, undecided } from "../migration-rule";
import type { LooseFormat } from "./format";
import { converting, type LooseRead } from "./pass";

/** A value goes to today's type if it fits with nothing dropped, and else by the rule for other versions. */
export function migratingReader(type: Declared, today: LooseRead, format: LooseFormat): LooseRead {
  return (value, pass, depth) => {
    const chosen = pass.choose<Migration[]>(type, value, [], () => {
      // A value that breaks a rule is an invalid value of today's, and not an old one.
      const attempt = pass.attempt(today, value, depth, true);
      if (attempt.canRead && attempt.dropped.size === 0 && !attempt.isLenient) return [];
      const name = format.typeNameOf(value, type);
      const migrations = (type.migrations ?? []).filter((migration) =>
        takesDataNamed(type, migration, name as string | undefined),
      );
      const olds = migrations.map((migration) => ({
        migration,
        ...pass.attempt(format.readerOf(migration.from()), value, depth, true),
      }));
      const isOutdone = attempt.isLenient && olds.some((old) => old.canRead && !old.isLenient);
      return migrationsToRun(type, isOutdone ? { ...attempt, canRead: false } : attempt, olds);
    });
    if (chosen.length === 0) return pass.follow(today, value, depth);
    if (chosen.length > 1) return pass.misfit(() => undecided(chosen), undefined, undefined, "type-mismatch");
    pass.adaptations++;
    const convert = (old: unknown): unknown => checkRead(rulesForResult(type), converterOf(chosen[0], type)(old));
    const read = pass.isTrial ? format.readerOf(chosen[0].from()) : format.oldReader(chosen[0], type);
    return converting(() => pass.follow(read, value, depth), convert)(value, pass, depth);
  };
}
