import { cached } from "../../../base/support/collections";
import { changedWhileWritten } from "../../../engine/codec/values/contents";
import { pickerOf } from "../../../engine/codec/variants/choice";
import { type Bounds, hasPlaces, isOpen, isPlace } from "../../../engine/evolution/keep/walk";
import { childrenOf, mapChildren } from "../../../engine/shape/children";
import type { Declared, DeclaredMapped, DeclaredStruct, DeclaredUntyped, Family } from "../../../engine/shape/declared";
import { withLazyList } from "../../../engine/shape/plan";
import { FORMS_MARK } from "../../../engine/shape/stored";
import { asDeclared, asUntyped, compareForms, type Form, Site } from "./forms";
import { type Box, boxed } from "./stored-values";
import { Survey } from "./survey";
import { looseKeptBy } from "./untyped";

const WITH_FORMS = { hasForms: true, unrefined: undefined };

function unionOf(forms: readonly Declared[], pick: (value: unknown) => number): Declared {
  return { kind: "union", variants: [...forms, FORMS_MARK], pickerFor: () => ({ pick }), hasForms: true };
}

/** Makes the type that writes the values in which a survey finds the same forms in the same sites. */
class Extension {
  /** The survey of the value that is being written. */
  survey!: Survey;
  private readonly bySite = new Map<Site | undefined, Map<Declared, Declared>>();
  private readonly byForm = new WeakMap<Form, Declared>();
  private readonly conversions = new Map<unknown, DeclaredMapped["toBase"]>();

  typeAt(type: Declared, site: Site | undefined): Declared {
    if (!hasPlaces(type)) return type;
    const known = cached(this.bySite, site, () => new Map());
    return cached(known, type, () => (isPlace(type) ? this.place(type, site) : this.layer(type, site)));
  }

  private layer(type: Declared, site: Site | undefined): Declared {
    const places = type.hasForms ? childrenOf(type).slice(0, -1).flatMap(childrenOf) : [];
    if (site && places.length > 0 && places.every((each) => isPlace(each) && !isOpen(each)))
      return this.keptChoice(places, site);
    const layer = { ...mapChildren(type, (child) => this.typeAt(child, site)), ...WITH_FORMS };
    if (type.kind === "union") {
      // The declared variants decide, since the forms have fields that no object shows.
      const typed = { ...layer, pickerFor: () => ({ pick: pickerOf(type).pick }) } as Declared;
      const pick = (value: unknown): number => Number(this.survey.holdsUntyped(type, value));
      return site && this.survey.found.get(site)?.has(type)
        ? unionOf([typed, this.typeOf(asUntyped(type))], pick)
        : typed;
    }
    if (type.kind !== "mapped" || type.isBox) return layer;
    const toBase = cached(this.conversions, type.toBase, () => (value) => this.survey.toBase(type, value));
    return { ...layer, toBase } as Declared;
  }

  private place(place: Declared, site: Site | undefined): Declared {
    if (!site || place.kind === "untyped") return this.typeOf(asDeclared(place));
    return this.choice([place], site, (value) => this.survey.formAt(place, value, site));
  }

  /** Kept data may have a union of forms itself. The forms that its objects have now replace those, or each trip would nest them. */
  private keptChoice(places: readonly Declared[], site: Site): Declared {
    const formOf = (box: unknown): Form => this.survey.formAt(places[(box as Box).variant], (box as Box).boxed, site);
    return this.choice(places, site, formOf, (type) => boxed(type));
  }

  private choice(
    places: readonly Declared[],
    site: Site,
    formOf: (value: unknown) => Form,
    wrap = (type: Declared) => type,
  ): Declared {
    const forms = [...new Set(places.flatMap((place) => this.survey.formsAt(site, place).toDeclare()))].sort(
      compareForms,
    );
    const [types, indexes] = [
      forms.map((form) => wrap(this.typeOf(form))),
      new Map(forms.map((form, index) => [form, index])),
    ];
    return types.length === 1
      ? types[0]
      : unionOf(types, (value) => indexes.get(formOf(value)) ?? changedWhileWritten());
  }

  /** The type of a form, with the types of the objects that it holds. */
  private typeOf(form: Form): Declared {
    return cached(this.byForm, form, (): Declared => {
      const { type, siteOf } = form;
      const untyped = (value: unknown): unknown => this.survey.untyping.of(type, value);
      if (form.isUntyped)
        return { kind: "mapped", base: this.typeAt(this.survey.any, undefined), toBase: untyped, fromBase: untyped };
      if (type.kind === "untyped") {
        const standIn = (value: unknown): unknown =>
          looseKeptBy(value) ? untyped(value) : this.survey.needsStruct(value) && value;
        return { ...type, instances: this.typeAt(type.instances, undefined) as Family, standIn };
      }
      if (type.kind === "polymorphic") {
        const variantOf = (value: unknown): DeclaredStruct =>
          this.typeOf(this.survey.typedFormOf(type, value)) as DeclaredStruct;
        return { ...type, base: undefined, variantOf, writesKept: true };
      }
      const withChildren = (): Declared => {
        let child = 0;
        return mapChildren(type, (each) => this.typeAt(each, siteOf?.(child++)));
      };
      if (type.kind !== "struct") return { ...withChildren(), ...WITH_FORMS };
      // A struct's fields wait until they are needed, because the struct may hold itself.
      const fields = (): DeclaredStruct["fields"] => (withChildren() as DeclaredStruct).fields;
      return type.isView ? type : withLazyList({ ...type, ...WITH_FORMS }, "fields", fields);
    });
  }
}

const numbers = new WeakMap<object, number>();
let count = 0;
const numberOf = (object: object | undefined): number => (object ? cached(numbers, object, () => ++count) : 0);

/** A text that is equal for two surveys if one type can write both values. It lists the forms that were not expected. */
function signatureOf({ found, origin }: Survey): string {
  const lines = [String(numberOf(origin?.plan))];
  for (const [site, byPlace] of found)
    for (const [place, forms] of byPlace)
      if (forms.toDeclare() === forms.all)
        lines.push(`${numberOf(site)} ${numberOf(place)} ${forms.all.map(numberOf).sort()}`);
  return lines.sort().join();
}

/** Each takes generated code, so only this many are remembered for a type. */
const MAX_EXTENSIONS = 32;

/** Writes the values of one type together with the data that they keep. */
export class KeptWriting {
  private readonly root: Form;
  private readonly extensions = new Map<string, Extension>();

  constructor(
    type: Declared,
    private readonly any: DeclaredUntyped,
    private readonly references: boolean,
  ) {
    const site = new Site();
    this.root = { type, siteOf: () => site };
  }

  /** Calls `write` with the type for this value, unless it keeps nothing that this type would write. */
  run(value: unknown, bounds: Bounds, write: (type: Declared, hasData: boolean) => void): void {
    const { root, extensions } = this;
    const survey = new Survey(root, this.any, this.references, bounds).of(value);
    if (!survey.hasForms) return;
    if (extensions.size > MAX_EXTENSIONS) extensions.clear();
    const extension = cached(extensions, signatureOf(survey), () => new Extension());
    // A getter may serialize another value of this type meanwhile.
    const outer = extension.survey;
    extension.survey = survey;
    try {
      write(extension.typeAt(root.type, root.siteOf?.(0)), survey.hasData);
    } finally {
      extension.survey = outer;
    }
  }
}
