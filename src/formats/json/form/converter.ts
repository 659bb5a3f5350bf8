import { cached } from "../../../base/support/collections";
import { type Properties, setProperty } from "../../../base/support/objects";
import { makerOf } from "../../../engine/codec/values/absence";
import type { Pass } from "../../../engine/evolution/loose/pass";
import type { LooseStruct } from "../../../engine/evolution/loose/struct";
import { tagFieldOf } from "../../../engine/evolution/loose/unions";
import type { Declared, DeclaredStruct, DeclaredUnion, Family } from "../../../engine/shape/declared";
import { namedField } from "../../../engine/shape/struct";
import type { JsonEngine } from "../engine";
import { isNullable } from "../forms";
import { currentTag } from "../tags";
import { Blanks } from "./blanks";
import { type Candidate, choose, ruledOut } from "./choice";
import { endsHere, Entries, type Entry, grouped, hasArrived, hasKeys, isSeveral, nextStepKeeping } from "./entries";
import { LEFT_BLANK, NOT_ONE_VALUE, type SenderIndexes, UNCLEAR_ITEMS, VALUE_BESIDE_PARTS } from "./issues";
import { itemsOf, namesNoField } from "./items";
import { FieldKeys, keysOf, stepIntoRecord } from "./keys";
import { emptyValueOf, type Group, isAlways, isIndexed, isListWithoutBooleans, layoutOf } from "./layout";
import { isBlank, singleValue, valueAsSent } from "./values";

const ORDINARY = { writable: true, enumerable: true, configurable: true };

/** Turns one form into the data that the reader of a type takes. Text stays text, for that reader to coerce. */
export class FormConverter {
  readonly indexes: SenderIndexes = new Map();
  private readonly entries = new Entries();
  private readonly blanks: Blanks;
  /**
   * While the variants of a union are compared: what the unions inside it have chosen, by their entries. Else each
   * level of unions would double the work.
   */
  private choices: Map<Declared, Map<string, Candidate>> | undefined = undefined;
  /** The objects that are being made from no entries. One that holds itself must not be made without end. */
  private readonly openUnsent = new Set<Declared>();
  /** Counts the booleans and collections that were not sent. */
  private emptied = 0;

  constructor(
    private readonly engine: JsonEngine,
    private readonly pass: Pass,
  ) {
    this.blanks = new Blanks(engine, pass.settings);
  }

  convert(type: Declared, input: unknown, depth: number): unknown {
    return this.value(type, [this.entries.root(input)], depth);
  }

  /** The data for the entries that were sent for one place. `undefined` is a missing key. */
  private value(type: Declared, sent: readonly Entry[], depth: number, hasDefault = false): unknown {
    const layout = layoutOf(type);
    const { groups, leaves } = layout;
    const hasParts = sent.some((entry) => !endsHere(entry) || hasKeys(entry.value));
    if (hasParts) return groups.length > 0 ? this.chosen(type, sent, depth).data : NOT_ONE_VALUE;
    const takesSeveral = groups.some(isIndexed);
    const isSingle = sent.length === 1 && hasArrived(sent[0]) && !isSeveral(sent[0].value);
    if (takesSeveral && !isSingle) return this.chosen(type, sent, depth).data;
    const value = singleValue(sent, layout);
    // React Hook Form gives `false` for a group of checkboxes of which none is ticked.
    if (value === false && isAlways(layout, isListWithoutBooleans)) return [];
    const data = isBlank(value) ? this.blanks.dataFor(type, value, hasDefault) : value;
    // One value is an array of one. So is a blank that the array itself has no meaning for.
    const isItem = takesSeveral && leaves.length === 0 && (isBlank(value) ? value === "" && data === LEFT_BLANK : true);
    return isItem ? this.chosen(type, sent, depth).data : data;
  }

  /** What the group of the type that suits the entries best makes of them. */
  private chosen(type: Declared, sent: readonly Entry[], depth: number): Candidate {
    const all = layoutOf(type).groups;
    if (all.length === 1) return this.group(all[0], sent, depth);
    const wantsIndexes = sent.length > 0 && namesNoField(sent);
    const suited = all.filter((group) => isIndexed(group) === wantsIndexes);
    const groups = suited.length > 0 ? suited : all;
    if (groups.length === 1) return this.group(groups[0], sent, depth);
    const decide = (): Candidate => {
      const { readers } = this.engine;
      const variants = groups.map((group) => ({ ...this.group(group, sent, depth), read: readers.readerOf(group) }));
      return choose(variants, this.pass, depth);
    };
    if (this.choices) {
      const known = cached(this.choices, type, () => new Map<string, Candidate>());
      return cached(known, sent.map(({ id, at }) => `${id} ${at}`).join(), decide);
    }
    this.choices = new Map();
    const candidate = decide();
    this.choices = undefined;
    return candidate;
  }

  private group(group: Group, sent: readonly Entry[], depth: number): Candidate {
    if (group.kind === "array") return this.array(group.element, sent, depth);
    if (group.kind === "struct" && group.form === "tuple") return this.tuple(group, sent, depth);
    const parts = this.entries.ofParts(sent);
    if (!parts) return ruledOut(VALUE_BESIDE_PARTS);
    switch (group.kind) {
      case "struct":
        return this.struct(group, parts, depth);
      case "map":
        return this.record(group.value, parts, depth);
      case "polymorphic":
        return this.family(group, parts, depth);
      case "union":
        return group.labels ? this.labelled(group, group.labels, parts, depth) : this.tagged(group, parts, depth);
    }
  }

  private array(element: Declared, sent: readonly Entry[], depth: number): Candidate {
    const [items, inner] = [itemsOf(sent, this.entries), this.pass.descend(depth)];
    if (!items) return this.loneRow(element, sent, inner) ?? ruledOut(UNCLEAR_ITEMS);
    const data = items.map(([, entries]) => this.value(element, entries, inner));
    const indexes = items.map(([index]) => index);
    if (indexes.some((index, place) => index !== place)) this.indexes.set(data, indexes);
    return { data, knownKeys: items.length };
  }

  /** One object is an array of one, unless its keys are no fields and so must be meant as the names of rows. */
  private loneRow(element: Declared, sent: readonly Entry[], depth: number): Candidate | undefined {
    if (sent.length > 1 || !hasArrived(sent[0]) || layoutOf(element).groups.length === 0) return undefined;
    const { data, knownKeys } = this.chosen(element, sent, depth);
    return knownKeys > 0 ? { data: [data], knownKeys } : undefined;
  }

  /** In a tuple an index is a position, so gaps stay. */
  private tuple(type: DeclaredStruct, sent: readonly Entry[], depth: number): Candidate {
    const items = itemsOf(sent, this.entries);
    if (!items) return ruledOut(UNCLEAR_ITEMS);
    const [struct, inner] = [this.engine.readers.structOf(type), this.pass.descend(depth)];
    const { fields } = struct.type;
    // One item too many is enough for the reader to refuse the tuple.
    if (items.some(([index]) => Number(index) >= fields.length)) return ruledOut([...fields, null].map(() => null));
    const data: unknown[] = [];
    for (const [index, entries] of items) data[index as number] = this.value(fields[+index].shape, entries, inner);
    const sentIndexes = new Set(items.map(([index]) => String(index)));
    this.addUnsent(struct, data, (key) => sentIndexes.has(key), inner);
    return { data, knownKeys: items.length, struct };
  }

  private record(valueType: Declared, parts: readonly Entry[], depth: number): Candidate {
    const [inner, data] = [this.pass.descend(depth), {}];
    const byKey = grouped(parts, (entry) => stepIntoRecord(valueType, entry));
    for (const [key, entries] of byKey) setProperty(data, key, this.value(valueType, entries, inner));
    return { data, knownKeys: byKey.size };
  }

  private struct(type: DeclaredStruct, parts: readonly Entry[], depth: number): Candidate {
    const { readers } = this.engine;
    const [struct, inner] = [readers.structOf(type), this.pass.descend(depth)];
    const isPassedOver = (key: string): boolean => readers.passesOver(struct.type, key, undefined);
    const { data, knownKeys, byKey } = this.fields(keysOf(struct), isPassedOver, parts, inner);
    this.addUnsent(struct, data, (key) => byKey.has(key), inner);
    return { data, knownKeys, struct };
  }

  private labelled(union: DeclaredUnion, labels: readonly string[], parts: readonly Entry[], depth: number): Candidate {
    const keys = new FieldKeys(
      new Map(labels.map((label, index) => [label, namedField(label, union.variants[index])])),
    );
    return this.fields(keys, () => false, parts, this.pass.descend(depth));
  }

  private fields(
    keys: FieldKeys,
    isPassedOver: (key: string) => boolean,
    parts: readonly Entry[],
    depth: number,
  ): { data: Properties; knownKeys: number; byKey: ReadonlyMap<string, unknown> } {
    const byKey = grouped(parts, (entry) => keys.step(entry, isPassedOver));
    const data: Properties = {};
    let knownKeys = 0;
    for (const [key, entries] of byKey) {
      const field = keys.fields.get(key);
      if (field || isPassedOver(key)) knownKeys++;
      if (field && this.isAbsentNull(field.shape, entries)) {
        byKey.delete(key);
        continue;
      }
      const item = field ? this.value(field.shape, entries, depth, field.default !== undefined) : valueAsSent(entries);
      if (item !== undefined) setProperty(data, key, item);
    }
    return { data, knownKeys, byKey };
  }

  /** Under `nulls: "absent"`, a `null` that the field does not take was not sent. */
  private isAbsentNull(type: Declared, sent: readonly Entry[]): boolean {
    const isNull = (entry: Entry): boolean => hasArrived(entry) && entry.value === null;
    return this.engine.mapping.readsNullAsMissing === true && sent.every(isNull) && !isNullable(type);
  }

  private tagged({ variants, fallback, tagKey }: DeclaredUnion, parts: readonly Entry[], depth: number): Candidate {
    const tags = variants.map((variant) => tagFieldOf(variant, tagKey as string));
    const variantFor = (tag: unknown): Declared | undefined =>
      variants.find((_, index) => tags[index].shape.value === tag) ?? (tag === undefined ? undefined : fallback);
    const candidate = this.byTag(tags[0].name, variantFor, parts, depth);
    // The fallback takes any tag and needs no key, so its constant must not rule it out.
    return fallback && candidate.struct === this.engine.readers.structOf(fallback)
      ? { ...candidate, struct: undefined }
      : candidate;
  }

  private family(family: Family, parts: readonly Entry[], depth: number): Candidate {
    const { readers, mapping } = this.engine;
    const { key, isRead } = currentTag(family, mapping)();
    if (isRead) return this.byTag(key, (tag) => readers.variantIn(family, tag), parts, depth);
    return this.chosen(family.base as DeclaredStruct, parts, depth);
  }

  /** Converts the entries as the variant that their tag names. A blank tag is a missing one. */
  private byTag(
    key: string,
    variantFor: (tag: unknown) => Declared | undefined,
    parts: readonly Entry[],
    depth: number,
  ): Candidate {
    const isTag = (entry: Entry): boolean => {
      const [name, rest] = nextStepKeeping([key], entry);
      return name === key && endsHere(rest);
    };
    const sentTag = singleValue(parts.filter(isTag));
    const tag = isBlank(sentTag) ? undefined : sentTag;
    const variant = typeof tag === "string" || tag === undefined ? variantFor(tag) : undefined;
    const others = parts.filter((entry) => !isTag(entry));
    const candidate = variant
      ? this.chosen(variant, tag === undefined ? others : parts, depth)
      : ruledOut({}, parts.length - others.length);
    if (tag !== undefined && typeof candidate.data === "object") setProperty(candidate.data, key, tag);
    return candidate;
  }

  private addUnsent(struct: LooseStruct, data: object, isSent: (key: string) => boolean, depth: number): void {
    struct.forms.forEach(({ keys }, index) => {
      const item = keys.length === 0 || keys.some(isSent) ? undefined : this.unsent(struct, index, depth);
      // Assigning many computed keys would make V8 turn each row into a hash table, at six times the memory.
      if (item !== undefined) Object.defineProperty(data, keys[0], { value: item, ...ORDINARY });
    });
  }

  /** A browser sends nothing for a box that is not ticked, a list with nothing in it, or an object of only those. */
  private unsent(struct: LooseStruct, index: number, depth: number): unknown {
    const { shape } = struct.type.fields[index];
    const layout = layoutOf(shape);
    if (makerOf(shape, undefined)) return undefined;
    const empty = emptyValueOf(layout);
    if (empty !== undefined) return (this.emptied++, empty);
    const group = layout.today.length === 1 && layout.groups.find((each) => each === layout.today[0]);
    if (!group || isNullable(shape) || this.openUnsent.has(group)) return undefined;
    const { emptied } = this;
    this.openUnsent.add(group);
    const { data } = this.group(group, [], depth);
    this.openUnsent.delete(group);
    // An object with no checkbox or list in it keeps its initial value. A required one gets the issues of its fields.
    return this.emptied > emptied || struct.isRequired(index) ? data : undefined;
  }
}
