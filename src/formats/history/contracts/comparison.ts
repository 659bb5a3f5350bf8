import type { Step } from "../../../base/errors/path";
import { show } from "../../../base/errors/show";
import { cached } from "../../../base/support/collections";
import { equalValues } from "../../../engine/shape/equal-values";
import type { Constant, ConstantsForm, Contract, Form, Part } from "../../value/contract";
import {
  type Alternative,
  alternativesOf,
  constantFor,
  isAny,
  signatureOf,
  tagIn,
  wordsFor,
  wordsForAll,
} from "./alternatives";
import { CONVERT, type Exchange, mismatch, type Outcome, type Pair, type Problem } from "./exchange";
import { brokenKeywords, compareConstants, compareConstantToLeaf, compareLeaves, sendsText } from "./leaves";
import { ObjectComparison, sentFields } from "./objects";
import { optionProblems } from "./options";
import { rivalries, type Sent } from "./rivals";
import { conflictOf, sharesJsonType } from "./variants";

export interface PlacedProblem extends Problem {
  readonly steps: readonly Step[];
  /** The tag of the nearest variant or subclass around it. */
  readonly variant?: string;
}

const only = (...problems: Problem[]): Outcome => ({ problems, inner: [] });

/** Finds what a reader would refuse or misread of all the JSON that a sender may send. */
class Comparison {
  private readonly homes = new Map<Part, Map<Part, Alternative>>();
  private readonly singleConstants = new Map<Form, Form[]>();

  constructor(private readonly exchange: Exchange) {}

  /** The problems of a pair and of all that lies inside it. Each is reported on the shortest path to it. */
  problemsOf(root: Pair): PlacedProblem[] {
    const found: PlacedProblem[] = [];
    const met = new Map<Part, Map<Part, Set<string>>>();
    const isNew = (sent: Part, wanted: Part, variety = ""): boolean => {
      const varieties = cached(
        cached(met, sent, () => new Map()),
        wanted,
        () => new Set<string>(),
      );
      return varieties.size < varieties.add(variety).size;
    };
    /** The objects that have found their home, by the variants on both sides. A large family stands in many places. */
    const settled = new Map<string, Set<Form>>();
    const queue: [Pair, Pick<PlacedProblem, "steps" | "variant">][] = [[root, { steps: [] }]];
    for (const [pair, place] of queue) {
      const variety = [pair.isDistinct, pair.cannotKeep, pair.hasKey].map(Boolean).join();
      if (!isNew(pair.sent, pair.wanted, variety)) continue;
      const at = (step: Step | undefined): readonly Step[] =>
        step === undefined ? place.steps : [...place.steps, step];
      const add = ({ problems, inner }: Outcome, variant = place.variant): void => {
        for (const problem of problems) found.push({ ...problem, steps: at(problem.step), variant });
        for (const next of inner) queue.push([next, { steps: at(next.step), variant }]);
      };
      const [offered, readers] = [pair.sent, pair.wanted].map((part) => alternativesOf(part, pair.hasKey === true));
      const senders = offered.filter(({ isOld }) => !isOld);
      // Input may have the form that a migration converts. No codec writes that.
      const all = (this.exchange.io === "input" ? offered : senders).flatMap((each) => this.split(each));
      const signature = [offered, readers]
        .map((side) => signatureOf(side.map(({ form }) => form)) + side.map(({ isConverted }) => isConverted))
        .join(" ");
      const atHome = cached(settled, signature, () => new Set());
      for (const sent of all.filter(({ form }) => !atHome.has(form))) {
        const { form } = sent;
        const home = this.homeOf(sent, readers, pair);
        if (!home) {
          add(only(this.homeless(form, readers)));
          continue;
        }
        if (form.kind === "object") atHome.add(form);
        if (form.kind !== "object" || isNew(form, home.form)) {
          const { problems, inner } = this.compare(form, home.form, pair);
          const judged = problems.map((problem) =>
            problem.fallsBack && isSomeNameGone(senders, readers) ? { ...problem, isNews: false } : problem,
          );
          add({ problems: judged, inner }, senders.length > 1 ? tagOf(form) : undefined);
        }
        if (!sent.whole.isOld) add(only(...rivalries(sent, home, { senders, readers }, this.exchange)));
        if (this.exchange.io === "input") add(only(...changedConversion(sent.whole, home)));
      }
      // An old reader may take a new constant for one of its own, by an alias or by its name.
      if (pair.isDistinct || this.exchange.io === "output") add(only(...collisions(all, readers, pair)));
    }
    return found;
  }

  private split(whole: Alternative): Sent[] {
    const { form } = whole;
    if (form.kind !== "constants") return [{ form, whole }];
    const spellings = (constant: Constant): Constant[] => {
      const aliases = (this.exchange.io === "input" && constant.aliases) || [];
      const own = aliases.filter((alias) => constantFor(form, alias) === constant && alias !== constant.json);
      return [constant, ...own.map((json) => ({ json, name: constant.name, standsIn: true }))];
    };
    const singles = cached(this.singleConstants, form, (): Form[] =>
      form.constants.flatMap(spellings).map((each) => ({ kind: "constants", constants: [each] })),
    );
    return singles.map((single) => ({ form: single, whole }));
  }

  /** The variant that is meant to read the form. If none reads all of it, this is the one to blame. */
  private homeOf({ form, whole }: Sent, readers: readonly Alternative[], pair: Pair): Alternative | undefined {
    const { exchange } = this;
    const ofItsType = readers.filter((each) => sharesJsonType(form, each.form, exchange));
    const conflicts = ofItsType.map((each) => conflictOf(form, each.form, exchange));
    const withItsTag = ofItsType.filter((_, index) => !conflicts[index]);
    const takers = withItsTag.length > 0 ? withItsTag : ofItsType.filter((_, index) => conflicts[index]?.hasFallback);
    if (takers.length < 2) return takers[0];
    const unchanged = takers.find((each) => equalValues(whole.form, each.form) && (!whole.isOld || each.isOld));
    if (unchanged) return unchanged;

    const namesakes = takers.filter((each) => isNamesake(form, each.form));
    // A class has to stay that class. Any other form may go to whichever variant reads it.
    const candidates =
      form.kind === "object" && namesakes.length > 0 ? namesakes : [...new Set([...namesakes, ...takers])];
    const byWanted = cached(this.homes, form, () => new Map<Part, Alternative>());
    if (!byWanted.has(pair.wanted)) {
      // A recursive type meets this choice again while it is being made.
      byWanted.set(pair.wanted, candidates[0]);
      const problems = candidates.map((each) =>
        this.problemsOf({ ...pair, hasKey: false, sent: form, wanted: each.form }),
      );
      const counts = problems.map(({ length }) => length);
      const onlyNews = problems.findIndex((found) => exchange.io === "output" && found.every(({ isNews }) => isNews));
      const fewest = counts.indexOf(Math.min(...counts));
      byWanted.set(pair.wanted, candidates[counts[fewest] > 0 && onlyNews >= 0 ? onlyNews : fewest]);
    }
    return byWanted.get(pair.wanted);
  }

  private homeless(sent: Form, readers: readonly Alternative[]): Problem {
    const conflict = readers.map(({ form }) => conflictOf(sent, form, this.exchange)).find(Boolean);
    if (!conflict)
      return mismatch(wordsFor(sent), wordsForAll(readers.flatMap(({ form, isOld }) => (isOld ? [] : form))));
    const { source, target } = conflict;
    const [ours, theirs] = [source, target].map(tagIn) as ConstantsForm[];
    const [problem] = compareConstants(ours.constants[0], theirs, target.tag === "class" ? "subclass" : "variant");
    return { ...problem, step: source.key };
  }

  private compare(sent: Form, wanted: Form, pair: Pair): Outcome {
    const { exchange } = this;
    if (sent.kind === "constants" && wanted.kind === "constants")
      return only(...compareConstants(sent.constants[0], wanted).map((problem) => this.inCollection(problem, pair)));
    if (sent.kind === "constants" && wanted.kind === "leaf")
      return only(...compareConstantToLeaf(sent.constants[0], wanted, exchange));
    if (sent.kind === "leaf" && wanted.kind === "leaf") return only(...compareLeaves(sent, wanted, exchange));
    if (sent.kind === "object" && wanted.kind === "object" && (sent.layout === "tuple") === (wanted.layout === "tuple"))
      return new ObjectComparison(sent, wanted, exchange).compare();
    if (sent.kind === "list" && wanted.kind === "list" && sent.name === wanted.name) {
      const isDistinct = sent.name === "set";
      const items = { sent: sent.item, wanted: wanted.item, step: null, isDistinct, cannotKeep: pair.cannotKeep };
      return { problems: brokenKeywords(sent, wanted, exchange), inner: [items] };
    }
    if (sent.kind === "dictionary" && wanted.kind === "dictionary" && sent.name === wanted.name) {
      const keys = { sent: sent.key, wanted: wanted.key, step: null, isDistinct: true, cannotKeep: true };
      return { problems: [], inner: [keys, { sent: sent.value, wanted: wanted.value, step: null, cannotKeep: true }] };
    }
    const inner = isAny(wanted) && this.partsAsAny(sent, wanted);
    if (inner) return { problems: [], inner };
    // An array may have what a set or a typed array refuses. The other way round, only the kind of the value changes.
    const isRead = isAny(wanted) || (sent.kind === "list" && wanted.kind === "list" && wanted.name === "array");
    return only(mismatch(wordsFor(sent), wordsFor(wanted), isRead ? "dropped" : "unreadable"));
  }

  /** What lies inside a container that `AnySchema` gives as it is. */
  private partsAsAny(sent: Form, wanted: Form): Pair[] | undefined {
    if (sendsText(this.exchange)) return undefined;
    if (sent.kind === "list" && sent.name === "array") return [{ sent: sent.item, wanted, step: null }];
    if (sent.kind === "dictionary" && sent.name === "record") return [{ sent: sent.value, wanted, step: null }];
    if (sent.kind !== "object" || sent.name !== undefined) return undefined;
    const fields = sentFields(sent, this.exchange);
    const hasNulls = this.exchange.sender.nulls === "absent";
    const isAsSent = fields.every(
      ({ property, aliases, missing }) => !property && !aliases && (!missing || (missing === "undefined" && !hasNulls)),
    );
    return isAsSent
      ? fields.map(({ key, part }) => ({ sent: part, wanted, step: key, hasKey: !sent.layout }))
      : undefined;
  }

  /** A fallback does not help where it would make two values one, or where `"keep"` could not keep the constant. */
  private inCollection(problem: Problem, { isDistinct, cannotKeep }: Pair): Problem {
    if (!problem.fallsBack || !(isDistinct || (cannotKeep && this.exchange.reader.unknownFields === "keep")))
      return problem;
    const why = isDistinct ? "beside another that is read as the fallback" : 'here, where "keep" cannot keep it';
    return { ...problem, kind: "unreadable", what: `the ${problem.subject} would be refused ${why}.`, isNews: false };
  }
}

const isNamesake = (a: Form, b: Form): boolean => "name" in a && "name" in b && a.kind === b.kind && a.name === b.name;

/** The constants that a form is, or the tag that it has. */
const constantsIn = (form: Form): ConstantsForm | undefined =>
  form.kind === "object" ? form.fields.map(tagIn).find(Boolean) : form.kind === "constants" ? form : undefined;

const tagOf = (form: Form): string | undefined =>
  form.kind === "object" ? constantsIn(form)?.constants[0].json?.toString() : undefined;

/** Whether the reader knows a constant or a tag that is not sent any more. A new one may then be that one, renamed. */
function isSomeNameGone(senders: readonly Alternative[], readers: readonly Alternative[]): boolean {
  const sent = new Set(senders.flatMap(({ form }) => constantsIn(form)?.constants.map(({ json }) => json) ?? []));
  return readers.some(({ form, isOld }) => {
    const known = isOld ? undefined : constantsIn(form);
    return known?.constants.some(({ json }) => json !== null && json !== known.fallback && !sent.has(json));
  });
}

/** Nothing says what a function does. But where one comes or goes, the same JSON gives another value. */
function changedConversion(sent: Alternative, home: Alternative): Problem[] {
  if (home.isOld || (!sent.isOld && !sent.isConverted === !home.isConverted)) return [];
  const [subject, what] = sent.isOld
    ? ["migration gone", "would be read without its migration"]
    : home.isConverted
      ? ["conversion added", "would be converted by a new .map()"]
      : ["conversion gone", "would be read without its .map()"];
  const remedy = "Keep the type as it was, unless the value means the same.";
  return [{ kind: "dropped", subject, what: `${wordsFor(sent.form)} ${what}.`, remedy }];
}

/** Two constants that would be read as one. A set and the keys of a map refuse that. */
function collisions(all: readonly Sent[], readers: readonly Alternative[], { isDistinct }: Pair): Problem[] {
  const first = new Map<Constant, Constant>();
  return all.flatMap(({ form, whole }): Problem[] => {
    const sent = form.kind === "constants" && form.constants[0];
    // An alias is read as the same value as its constant by design.
    if (!sent || whole.isOld || !(whole.form as ConstantsForm).constants.includes(sent)) return [];
    const [read] = readers.flatMap(
      (each) => (each.form.kind === "constants" && constantFor(each.form, sent.json)) || [],
    );
    const other = read ? cached(first, read, () => sent) : sent;
    if (other.json === sent.json) return [];
    const refusal = isDistinct ? ", so JSON that has both would be refused" : "";
    const what = `${show(other.json)} and ${show(sent.json)} would be read as one value${refusal}.`;
    return [
      { kind: isDistinct ? "unreadable" : "dropped", subject: `constant ${show(sent.json)}`, what, remedy: CONVERT },
    ];
  });
}

/** What a reader with one contract would refuse or misread of the JSON that keeps to another. */
export function problemsBetween(sender: Contract, reader: Contract, io: Exchange["io"]): PlacedProblem[] {
  // A client reads JSON, whatever text its server takes as input.
  const exchange = {
    io,
    sender: sender.options,
    reader: { ...reader.options, ...(io === "output" && { coerce: false }) },
  };
  return [
    ...optionProblems(exchange).map((problem) => ({ ...problem, steps: [] })),
    ...new Comparison(exchange).problemsOf({ sent: sender.root, wanted: reader.root, cannotKeep: true }),
  ];
}
