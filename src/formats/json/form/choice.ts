import { getProperty, setProperty } from "../../../base/support/objects";
import type { LooseRead, Pass } from "../../../engine/evolution/loose/pass";
import type { LooseStruct } from "../../../engine/evolution/loose/struct";
import { keepingMost } from "../../../engine/evolution/migration-rule";
import { LEFT_BLANK } from "./issues";

// Each variant of a union makes other data of the same entries, as it has its own blanks and checkboxes. So the variant
// is chosen before the reader sees any data. Unlike in JSON, a missing key rules no variant out: a visitor may have
// skipped a radio group, and a variant of nothing but checkboxes would then take the form and drop all its values.

/** What one variant makes of the entries. */
export interface Candidate {
  readonly data: unknown;
  /** How many of the keys that were sent it reads. */
  readonly knownKeys: number;
  /** The struct that is to read the data, if it is one. */
  readonly struct?: LooseStruct;
  /** It has no place for the entries, or does not know their tag. */
  readonly isRuledOut?: boolean;
}

export const ruledOut = (data: unknown, knownKeys = 0): Candidate => ({ data, knownKeys, isRuledOut: true });

function hasOtherConstant({ struct, data }: Candidate, pass: Pass): boolean {
  if (!struct) return false;
  return struct.type.fields.some(({ shape }, index) => {
    const isConstant = shape.kind === "constant" || (shape.kind === "enum" && shape.values.length === 1);
    const key = isConstant ? struct.keyIn(data as object, index) : undefined;
    return key !== undefined && !pass.attempt(struct.forms[index].read, getProperty(data, key), 1).canRead;
  });
}

/** Gives each missing key an issue of its own, or the reader would rule the variant out and go on to another. */
function withMissingKeysMarked(candidate: Candidate): Candidate {
  const { struct, data } = candidate;
  struct?.forms.forEach(({ keys }, index) => {
    const isMissing = keys.length > 0 && struct.keyIn(data as object, index) === undefined;
    if (isMissing && struct.isRequired(index)) setProperty(data, keys[0], LEFT_BLANK);
  });
  return candidate;
}

type Variant = Candidate & { readonly read: LooseRead };

/** Those variants that pass the test, or all if none does. */
function preferring(variants: readonly Variant[], test: (variant: Variant) => boolean): readonly Variant[] {
  const passing = variants.filter(test);
  return passing.length > 0 ? passing : variants;
}

/** The variant whose data is read. If none fits, it is the one whose issues are reported. */
export function choose(variants: readonly Variant[], pass: Pass, depth: number): Candidate {
  const addressed = preferring(variants, ({ knownKeys }) => knownKeys > 0);
  const possible = preferring(addressed, (variant) => !variant.isRuledOut && !hasOtherConstant(variant, pass));
  const most = Math.max(...possible.map(({ knownKeys }) => knownKeys));
  const best = possible.filter(({ knownKeys }) => knownKeys === most);
  const fitting = (best.length > 1 ? best : [])
    .map((variant) => ({ variant, ...pass.attempt(variant.read, variant.data, depth) }))
    .filter(({ canRead }) => canRead);
  return withMissingKeysMarked((keepingMost(fitting) ?? fitting[0])?.variant ?? best[0]);
}
