import { EncodeError } from "../../../base/errors/errors";
import { stepInto } from "../../../base/errors/path";
import type { Properties } from "../../../base/support/objects";
import { pickerOf } from "../../../engine/codec/variants/choice";
import { variantChooser } from "../../../engine/evolution/loose/unions";
import { typesWithin } from "../../../engine/shape/children";
import type { Declared, DeclaredUnion } from "../../../engine/shape/declared";
import { describe } from "../../../engine/shape/describe";
import { equalValues } from "../../../engine/shape/equal-values";
import type { Json } from "../mapping";
import type { JsonReaders } from "../read/readers";
import type { JsonWrite, Writing } from "./writing";

/** `writers` are those of the variants. With labels, they must write `undefined` as `null`. */
export function unionWriter(union: DeclaredUnion, writers: readonly JsonWrite[], readers: JsonReaders): JsonWrite {
  const { labels, variants } = union;
  const { pick } = pickerOf(union);
  if (labels)
    return (value, writing, depth) => {
      const index = pick(value);
      const label = labels[index];
      const write = (): Json | undefined => writers[index]((value as Properties)[label], writing, depth);
      return { [label]: stepInto(label, write, value) as Json };
    };
  if (union.tagKey !== undefined) return (value, writing, depth) => writers[pick(value)](value, writing, depth);

  const choose = variantChooser(union, readers);
  const isOneWay: boolean[] = [];
  // Another variant does no harm if it gives the same value, as an int and a double may.
  const isHarmless = (index: number, json: Json, value: unknown, writing: Writing, depth: number): boolean => {
    const back = writing.readBack(readers.readerOf(union), json, depth);
    if (back) return equalValues(back.value, value, false, (writing.foundEqual ??= new Map()));
    // Where a value may break a rule, a reader refuses its JSON, and so does not take it for another value.
    const fitsButForRules = (): boolean =>
      writing.pass.attempt(readers.readerOf(variants[index]), json, depth, true).canRead;
    return readers.mapping.writesUnchecked === true && fitsButForRules();
  };
  return (value, writing, depth) => {
    const index = pick(value);
    const json = writers[index](value, writing, depth);
    if (json === undefined) return json;
    const chosen: number | undefined = choose(json, writing.pass, depth).indexes[0];
    if (
      chosen === index ||
      (isOneWay[index] ??= hasWriteOnlyField(variants[index])) ||
      isHarmless(index, json, value, writing, depth)
    )
      return json;
    const other = chosen === undefined ? "no variant" : describe(variants[chosen]);
    throw new EncodeError(
      `the JSON of ${describe(variants[index])} would be read as ${other}. Tell the variants apart with taggedUnion().`,
      { code: "unsupported" },
    );
  };
}

/** What is written of such a type lacks a key that reading needs, so it is not meant to come back. */
const hasWriteOnlyField = (variant: Declared): boolean =>
  typesWithin(variant).some((type) => type.kind === "struct" && type.fields.some(({ json }) => json === "writeOnly"));
