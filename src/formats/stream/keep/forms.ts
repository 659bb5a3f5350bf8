import { EncodeError } from "../../../base/errors/errors";
import { cached, sameItems } from "../../../base/support/collections";
import { isObject } from "../../../base/support/objects";
import { tried } from "../../../engine/codec/values/read-back";
import { stillBelongs } from "../../../engine/evolution/keep/carrying";
import { childrenOf, isReached, reachedFrom, wireOf } from "../../../engine/shape/children";
import type { Declared, DeclaredField, DeclaredStruct } from "../../../engine/shape/declared";
import { outline } from "../../../engine/shape/describe";
import type { Plan, StructPlan } from "../../../engine/shape/plan";
import { storedAlike, storedKey, storedTraits } from "../../../engine/shape/stored-key";
import { fieldValue } from "../../../engine/shape/struct";
import { type Kept, type KeptField, LACKING, type Layout, layoutWithout } from "./kept";
import { keptIn, unknownField } from "./stored-values";

/** A struct's plan under `"keep"`. Its objects get the layout, if there is one. */
export type KeepingPlan = StructPlan & { readonly layout?: () => Layout | undefined };

/** One way to write objects. It is made from types alone. */
export interface Form {
  /** For an object that keeps something, this is its declared struct with the kept fields added. */
  readonly type: Declared;
  readonly layout?: Layout;
  /** The site of each child. A form without sites holds its objects as they are declared. */
  readonly siteOf?: (child: number) => Site;
  /** The kept fields that stand in for the object's own, with those. */
  readonly restored?: readonly (readonly [KeptField, DeclaredField])[];
  /** The object is written as an untyped value. */
  readonly isUntyped?: boolean;
}

const isStruct = ({ kind }: Declared): boolean => kind === "struct" || kind === "polymorphic";
const isStructOrOpen = (type: Declared): boolean => isStruct(type) || type.kind === "untyped";

/** A field of a form, with all that lies in it down to the next structs. Each struct there may have several forms. */
export class Site {
  private readonly usual = new WeakMap<Declared, Forms>();
  private readonly layers = new WeakMap<Declared, Form>();

  /** The plan that read this field says which forms to expect. */
  constructor(readonly plan?: Plan) {}

  /** A collection is no more than a layer, so its items stand in this site too. */
  formOf(collection: Declared): Form {
    return cached(this.layers, collection, () => ({ type: collection, siteOf: () => this }));
  }

  /** What to expect where no plan says it. */
  usualFormsOf(type: Declared): Forms {
    return cached(this.usual, type, () => {
      const forms = new Forms();
      if (isStruct(type)) forms.add((type.isKept ? asHolder : asDeclared)(type));
      else forms.add(isReached(type, isStructOrOpen) ? this.formOf(type) : asDeclared(type));
      return forms;
    });
  }
}

export function plansInside(plan: Plan): Plan[] {
  if (plan.kind === "lazy") return plan.variesByStream ? [] : [plan.plan([])];
  return plan.kind === "converted" && plan.migration ? [] : childrenOf(plan);
}

const sites = new WeakMap<object, Site>();

/** All fields that hold one union have one site, or else the union would be spelt out for each. */
function siteFor(field: object, type: Declared, plan?: Plan): Site {
  const next = (each: Plan): Plan[] =>
    plansInside(each).filter((child) => child.kind === "struct" || plansInside(child).length > 0);
  let inner = plan ?? type;
  while (inner.kind !== "struct" && inner.kind !== "union" && next(inner).length === 1) [inner] = next(inner);
  return cached(sites, inner.kind === "union" ? inner : field, () => new Site(plan && inner));
}

/** Makes the form of each type once. */
function formsOf(make: (type: Declared) => Form): (type: Declared) => Form {
  const forms = new WeakMap<Declared, Form>();
  return (type) => forms.get(type) ?? cached(forms, type, () => make(type));
}

export const asDeclared = formsOf((type) => ({ type }));
export const asUntyped = formsOf((type) => ({ type, isUntyped: true }));

/** The form of a struct that has no layout itself, but holds objects that have. */
export const asHolder = formsOf((type) => {
  const own = (type as DeclaredStruct).fields.map((field) => siteFor(field, field.shape));
  return { type, siteOf: (child) => own[child] };
});

function formWithLayout(base: DeclaredStruct, layout: Layout): Form | null {
  const { stored, readAs, plan } = layout;
  if (readAs && !stillBelongs(readAs, base)) return null;
  if (base.form !== stored.form) {
    if (layout.fields.length === 0) return null;
    throw new EncodeError(
      `it keeps data that was stored as ${outline(stored)}, which has no place in ${outline(base)}.`,
    );
  }
  const asRead = new Map(readAs?.fields.map((field) => [field.name, field]));
  const plans = new Map(plan?.fields.map((field) => [field.key, field]));
  // If the object is written as another struct, a field that has another type there is written as that says.
  const isAsRead = ({ name, shape }: DeclaredField): boolean =>
    base === readAs || base.hasOwnKeys === true || (asRead.has(name) && storedAlike(asRead.get(name)!.shape, shape));
  const parts = new Map<string, [DeclaredField, Site]>();
  base.fields.forEach((field, index) => {
    const [read, narrowed] = [plans.get(field.key), layout.narrowed?.get(field.name)];
    const shape = narrowed && (!readAs || asRead.get(field.name)?.shape === field.shape) ? narrowed : field.shape;
    const get = base.split && ((_: unknown, all?: readonly unknown[]): unknown => all?.[index]);
    parts.set(field.name, [{ ...field, shape, get }, siteFor(read ?? field, shape, read?.shape)]);
  });
  const restored: [KeptField, DeclaredField][] = [];
  for (const kept of layout.fields) {
    const { name, type, restore } = kept;
    const [own] = parts.get(name) ?? [];
    if (!restore && !own) parts.set(name, [unknownField(kept), siteFor(kept, type)]);
    if (!restore || !own || !isAsRead(own)) continue;
    const get: DeclaredField["get"] = (value, all) => restore(fieldValue(own, value, all), keptIn(value));
    parts.set(name, [{ ...own, shape: type, get }, siteFor(kept, type)]);
    restored.push([kept, own]);
  }
  // In the stored order, a form that has lost nothing is the very type that the newer program wrote.
  const names = new Set([...stored.fields.map(({ name }) => name), ...parts.keys()]);
  const ordered = [...names].flatMap((name) => (parts.has(name) ? [parts.get(name) as [DeclaredField, Site]] : []));
  const { name, supertypes, polymorphic, overridden } = layout.standsIn && readAs?.name === base.name ? stored : base;
  const type = { ...base, name, supertypes, polymorphic, overridden, fields: ordered.map(([field]) => field) };
  return { type, layout, restored, siteOf: (child) => ordered[child][1] };
}

const formsByLayout = new WeakMap<Layout, WeakMap<Declared, Form | null>>();

/** The form of a struct for the objects of a layout, or `null` if what they keep does not belong to that struct. */
export function formOfLayout(base: DeclaredStruct, layout: Layout): Form | null {
  const byBase = cached(formsByLayout, layout, () => new WeakMap());
  return cached(byBase, base, () => formWithLayout(base, layout));
}

/**
 * The form to write after the program's edits. A field goes back to its declared type if its stored type cannot hold
 * today's value, or if `agrees` finds that another holder writes the same collection otherwise.
 */
export function formAfterEdits(
  base: DeclaredStruct,
  form: Form,
  kept: Kept,
  value: unknown,
  agrees?: (field: KeptField, current: object, restored: unknown, kept: Kept) => boolean,
): Form {
  const parts = base.split?.(value);
  let layout = kept.layout;
  for (const [field, own] of form.restored ?? []) {
    const current = fieldValue(own, value, parts);
    // If restoring throws, the writer does it again, and its error has a path.
    const restored = tried(() => field.restore?.(current, kept));
    if (
      restored === LACKING ||
      (field.isCollected && isObject(restored) && agrees?.(field, current as object, restored, kept) === false)
    )
      layout = layoutWithout(layout, field);
  }
  return layout === kept.layout ? form : (formOfLayout(base, layout) as Form);
}

const keys = new WeakMap<Form, string>();

/** Tells most forms apart at a glance. A declared struct comes first. */
const keyOf = (form: Form): string =>
  cached(keys, form, () => {
    const parts = [form.type, ...childrenOf(form.type)].map((type) => storedTraits(wireOf(type)));
    return form.siteOf ? JSON.stringify([Boolean(form.layout), parts]) : form.isUntyped ? "untyped" : "";
  });

/** An order that does not depend on where the objects stand, as canonical bytes need. */
export function compareForms(a: Form, b: Form): number {
  const [ours, theirs] = [a, b].map(
    keyOf(a) === keyOf(b) ? (form) => storedKey(form.layout?.stored ?? form.type) : keyOf,
  );
  return ours < theirs ? -1 : Number(ours > theirs);
}

/** The forms of one struct in one site. Two messages can declare one type, so a form may be replaced by an equal one. */
export class Forms {
  readonly all: Form[] = [];
  private readonly standIns = new Map<Form, Form>();
  private readonly byKey = new Map<string, Form[]>();

  constructor(private readonly expected?: () => Forms) {}

  /** Adds the form, or the equal one that is here or is expected, and returns which. A settled form is never replaced. */
  add(form: Form, isSettled = false): Form {
    const known = this.standIns.get(form);
    if (known && (known === form || !isSettled)) return known;
    const chosen = isSettled ? form : (this.equalTo(form) ?? this.expected?.().equalTo(form) ?? form);
    if (this.standIns.get(chosen) !== chosen) {
      cached(this.byKey, keyOf(chosen), () => []).push(chosen);
      this.all.push(chosen);
    }
    this.standIns.set(form, chosen).set(chosen, chosen);
    return chosen;
  }

  /** The forms to declare. As long as none is unexpected, that is all the expected ones, whichever objects occur. */
  toDeclare(): Form[] {
    const [all, expected] = [this.all, this.expected?.()];
    return expected && all.every((form) => expected.standIns.get(form) === form) ? expected.all : all;
  }

  private equalTo(form: Form): Form | undefined {
    const { layout } = form;
    const isEqual = (other: Form): boolean =>
      other === form ||
      (other.layout?.readAs === layout?.readAs &&
        sameItems(other.layout?.fields.map(nameOf), layout?.fields.map(nameOf)) &&
        storedAlike(other.layout?.stored ?? other.type, layout?.stored ?? form.type));
    return layout && this.byKey.get(keyOf(form))?.find(isEqual);
  }
}

const nameOf = ({ name }: KeptField): string => name;
const expectations = new WeakMap<Plan, Map<Declared, Forms>>();

/** The forms of the objects that a plan reads, by their declared structs. It does not look inside those. */
export function expectedOf(root: Plan): Map<Declared, Forms> {
  return cached(expectations, root, () => {
    const expected = new Map<Declared, Forms>();
    for (const plan of reachedFrom(root, (each) => (each.kind === "struct" ? [] : plansInside(each)))) {
      const base = plan.origin?.wanted;
      if (plan.kind !== "struct" || base?.kind !== "struct") continue;
      const layout = (plan as KeepingPlan).layout?.();
      cached(expected, base, () => new Forms()).add((layout && formOfLayout(base, layout)) || asDeclared(base));
    }
    return expected;
  });
}
