import { getProperty } from "../../../base/support/objects";
import type { Declared, DeclaredStruct, DeclaredUnion, VariantPicker } from "../../shape/declared";
import type { LooseFormat } from "./format";
import type { LooseRead, Pass } from "./pass";
import type { LooseStruct } from "./struct";

// "Which variant of a union reads an object" in the manual. The variants are ranked by the object's keys before any
// of them is tried, so that a bad field is never dropped by going on to a variant that lacks it.

export interface RankingFormat extends LooseFormat {
  /** Makes a reader give one result for each shared object. JSON shares none, and so lacks this. */
  readonly keepingIdentity?: (type: Declared, read: LooseRead) => LooseRead;
  structOf(type: DeclaredStruct): LooseStruct;
}

/** The picker of a union without labels, which can also read a loose value as that union. */
export interface LoosePicker extends VariantPicker {
  readonly looseReader: (union: DeclaredUnion, format: RankingFormat) => LooseRead;
}

/** How a variant stands to an object, going by its keys and constants alone. */
interface Rank {
  readonly knownKeys: number;
  readonly hasOtherConstant?: boolean;
  readonly lacksKey?: boolean;
}

const isOut = ({ hasOtherConstant, lacksKey }: Rank): boolean => Boolean(hasOtherConstant || lacksKey);

/** Negative if the first rank is the better one. */
const compare = (a: Rank, b: Rank): number =>
  Number(isOut(a)) - Number(isOut(b)) ||
  b.knownKeys - a.knownKeys ||
  Number(Boolean(a.hasOtherConstant)) - Number(Boolean(b.hasOtherConstant));

const bestOf = (ranks: readonly (Rank | undefined)[]): Rank | undefined =>
  ranks.filter((rank) => rank !== undefined).sort(compare)[0];

function rankOfStruct(type: DeclaredStruct, value: object, format: RankingFormat, pass: Pass): Rank {
  const struct = format.structOf(type);
  let [hasOtherConstant, lacksKey] = [false, type.abstract];
  struct.type.fields.forEach(({ shape }, index) => {
    const key = struct.keyIn(value, index);
    if (key === undefined) lacksKey ||= struct.isRequired(index);
    else if (shape.kind === "constant" || (shape.kind === "enum" && shape.values.length === 1))
      hasOtherConstant ||= !pass.attempt(struct.forms[index].read, getProperty(value, key), 1).canRead;
  });
  return { knownKeys: Object.keys(value).length - struct.unknownKeys(value).length, hasOtherConstant, lacksKey };
}

/** A type that reads no keys has no rank, and only trying shows whether it takes the object. */
function rankOf(type: Declared, value: object, format: RankingFormat, pass: Pass): Rank | undefined {
  const inner = (child: Declared): Rank | undefined => rankOf(child, value, format, pass);
  const today = (): Rank | undefined => {
    // An untyped value may be the result of a conversion, whose keys are not those that the type stores.
    if (format.hasUndefined && (type.kind === "mapped" || (type.kind === "struct" && type.converts))) return undefined;
    if (type.kind === "optional") return inner(type.inner);
    if (type.kind === "mapped") return inner(type.base);
    if (type.kind === "struct" && type.form === "wrapper") return inner(type.fields[0].shape);
    if (!format.mayTake(type)(value)) return undefined;
    if (type.kind === "struct") return type.form === "record" ? rankOfStruct(type, value, format, pass) : undefined;
    if (type.kind === "map" || type.kind === "untyped") return { knownKeys: Object.keys(value).length };
    if (type.kind === "polymorphic") {
      const variant = format.variantIn(type, format.typeNameOf(value, type));
      return variant ? inner(variant) : { knownKeys: 0, ...(type.base && inner(type.base)), hasOtherConstant: true };
    }
    if (type.kind !== "union") return undefined;
    if (type.labels) {
      const knownKeys = type.labels.filter((label) => Object.hasOwn(value, label)).length;
      return { knownKeys, lacksKey: knownKeys === 0 };
    }
    const best = bestOf(type.variants.map(inner));
    // A fallback takes the tags that no variant has.
    return type.fallback && best?.hasOtherConstant ? { knownKeys: inner(type.fallback)?.knownKeys ?? 0 } : best;
  };
  return type.migrations ? bestOf([today(), ...type.migrations.map(({ from }) => inner(from()))]) : today();
}

/**
 * Narrows the candidates for an object down to the variants that are tried, in their order. `blamed` is the one whose
 * misfits are reported if none of them fits.
 */
export function rankVariants(
  variants: readonly Declared[],
  candidates: readonly number[],
  value: object,
  format: RankingFormat,
  pass: Pass,
): { tried: readonly number[]; blamed?: number } {
  const ranks = candidates.map((index) => rankOf(variants[index], value, format, pass));
  const best = bestOf(ranks);
  if (!best) return { tried: candidates };
  const isTried = (rank: Rank | undefined): boolean => !rank || (!isOut(rank) && compare(rank, best) === 0);
  return { tried: candidates.filter((_, place) => isTried(ranks[place])), blamed: candidates[ranks.indexOf(best)] };
}
