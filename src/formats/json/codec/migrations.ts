import { SchemaError } from "../../../base/errors/errors";
import { show } from "../../../base/errors/show";
import { cached } from "../../../base/support/collections";
import { canBeAdded } from "../../../engine/evolution/fields";
import { childrenOf, reachedFrom } from "../../../engine/shape/children";
import type { Declared, DeclaredField, DeclaredStruct } from "../../../engine/shape/declared";
import { outline } from "../../../engine/shape/describe";
import { isNamed, variantsOf } from "../../../engine/shape/struct";
import { isRead, isWritten, omitsUndefined } from "../fields";
import { enumJson, isObjectMap, layersOf, ownJsonTypes, standsAsField } from "../forms";
import type { Mapping } from "../mapping";
import { constantJson, elementOf, jsonScalar } from "../scalars";
import { currentTag } from "../tags";

// A migration runs only for JSON that today's type does not take. Bytes say whether they hold an int or a double, and
// JSON does not, so a migration from cents to euros would silently be left out. This finds such migrations in advance.

/**
 * Finds out whether today's type takes some JSON of an old one. `null` and empty collections hold nothing to convert.
 */
class Overlap {
  private readonly verdicts = new Map<Declared, Map<Declared, boolean>>();

  constructor(private readonly mapping: Mapping) {}

  /** `withMigrations` counts what today's type takes through its own migrations too. */
  exists(old: Declared, today: Declared, withMigrations = true): boolean {
    const takers = layersOf(today, withMigrations);
    // A class that needs its tag takes no JSON that lacks it.
    const needsOtherTag = (taker: Declared, written: Declared): boolean =>
      takers.some(
        (each) =>
          each.kind === "polymorphic" &&
          each.base === taker &&
          currentTag(each, this.mapping)().isRequired &&
          !isNamed(each, (written as DeclaredStruct).name),
      );
    return layersOf(old, false).some((written) =>
      takers.some((taker) => !needsOtherTag(taker, written) && this.layers(written, taker)),
    );
  }

  private layers(old: Declared, today: Declared): boolean {
    const byToday = cached(this.verdicts, old, () => new Map());
    // A pair that is met again inside itself adds nothing against the overlap.
    if (!byToday.has(today)) byToday.set(today, true).set(today, this.compare(old, today));
    return byToday.get(today) as boolean;
  }

  private compare(old: Declared, today: Declared): boolean {
    const { mapping } = this;
    const written = old.kind === "scalar" ? ownJsonTypes(old, mapping).slice(0, 1) : ownJsonTypes(old, mapping);
    const taken = ownJsonTypes(today, mapping);
    const kinds = written.filter((kind) => kind !== "null" && taken.includes(kind));
    if (kinds.length === 0) return false;
    if (old.kind === "untyped" || today.kind === "untyped") return true;
    if (kinds[0] === "array" || kinds[0] === "object") return this.containers(old, today);
    const [ours, theirs] = [this.listed(old), this.listed(today)];
    if (ours && theirs) return ours.some((json) => theirs.includes(json));
    const fits = (type: Declared, json: unknown): boolean =>
      type.kind === "scalar" ? jsonScalar(type, mapping).read(json) !== undefined : typeof json === "string";
    if (ours) return ours.some((json) => fits(today, json));
    if (theirs) return theirs.some((json) => fits(old, json));
    // A date, a UUID and a long each have a form of text that the others lack.
    const hasOwnForm = (type: Declared): boolean => type.kind === "scalar" && type.name !== "char";
    if (kinds[0] !== "string" || !hasOwnForm(old) || !hasOwnForm(today)) return true;
    const formOf = (type: Declared): unknown => type.kind === "scalar" && (type.bits ? "integer" : type.name);
    return formOf(old) === formOf(today);
  }

  /** All the JSON of a type that has only a few values. */
  private listed(type: Declared): readonly unknown[] | undefined {
    if (type.kind === "enum") return [...enumJson(type, this.mapping), ...type.names];
    return type.kind === "constant" ? [constantJson(type)] : undefined;
  }

  private containers(old: Declared, today: Declared): boolean {
    if (old.kind === "polymorphic" || today.kind === "polymorphic") {
      // A subclass goes to today's class of its name, and is no matter for the migration of its base.
      return false;
    }
    if (old.kind === "struct" && today.kind === "struct") return this.structs(old, today);
    const [ours, theirs] = [partsOf(old), partsOf(today)];
    if (today.kind === "struct") {
      const needed = today.fields.filter((field) => isRead(field) && !canBeAdded(today, field));
      const isFilled = ({ shape }: DeclaredField): boolean => ours.some((part) => this.exists(part, shape));
      return needed.every(isFilled) && today.fields.some(isFilled);
    }
    if (old.kind === "union" && today.kind === "union")
      return ours.some((part, index) => this.exists(part, theirs[index]));
    const isTaken = (part: Declared): boolean => theirs.some((each) => this.exists(part, each));
    return old.kind === "union" ? ours.some(isTaken) : ours.every(isTaken);
  }

  private structs(old: DeclaredStruct, today: DeclaredStruct): boolean {
    const readFields = today.fields.filter(isRead);
    const takerOf = ({ name }: DeclaredField): DeclaredField | undefined =>
      readFields.find((field) => field.name === name || field.aliases?.includes(name));
    const written = old.fields.filter(isWritten);
    const taken = written.filter((field) => {
      const taker = takerOf(field);
      return taker !== undefined && this.exists(field.shape, taker.shape);
    });
    const takers = taken.map(takerOf);
    return (
      (taken.length > 0 || written.length === 0) &&
      written.every((field) => taken.includes(field) || omitsUndefined(old, field)) &&
      readFields.every((field) => takers.includes(field) || canBeAdded(today, field))
    );
  }
}

/** The types of the items or of the values inside the JSON of a container. */
function partsOf(type: Declared): Declared[] {
  if (type.kind === "typedArray") return [elementOf(type)];
  if (type.kind !== "map") return childrenOf(type);
  return isObjectMap(type)
    ? [type.value]
    : [{ kind: "array", form: "array", varint: true, element: { kind: "union", variants: childrenOf(type) } }];
}

/** All the types that reading this one can meet. */
export function typesRead(root: Declared): Declared[] {
  return reachedFrom(root, (type) => [
    ...(type.kind === "struct" && !standsAsField(type)
      ? type.fields.filter(isRead).map(({ shape }) => shape)
      : type.kind === "polymorphic"
        ? variantsOf(type)
        : childrenOf(type)),
    ...(type.migrations ?? []).map(({ from }) => from()),
  ]);
}

/** The words that name a field which holds the type, if one does. */
function placeOf(type: Declared, types: readonly Declared[]): string {
  const holds = ({ shape }: DeclaredField): boolean =>
    reachedFrom(shape, (each) => (each.kind === "struct" && each.form === "record" ? [] : childrenOf(each))).includes(
      type,
    );
  for (const struct of types) {
    const field = struct.kind === "struct" && struct.form === "record" && struct.fields.filter(isRead).find(holds);
    if (field) return ` of the field ${show(field.key)}${struct.name ? ` in ${struct.name}` : ""}`;
  }
  return "";
}

export function refuseIdleMigrations(types: readonly Declared[], mapping: Mapping): void {
  const overlap = new Overlap(mapping);
  for (const type of types) {
    // The old type of a migration may have had migrations of its own.
    const olds = reachedFrom(type, ({ migrations = [] }) => migrations.map(({ from }) => from())).slice(1);
    const idle = olds.find((old) => overlap.exists(old, type, false));
    if (idle)
      throw new SchemaError(
        `The migration${placeOf(type, types)} from ${outline(idle)} to ${outline(type)} would not run for JSON that today's type takes too, ` +
          'so old values would be read unconverted. Rename the field, or pass migrations: "skip" if no such JSON is left.',
      );
  }
}
