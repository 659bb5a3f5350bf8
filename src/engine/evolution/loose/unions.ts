import { show } from "../../../base/errors/show";
import { cached } from "../../../base/support/collections";
import { getProperty, isObject, type Properties } from "../../../base/support/objects";
import { byValue } from "../../codec/variants/picker";
import type { Declared, DeclaredField, DeclaredStruct, DeclaredUnion } from "../../shape/declared";
import { describe } from "../../shape/describe";
import { isNamed } from "../../shape/struct";
import type { ConstantWire } from "../../shape/wire";
import { VARIANT_MARK } from "../audit";
import { type Dropped, dropsMore } from "../dropped";
import type { Replaced } from "../keep/loose";
import { keepingMost } from "../migration-rule";
import type { PlanningPicker } from "../union-plans";
import { planAsUnion } from "../variant-plans";
import { keep, keeperFor } from "./format";
import { workingCopies } from "./identity";
import { type LooseRead, MISSING, mustBe, type Note, type Pass, type Trial } from "./pass";
import { type LoosePicker, type RankingFormat, rankVariants } from "./ranking";

/** The field that holds the tag of a variant of a `taggedUnion`. */
export function tagFieldOf(variant: Declared, tagKey: string): DeclaredField & { shape: ConstantWire } {
  return (variant as DeclaredStruct).fields.find(({ key }) => key === tagKey) as ReturnType<typeof tagFieldOf>;
}

/** Reads an unknown variant as the fallback, which takes the fields that it has and can read. */
function fallbackReader(fallback: DeclaredStruct, tagKey: string, format: RankingFormat): LooseRead {
  const unmigrated = fallback.migrations ? { ...fallback, migrations: undefined } : fallback;
  const readUnknown: LooseRead = (value, pass, depth) => {
    const start = pass.mark();
    const struct = format.structOf(fallback);
    const tag = tagFieldOf(struct.type, tagKey);
    const usable: Properties = { ...(value as object), [tag.name]: tag.shape.value };
    const replaced: Replaced[] = [{ field: tag, stored: getProperty(value, tag.name), isTag: true }];
    const keeper = keeperFor(format, fallback, pass);
    pass.fallBack();
    struct.forms.forEach(({ keys, read }, index) => {
      for (const key of keys.filter((each) => Object.hasOwn(usable, each))) {
        const isUsable = (): boolean => pass.attempt(read, usable[key], depth).canRead;
        if (pass.choose(keys, usable[key], true, isUsable)) continue;
        if (!keeper) pass.skip(key);
        else
          replaced.push({ field: struct.type.fields[index], stored: pass.part(keeper.read, usable[key], depth, key) });
        delete usable[key];
      }
    });
    workingCopies.add(usable);
    const built = format.readerOf(unmigrated)(usable, pass, depth);
    return keeper ? keep(keeper, built, fallback, { replaced }, pass, start) : built;
  };
  return format.keepingIdentity?.(fallback, readUnknown) ?? readUnknown;
}

function taggedReader({ variants, fallback }: DeclaredUnion, tagKey: string, format: RankingFormat): LooseRead {
  const key = tagFieldOf(variants[0], tagKey).name;
  const byTag = new Map(variants.map((each) => [tagFieldOf(each, tagKey).shape.value, format.readerOf(each)]));
  const readUnknown = fallback && fallbackReader(fallback, tagKey, format);
  return (value, pass, depth) => {
    if (!isObject(value) || Array.isArray(value)) return pass.expected("an object", value);
    const tag = getProperty(value, key);
    const read = byTag.get(tag);
    if (read) return read(value, pass, depth);
    if (readUnknown && typeof tag === "string") return pass.follow(readUnknown, value, depth);
    const wanted = `one of ${[...byTag.keys()].map(show).join(", ")}`;
    const complaint = tag === undefined ? MISSING : mustBe(wanted);
    return pass.misfit(() => `expected ${wanted}, got ${show(tag)}.`, complaint, key, "unknown-type");
  };
}

/**
 * A rule about an instance can be checked only once that is built. If it fails, the next reader has its turn. If all
 * fail, the misfits are those of the first.
 */
function firstThatFits(readers: readonly LooseRead[], value: unknown, pass: Pass, depth: number): unknown {
  const { misfits, unbuilt, notes, kept } = pass;
  const [before, keptBefore] = [notes.length, kept.length];
  let ofFirst: Note[] | undefined;
  for (const read of readers) {
    const result = read(value, pass, depth);
    if (pass.misfits === misfits) return result;
    const found = notes.splice(before);
    ofFirst ??= found;
    [pass.misfits, pass.unbuilt, kept.length] = [misfits, unbuilt, keptBefore];
  }
  for (const note of ofFirst ?? []) pass.note(note);
  return undefined;
}

/** How a union reads one value. */
export interface Choice {
  /** The variants that get a turn, the best first. If none fits, it is the one to blame, or none for the wrong kind. */
  readonly indexes: readonly number[];
  /** The trial of the first of them, if one was made. */
  readonly trial?: Trial;
}

/** Whether the place of a misfit is among the parts that another reading leaves out. */
function isDropped({ steps }: Note, dropped: Dropped): boolean {
  let branch: Dropped | "all" | undefined = dropped;
  for (const step of [...steps].reverse()) if (branch !== "all") branch = branch?.get(step);
  return branch === "all";
}

/** Whether the value is not even of the kind that was tried, as opposed to having a fault inside or breaking a rule. */
const isOfOtherKind = ({ steps, complaint }: Note): boolean => steps.length === 0 && complaint?.code === "type";

/** A lenient reading yields to one that needs no leniency, unless that would lose a key. */
const outdoes = (other: Trial, lenient: Trial): boolean =>
  !other.isLenient && !dropsMore(other.dropped, lenient.dropped, (path) => path.at(-1) !== VARIANT_MARK);

function decide(trials: readonly (Trial & { index: number })[], blamed: number | undefined): Choice {
  const fitting = trials.filter(({ canRead }) => canRead);
  const preferred = fitting.filter((each) => !each.isLenient || !fitting.some((other) => outdoes(other, each)));
  // A variant that would have written this very value comes first, so that what was written is what is read.
  const best = preferred.find(({ isExact }) => isExact) ?? keepingMost(preferred) ?? preferred[0];
  const failed = trials.find(({ misfit, index }) => {
    if (best) return misfit && isDropped(misfit, best.dropped);
    return blamed === undefined ? !isOfOtherKind(misfit as Note) : index === blamed;
  });
  if (failed) return { indexes: [failed.index], trial: failed };
  if (!best) return { indexes: blamed === undefined ? [] : [blamed] };
  const others = fitting.filter((each) => each !== best && !dropsMore(each.dropped, best.dropped));
  return { indexes: [best, ...others].map(({ index }) => index), trial: best };
}

/** Quickly finds the commonest way in which a variant is out: it has a string constant, and the value another. */
function otherTagTest(variant: Declared): (value: object) => boolean {
  const fields = variant.kind === "struct" && !variant.migrations ? variant.fields : [];
  const tags = fields.flatMap(({ name, shape, json }) =>
    shape.kind === "constant" && typeof shape.value === "string" && !shape.migrations && !json
      ? [[name, shape.value]]
      : [],
  );
  return (value) =>
    tags.some(([key, tag]) => {
      const found = (value as Properties)[key];
      return typeof found === "string" && found !== tag && found !== "";
    });
}

export function variantChooser(
  union: DeclaredUnion,
  format: RankingFormat,
): (value: unknown, pass: Pass, depth: number) => Choice {
  const { variants } = union;
  const readers = variants.map((variant) => format.readerOf(variant));
  const tests = variants.map((variant) => (variant.migrations ? (): boolean => true : format.mayTake(variant)));
  const hasOtherTag = variants.map(otherTagTest);
  const alone = variants.map((_, index): Choice => ({ indexes: [index] }));
  const choose = (all: readonly number[], value: unknown, pass: Pass, depth: number): Choice => {
    const named = all.filter((index) => isNamed(variants[index], format.typeNameOf(value, variants[index]) as string));
    const candidates = named.length > 0 ? named : all;
    const { tried, blamed } = format.isRecord(value)
      ? rankVariants(variants, candidates, value, format, pass)
      : { tried: candidates, blamed: undefined };
    if (blamed !== undefined && tried.every((index) => index === blamed)) return alone[blamed];
    return pass.choose(union, value, { indexes: tried }, () =>
      decide(
        tried.map((index) => ({ index, ...pass.attempt(readers[index], value, depth) })),
        blamed,
      ),
    );
  };
  return (value, pass, depth) => {
    let choice: Choice | undefined;
    for (let index = 0; index < tests.length; index++)
      if (!(isObject(value) && hasOtherTag[index](value)) && tests[index](value))
        choice = choice ? { indexes: [...choice.indexes, index] } : alone[index];
    choice ??= { indexes: [...tests.keys()].filter((index) => tests[index](value)) };
    return choice.indexes.length < 2 ? choice : choose(choice.indexes, value, pass, depth);
  };
}

/** Builds an object once, however many variants around it get a turn, or each level would double the work. */
function buildOnce(union: DeclaredUnion, value: unknown, pass: Pass, build: () => unknown): unknown {
  if (!isObject(value)) return build();
  const { builtInUnion: outer, misfits } = pass;
  const byValue = cached((pass.builtInUnion ??= new Map()), union, () => new Map());
  const known = byValue.get(value);
  if (known) return known.result;
  if (byValue.has(value)) return pass.misfit(() => `${show(value)} fits no variant of ${describe(union)}.`);
  const result = build();
  byValue.set(value, pass.misfits === misfits ? { result } : undefined);
  pass.builtInUnion = outer;
  return result;
}

function unionReader(union: DeclaredUnion, format: RankingFormat): LooseRead {
  if (union.tagKey !== undefined) return taggedReader(union, union.tagKey, format);
  const readers = union.variants.map((variant) => format.readerOf(variant));
  const choose = variantChooser(union, format);
  const refuse = (value: unknown, pass: Pass, depth: number): undefined => {
    const forms = readers.flatMap((read) => {
      const { misfit } = pass.isTrial ? {} : pass.attempt(read, value, depth);
      return misfit?.complaint && isOfOtherKind(misfit) ? misfit.complaint.message.replace("must be ", "") : [];
    });
    const complaint = mustBe([...new Set(forms)].join(" or ") || "of another type");
    return pass.misfit(() => `expected exactly one of ${describe(union)}, got ${show(value)}.`, complaint);
  };
  return (value, pass, depth) => {
    const { indexes, trial } = choose(value, pass, depth);
    if (indexes.length === 0) return refuse(value, pass, depth);
    const read = readers[indexes[0]];
    if (!pass.builds || indexes.length === 1)
      return trial ? pass.follow(read, value, depth, trial) : read(value, pass, depth);
    const inTurn = indexes.map((index) => readers[index]);
    return buildOnce(union, value, pass, () => firstThatFits(inTurn, value, pass, depth));
  };
}

/** What the builder of a union without labels brings along, so that a program with no such union is smaller. */
export function byValueAndByKeys(union: DeclaredUnion): LoosePicker & PlanningPicker {
  return { ...byValue(union), looseReader: unionReader, plan: planAsUnion };
}
