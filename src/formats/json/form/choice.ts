import { getProperty } from "../../../base/support/objects";
import type { Pass, Trial } from "../../../engine/evolution/loose/pass";
import type { LooseStruct } from "../../../engine/evolution/loose/struct";
import { keepingMost } from "../../../engine/evolution/migration-rule";

// Each variant of a union makes other data of the same entries, as it has its own blanks and checkboxes. So the variant
// is chosen before the reader sees any data, by the steps that the reader then takes too.

/** What one variant makes of the entries. */
export interface Candidate {
  readonly data: unknown;
  /** How many of the keys that were sent it reads. */
  readonly knownKeys: number;
  /** The struct that is to read the data, if it is one. */
  readonly struct?: LooseStruct;
  /** It has no place for the entries at all, or their tag is none of its own. */
  readonly isForeign?: boolean;
}

/** Whether a constant of the variant differs, or a key that it requires is missing. */
function faultsOf({ data, struct, isForeign = false }: Candidate, pass: Pass): [isOut: boolean, differs: boolean] {
  let [differs, lacksKey] = [isForeign, false];
  struct?.type.fields.forEach(({ shape }, index) => {
    const key = struct.keyIn(data as object, index);
    if (key === undefined) lacksKey ||= struct.isRequired(index);
    else if (shape.kind === "constant" || (shape.kind === "enum" && shape.values.length === 1))
      differs ||= !pass.attempt(struct.forms[index].read, getProperty(data, key), 1).canRead;
  });
  return [differs || lacksKey, differs];
}

/** The candidate whose data is read. If none fits, it is the one whose issues are reported. */
export function choose(candidates: readonly Candidate[], attempt: (index: number) => Trial, pass: Pass): Candidate {
  const ranks = candidates.map((candidate, index) => {
    const [isOut, differs] = faultsOf(candidate, pass).map(Number);
    return { index, isOut, differs, knownKeys: candidate.knownKeys };
  });
  const compare = (a: (typeof ranks)[number], b: typeof a): number =>
    a.isOut - b.isOut || a.differs - b.differs || b.knownKeys - a.knownKeys;
  const [best, ...others] = ranks.sort(compare);
  const equals = others.filter((rank) => compare(rank, best) === 0);
  if (equals.length === 0) return candidates[best.index];
  const fitting = [best, ...equals].map(({ index }) => ({ index, ...attempt(index) })).filter(({ canRead }) => canRead);
  return candidates[(keepingMost(fitting) ?? fitting[0] ?? best).index];
}
