import { EncodeError, SchemaError } from "../../../base/errors/errors";
import { show } from "../../../base/errors/show";
import { cached } from "../../../base/support/collections";
import { isPlainData } from "../../../base/support/objects";
import { fromAnotherRelease } from "../../../engine/classes/releases";
import { sameType } from "../../../engine/codec/graph/same-type";
import { agree } from "../../../engine/codec/graph/walk";
import { typeOfPart } from "../../../engine/codec/values/parts";
import { stillBelongs } from "../../../engine/evolution/keep/carrying";
import { type Bounds, isOpen, Walk } from "../../../engine/evolution/keep/walk";
import { isReached } from "../../../engine/shape/children";
import type { Declared, DeclaredMapped, DeclaredStruct, DeclaredUntyped, Family } from "../../../engine/shape/declared";
import {
  asDeclared,
  asHolder,
  asUntyped,
  expectedOf,
  type Form,
  formAfterEdits,
  formOfLayout,
  Forms,
  Site,
} from "./forms";
import { carriedBy, isKept, type Kept, type KeptField, type Layout, type Origin } from "./kept";
import { refuseProxies } from "./proxies";
import { structFor } from "./shown";
import { looseKeptBy, plainDataIn, Untyping } from "./untyped";

/** With references: what is known of one object under one type. All its mentions must have the same form. */
interface Known {
  readonly type: Declared;
  readonly value: unknown;
  holders: (Known | undefined)[];
  /** Whether it has a layout, or holds an object that has. */
  leads?: boolean;
  form?: Form;
  untyped?: unknown;
  restored?: unknown;
}

interface Search {
  readonly test: (type: Declared, object: unknown) => boolean | undefined;
  isFound: boolean;
}

/** A typed value names its own declaration, so the forms that stand here need no list. */
const TYPED = /* @__PURE__ */ new Site();
const AS_TYPED = { siteOf: () => TYPED } as unknown as Form;
const closedTypes = new WeakSet<Declared>();

/** Finds out which forms the objects of a value have, and in which sites they stand. */
export class Survey {
  readonly found = new Map<Site, Map<Declared, Forms>>();
  /** The message that the first object with a layout came from. */
  origin: Origin | undefined;
  hasForms = false;
  hasData = false;
  readonly untyping: Untyping;
  private readonly conversions: Map<unknown, Map<unknown, unknown>> | undefined;
  private readonly known = new Map<unknown, Known[]>();
  private readonly targetTypes = new Map<unknown, Declared | undefined>();
  private readonly origins = new Set<Origin>();
  /** With references: the objects that are a part of something which is written untyped. */
  private readonly untyped = new Set<unknown>();
  private last: { type?: Declared; layout?: Layout; form?: Form | null; site?: Site; noted?: Form } = {};
  private readonly walk: Walk<Form>;
  private readonly finder: Walk<Search>;

  constructor(
    readonly root: Form,
    readonly any: DeclaredUntyped,
    private readonly references: boolean,
    private readonly bounds: Bounds,
  ) {
    this.conversions = references ? new Map() : undefined;
    const noteFor = (type: Declared, value: unknown): Known => (this.untyped.add(value), this.knownAs(type, value));
    this.untyping = new Untyping(any, references ? noteFor : undefined, (type, value) => this.toBase(type, value));
    const takesWhole = (union: Declared, value: unknown, holder: Form, child: number): boolean => {
      const site = holder.siteOf?.(child);
      if (!site || !this.holdsUntyped(union, value)) return false;
      this.enter(this.walk, this.formsAt(site, union).add(asUntyped(union)), value, holder, AS_TYPED);
      return true;
    };
    const visit = (place: Declared, value: unknown, holder: Form, child: number): void =>
      this.visit(place, value, holder.siteOf?.(child));
    this.walk = new Walk(bounds, this.conversions, visit, takesWhole);
    this.finder = new Walk(bounds, this.conversions, (place, object, search) => {
      const type = this.typeAt(place, object);
      const answer = search.isFound || (type.kind !== "untyped" && search.test(type, object));
      if (answer) search.isFound = true;
      else if (answer === undefined && !isOpen(type) && !(type as DeclaredStruct).isView)
        this.finder.enter(type, object, search);
    });
  }

  of(value: unknown): this {
    if (this.references) this.explore(value);
    this.walk.run(this.root.type, value, this.root);
    return this;
  }

  toBase(type: DeclaredMapped, value: unknown): unknown {
    return this.walk.toBase(type, value);
  }

  /** The forms of one type in one site. */
  formsAt(site: Site, place: Declared): Forms {
    const expected = (): Forms => {
      const plan = site === this.root.siteOf?.(0) ? this.origin?.plan : site.plan;
      return (plan && expectedOf(plan).get(place)) || site.usualFormsOf(place);
    };
    const byPlace = cached(this.found, site, () => new Map());
    return byPlace.get(place) ?? cached(byPlace, place, () => new Forms(expected));
  }

  /** The form of an object, which is noted for its site. */
  formAt(place: Declared, value: unknown, site: Site | undefined): Form {
    const type = this.typeAt(place, value);
    const known = this.references ? this.knownAs(type, value) : undefined;
    let form = known?.form ?? this.ownForm(type, value) ?? this.formByContents(type, value, site, known);
    // A shared object may have got its form under an equal type elsewhere. Taking that would declare one form twice here.
    if (known && form === asDeclared(form.type)) form = asDeclared(type);
    const { last } = this;
    if (site && site !== TYPED && place.kind !== "untyped" && (site !== last.site || form !== last.noted || known)) {
      const own = form;
      form = this.formsAt(site, place).add(form, known?.form !== undefined);
      if (form === own) [last.site, last.noted] = [site, form];
    }
    if (known) known.form = form;
    return form;
  }

  typedFormOf(family: Family, value: unknown): Form {
    return this.formAt(structFor(family, value, this.any), value, TYPED);
  }

  /** Whether plain data or an instance in `AnySchema` has to be written as a typed value, for what it keeps. */
  needsStruct(value: unknown): boolean {
    const kept = carriedBy(value);
    return isKept(kept) && (!isPlainData(value) || kept.hasData);
  }

  /** Kept data may point to an object of the program's own, which is then written as the type that it was read as. */
  private typeAt(place: Declared, value: unknown): Declared {
    return (place.isKept && this.targetTypes.get(value)) || place;
  }

  private visit(place: Declared, value: unknown, site: Site | undefined): void {
    const type = this.typeAt(place, value);
    const isSeen = this.references && this.knownAs(type, value).form !== undefined;
    const form = this.formAt(place, value, site);
    // Inside a struct that is written as declared, only a typed or an untyped value can keep anything.
    const isBarren = !form.siteOf && !form.isUntyped && !isReached(form.type, isOpen, undefined, closedTypes);
    if (!isSeen && !isBarren) this.enter(this.walk, form, value, form, AS_TYPED);
  }

  /** Goes on inside an object. `asTyped` is the holder to pass on with the struct of a typed value. */
  private enter<Holder>(
    walk: Walk<Holder>,
    { type, isUntyped }: Form,
    value: unknown,
    holder: Holder,
    asTyped: Holder,
  ): void {
    if (isUntyped) walk.part(this.any, this.untyping.of(type, value), asTyped, 0);
    else if (type.kind === "polymorphic") walk.part(structFor(type, value, this.any), value, asTyped, 0);
    else if (type.kind === "untyped" && this.needsStruct(value))
      walk.part(structFor(type.instances, value, this.any), value, asTyped, 0);
    else if (type.kind !== "struct" || !type.isView) walk.enter(type, value, isOpen(type) ? asTyped : holder);
  }

  /** The form that an object has because of what it carries itself. */
  private ownForm(type: Declared, value: unknown): Form | undefined {
    if (type.kind === "struct" && type.isKept) return asHolder(type);
    const kept = carriedBy(value);
    if (!isKept(kept)) return this.isUntyped(type, value) ? asUntyped(type) : undefined;
    if (this.references && this.isUntyped(type, value)) return asUntyped(type);
    if (type.kind !== "struct") return undefined;
    const { last } = this;
    if (last.type !== type || last.layout !== kept.layout)
      [last.type, last.layout, last.form] = [type, kept.layout, formOfLayout(type, kept.layout)];
    if (!last.form) return undefined;
    this.origin ??= kept.origin;
    if (kept.origin.targets.size > 0 && !this.origins.has(kept.origin)) {
      this.origins.add(kept.origin);
      for (const [target, itsType] of kept.origin.targets) this.targetTypes.set(target, itsType);
    }
    this.hasForms ||= !kept.isMark;
    this.hasData ||= kept.hasData;
    return last.form.restored?.length
      ? formAfterEdits(type, last.form, kept, value, this.references ? this.agrees : undefined)
      : last.form;
  }

  /** A shared collection of constants stays one object only if all its holders write it alike. If not, it is written as declared. */
  private readonly agrees = (field: KeptField, current: object, restored: unknown, kept: Kept): boolean => {
    const known = this.knownAs(field.type.kind === "optional" ? field.type.inner : field.type, current);
    const isAlone = this.known.get(current)?.length === 1 && !this.untyped.has(current);
    if ((known.restored ??= restored) === restored && (isAlone || !field.isUnknown?.(kept))) return isAlone;
    throw new EncodeError(
      `${show(field.name)} holds a shared collection, for which only one holder keeps an unknown constant. Copy it, or call dropKept.`,
    );
  };

  private isUntyped(type: Declared, value: unknown): boolean {
    const kept = looseKeptBy(value);
    if (!kept)
      return (
        this.references && this.untyped.has(value) && type.kind !== "untyped" && !(type as DeclaredStruct).hasOwnKeys
      );
    if (!kept.entries) throw new SchemaError(fromAnotherRelease("The data that this object keeps"));
    const struct = type.kind === "polymorphic" ? type.variantOf(value) : type;
    if (struct.kind === "struct" ? !stillBelongs(kept.readAs, struct) : struct.kind !== "untyped") return false;
    if (this.references) this.writeUntyped(kept.entries);
    return (this.hasForms = this.hasData = true);
  }

  private writeUntyped(root: unknown): void {
    if (!this.untyped.has(root)) for (const each of plainDataIn([root])) this.untyped.add(each);
  }

  /** A struct that leads to nothing kept is written as declared, so that the newer program migrates it like any old data. */
  private formByContents(type: Declared, value: unknown, site: Site | undefined, known: Known | undefined): Form {
    if (!site || isOpen(type)) return asDeclared(type);
    if (type.kind === "struct")
      return (known?.leads ?? this.finds(type, value, this.hasForm)) ? asHolder(type) : asDeclared(type);
    if (known?.leads) return site.formOf(type);
    // Another holder of this collection may be written as declared.
    return known && known.holders.length > 1 && !type.isKept ? asDeclared(type) : site.usualFormsOf(type).all[0];
  }

  /** No variant of a union can be untyped, since no reader could tell which it is. So then the whole value is. */
  holdsUntyped(union: Declared, value: unknown): boolean {
    const variant = typeOfPart(union, value, 0);
    if (variant.kind === "struct" && variant.form !== "wrapper") return this.isUntyped(variant, value);
    return this.finds(
      variant,
      value,
      (type, object) => this.isUntyped(type, object) || (type.kind === "struct" ? false : undefined),
    );
  }

  private readonly hasForm: Search["test"] = (type, object) =>
    (this.references ? this.knownAs(type, object).leads : undefined) ?? (this.ownForm(type, object) ? true : undefined);

  /** Whether `test` is true of an object in the value. The search goes inside those of which it says nothing. */
  private finds(root: Declared, value: unknown, test: Search["test"]): boolean {
    const search = { test, isFound: false };
    this.finder.run(root, value, search);
    return search.isFound;
  }

  private knownAs(type: Declared, value: unknown): Known {
    const all = this.known.get(value) ?? [];
    let known = all.find((each) => each.type === type || agree(sameType, each.type, type));
    if (known) return known;
    known = { type, value, holders: [] };
    // A conversion may store a primitive as a struct, and that has no identity.
    if (typeof value === "object") this.known.set(value, all.concat(known));
    return known;
  }

  /** With references, objects may hold each other. So this first finds all of them, and then those that lead to a layout. */
  private explore(root: unknown): void {
    const walk = new Walk<Known | undefined>(this.bounds, this.conversions, (place, value, holder) => {
      // Kept data holds this object untyped, so its other holders have to write it so too.
      if (place.kind === "untyped" && this.targetTypes.has(value)) this.writeUntyped(value);
      const known = this.knownAs(this.typeAt(place, value), value);
      if (known.holders.length > 0) return void known.holders.push(holder);
      // A first `push` would reserve room for many more.
      known.holders = [holder];
      this.enter(walk, this.ownForm(known.type, value) ?? asDeclared(known.type), value, known, undefined);
    });
    walk.run(this.root.type, root, undefined);
    refuseProxies([...this.targetTypes.keys()], [...this.known.keys()]);
    const all = [...this.known.values()].flat().filter(({ holders }) => holders.length > 0);
    const leading = all.filter(
      (known) => (known.leads = known.type.kind !== "untyped" && this.ownForm(known.type, known.value) !== undefined),
    );
    for (const { holders } of leading)
      for (const holder of holders) if (holder && !holder.leads) leading.push(Object.assign(holder, { leads: true }));
  }
}
