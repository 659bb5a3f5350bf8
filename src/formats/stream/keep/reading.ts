import type { ByteReader } from "../../../base/bytes/reader";
import { show } from "../../../base/errors/show";
import { type Carried, KEPT_BYTES } from "../../../base/support/kept";
import { isBuiltIn, isObject, isPlainData } from "../../../base/support/objects";
import type { OnBuilt } from "../../../engine/codec/graph/read";
import { cannotKeep } from "../../../engine/evolution/keep/carrying";
import { findKept, REPLACERS } from "../../../engine/evolution/keep/finding";
import type { LooseKept } from "../../../engine/evolution/keep/loose";
import { isOpen } from "../../../engine/evolution/keep/walk";
import { visitsOf } from "../../../engine/evolution/loose/identity";
import type { Pass } from "../../../engine/evolution/loose/pass";
import type { UntypedKeeper } from "../../../engine/evolution/loose/untyped";
import type { ReadSettings } from "../../../engine/shape/building";
import { isReached } from "../../../engine/shape/children";
import type { Declared } from "../../../engine/shape/declared";
import type { Plan } from "../../../engine/shape/plan";
import type { Read } from "../../../engine/shape/wire";
import { attach, carriedBy, Kept, type Layout, type Origin } from "./kept";
import { plainDataIn, Untyping } from "./untyped";

/** What is left to do once the value that is being read is complete. */
export class Keeping implements UntypedKeeper {
  readonly origin: Origin;
  /** Code of the user's may replace the objects that kept data belongs to, so all of it is looked for at the end. */
  readonly toFind: Carried[] = [];
  readonly toMark = new Map<Layout, unknown[]>();
  /** Whether an object has got a stored type to be written as, even if that holds nothing unknown. */
  hasKept = false;
  /** With references: what each untyped object was read as, by type. */
  readonly visits = new Set<Map<Declared, Map<unknown, { result: unknown }>>>();
  /** With references: the work that needs all objects to exist. */
  readonly waiting: (() => void)[] | undefined;

  constructor(plan: Plan, references: boolean) {
    this.origin = { plan, targets: new Map() };
    this.waiting = references ? [] : undefined;
  }

  whenComplete(work: () => void): void {
    if (this.waiting) this.waiting.push(work);
    else work();
  }

  write(type: Declared, value: unknown): unknown {
    return new Untyping().of(type, value);
  }

  forTyping(value: unknown): unknown {
    const layout = (carriedBy(value) as Kept | undefined)?.layout;
    if (!layout?.isShown) return value;
    // With references, such an object gets its properties only after all types have read theirs.
    if (this.waiting)
      throw cannotKeep(`with references, the unknown class ${show(layout.stored.name)} is read as a type`);
    return layout.stored.form === "wrapper" ? (value as { value: unknown }).value : value;
  }

  takeOver(pass: Pass): void {
    for (const kept of pass.kept) this.toFind.push(kept);
    if (pass.settings.graph) this.visits.add(visitsOf(pass).byType);
  }
}

/** While bytes are being read, the settings are the reader itself. */
export const keepingOf = (settings: ReadSettings): Keeping => (settings as ByteReader).message?.keeping as Keeping;

/** With references, a kept part of an untyped value may point to an object of which the program has got a typed copy. */
function refuseStaleCopies({ toFind, visits }: Keeping): void {
  const reached = plainDataIn(toFind.flatMap((kept) => (kept as LooseKept).entries ?? []).map(([, item]) => item));
  for (const byValue of [...visits].flatMap((byType) => [...byType.values()]))
    for (const [stored, { result }] of byValue) if (result !== stored && reached.has(stored)) throw pointsToReplaced();
}

const pointsToReplaced = (): Error =>
  cannotKeep(`an unknown field points to an object that its type, ${REPLACERS} replaces`);

/** A date or a typed array is written in one way wherever it stands, so it needs no type of its own. */
const isTarget = (value: unknown): value is object =>
  isObject(value) && !isBuiltIn(value, "Date") && !ArrayBuffer.isView(value);

const onBuilt: OnBuilt = (targets, reader) => {
  const keeping = keepingOf(reader);
  for (const target of targets.filter(isTarget)) keeping.origin.targets.set(target, undefined);
  for (const work of keeping.waiting ?? []) work();
};

const runsUserCode = (type: Declared): boolean =>
  type.migrations !== undefined ||
  (type.kind === "struct" ? type.build.how !== "literal" : type.kind === "mapped" || isOpen(type));

/** Reads a whole value by a plan that keeps, and refuses it if some of what is kept would not be written again. */
export function keepingReader(
  wanted: Declared,
  plan: Plan,
  any: Declared,
  references: boolean,
  readerWith: (onBuilt: OnBuilt) => Read,
): Read {
  const read = readerWith(onBuilt);
  const mayReplace = references || isReached(wanted, runsUserCode);
  return (r, depth) => {
    const keeping = (r.message.keeping = new Keeping(plan, references));
    let value: unknown;
    try {
      value = read(r, depth);
    } finally {
      r.message.keeping = undefined;
    }
    const { toFind, toMark, origin } = keeping;
    if (toFind.length === 0 && !keeping.hasKept) return value;
    for (const [layout, objects] of toMark) {
      const mark = new Kept(layout, [], origin);
      for (const object of objects) if (!carriedBy(object)) attach(object, mark);
    }
    if (!mayReplace) return value;
    if (keeping.visits.size > 0) refuseStaleCopies(keeping);
    const types = findKept(wanted, value, toFind, { key: KEPT_BYTES, any, bounds: r, references });
    for (const target of origin.targets.keys()) {
      const type = types
        .get(target)
        ?.find(({ kind }) => (kind === "untyped" ? isPlainData(target) : kind !== "polymorphic"));
      if (type) origin.targets.set(target, type);
      else if (!types.has(target)) throw pointsToReplaced();
    }
    return value;
  };
}
