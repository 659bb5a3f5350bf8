import type { Pass } from "../../../engine/evolution/loose/pass";
import { compareRanks, type Rank, type RankingFormat, rankOfStruct } from "../../../engine/evolution/loose/ranking";
import { keepingMost } from "../../../engine/evolution/migration-rule";
import type { Declared, DeclaredStruct } from "../../../engine/shape/declared";

// Each variant of a union makes other data of the same entries, as it has its own blanks and checkboxes. So the variant
// is chosen before the reader sees any data, by the same ranks as the reader uses.

/** What one variant makes of the entries. Its `knownKeys` count only those that were sent. */
export interface Candidate extends Rank {
  readonly data: unknown;
  /** The struct that is to read the data, if it is one. */
  readonly struct?: DeclaredStruct;
}

/** The candidate of a variant that has no place for the entries, or does not know their tag. */
export const ruledOut = (data: unknown): Candidate => ({ data, knownKeys: 0, hasOtherConstant: true });

/** The candidate whose data is read. If none fits, it is the one whose issues are reported. */
export function choose(
  variants: readonly (readonly [Declared, Candidate])[],
  format: RankingFormat,
  pass: Pass,
  depth: number,
): Candidate {
  const ranked = variants
    .map(([type, candidate]) => {
      const { struct, data, knownKeys } = candidate;
      const rank = struct ? { ...rankOfStruct(struct, data as object, format, pass), knownKeys } : candidate;
      return { type, candidate, rank };
    })
    .sort((a, b) => compareRanks(a.rank, b.rank));
  const best = ranked.filter(({ rank }) => compareRanks(rank, ranked[0].rank) === 0);
  if (best.length === 1) return best[0].candidate;
  const fitting = best
    .map(({ type, candidate }) => ({ candidate, ...pass.attempt(format.readerOf(type), candidate.data, depth) }))
    .filter(({ canRead }) => canRead);
  return (keepingMost(fitting) ?? fitting[0] ?? best[0]).candidate;
}
