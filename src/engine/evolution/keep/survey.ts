import { type Limits, overLimit } from "../../../base/bytes/limits";
import { EncodeError } from "../../../base/errors/errors";
import { cached } from "../../../base/support/collections";
import { isObject, isPlainData } from "../../../base/support/objects";
import { objectTag, shapesByTag, ValueTag } from "../../codec/untyped/tags";
import { partsOf, typeOfPart } from "../../codec/values/parts";
import { variantIndex } from "../../codec/variants/choice";
import { reachedFrom } from "../../shape/children";
import type { Declared, DeclaredUntyped } from "../../shape/declared";
import { hasIdentity } from "../../shape/identity";
import { carrying } from "./carrying";
import { AS_DECLARED, type Recipe, recipeOf } from "./forms";
import { keeping, keptOn } from "./kept";
import { structFor } from "./plain-structs";

/** An object of the value, under one type. */
export interface Found {
  readonly type: Declared;
  readonly value: unknown;
  readonly recipe: Recipe;
  readonly depth: number;
  readonly holders: Found[];
  /** Whether it, or any object that it leads to, keeps something. */
  holdsKept: boolean;
}

/** A place where one object holds another. */
export interface Mention {
  /** `undefined` for the value as a whole. */
  readonly holder: Found | undefined;
  /** Which of the holder's children it lies in. */
  readonly child: number;
  /** The type that stands there, unless the place takes any class. */
  readonly place: Declared | undefined;
  /** For a place in kept data that points to an object of the program's own: the type of that object. */
  readonly target?: Declared;
  readonly found: Found | undefined;
}

const withObjects = new WeakMap<Declared, boolean>();

/** Whether the values of the type are objects that can keep data or hold others. */
export const isHolder = (type: Declared): boolean =>
  hasIdentity(type) && type.kind !== "scalar" && type.kind !== "typedArray";

export function holdsObjects(type: Declared): boolean {
  const mayBeOne = (part: Declared): boolean =>
    part.kind === "polymorphic" || part.kind === "untyped" || isHolder(part);
  return withObjects.get(type) ?? cached(withObjects, type, () => reachedFrom(type).some(mayBeOne));
}

export const targetAt = (place: Declared, value: unknown): Declared | undefined =>
  place.keptAs && keeping.targets.get(value as object);

const untypedShapes = new WeakMap<Declared, Declared[]>();

/** Goes through a value as a writer would, and finds the data that its objects keep. */
export class Survey {
  readonly mentions: Mention[] = [];
  /** The objects that keep something. */
  readonly keepers: Found[] = [];
  /** For a value with references that has been read: the first type that each object was met as. */
  readonly types = new Map<unknown, Declared>();
  private readonly seen = new Map<Declared, Map<unknown, Found>>();
  private readonly waiting: Found[] = [];

  /** A survey of what has been read stays out of kept data, so that it finds only what the program can reach. */
  constructor(
    private readonly purpose: "read" | "write",
    private readonly references: boolean,
    private readonly limits: Limits,
  ) {}

  of(root: Declared, value: unknown): this {
    this.visit(root, value, undefined, 0);
    // Taking the last one first goes deep at once, so that a cycle without references soon meets the limit.
    while (this.waiting.length > 0) this.enter(this.waiting.pop() as Found);
    const holding = [...this.keepers];
    for (const { holders } of holding)
      for (const holder of holders) if (!holder.holdsKept) holding.push(Object.assign(holder, { holdsKept: true }));
    return this;
  }

  private visit(type: Declared, value: unknown, holder: Found | undefined, child: number): void {
    if (!holdsObjects(type)) return;
    if (type.kind === "untyped" || type.kind === "polymorphic" || isHolder(type)) {
      const target = targetAt(type, value);
      const found = this.find(target ?? type, value, holder);
      if (holder) found?.holders.push(holder);
      if (found || target)
        this.mentions.push({ holder, child, place: isHolder(type) ? type : undefined, target, found });
      return;
    }
    const layer = type.kind === "mapped" ? carrying(type) : type;
    for (const part of partsOf(layer, value)) this.visit(typeOfPart(layer, value, 0), part, holder, child);
  }

  private find(given: Declared, value: unknown, holder: Found | undefined): Found | undefined {
    const type = given.kind === "untyped" ? this.typeOfUntyped(given, value) : given;
    if (type?.kind === "polymorphic") return this.find(structFor(type, value), value, holder);
    if (!type || !isHolder(type)) return undefined;
    const seen = this.references ? cached(this.seen, type, () => new Map()) : undefined;
    if (seen?.has(value)) return seen.get(value);
    const depth = seen || type.kind === "union" ? (holder?.depth ?? 0) : (holder?.depth ?? 0) + 1;
    if (depth > this.limits.maxDepth) throw new EncodeError(...overLimit("its nesting", this.limits, "maxDepth"));
    const recipe = recipeOf(type, value);
    const found = {
      type,
      value,
      recipe,
      depth,
      holders: [],
      holdsKept: recipe !== AS_DECLARED || type.keptAs !== undefined,
    };
    if (recipe !== AS_DECLARED) this.keepers.push(found);
    seen?.set(value, found);
    this.noteType(value, type);
    this.waiting.push(found);
    return found;
  }

  private typeOfUntyped(any: DeclaredUntyped, value: unknown): Declared | undefined {
    if (!isObject(value)) return undefined;
    if (isPlainData(value)) this.noteType(value, any);
    const tag = keptOn(value) ? ValueTag.instance : objectTag(value, any, this.references);
    return cached(untypedShapes, any, () => shapesByTag(any, 2))[tag];
  }

  private noteType(value: unknown, type: Declared): void {
    if (this.references && this.purpose === "read" && !this.types.has(value)) this.types.set(value, type);
  }

  private enter(found: Found): void {
    const { value } = found;
    const type = this.purpose === "write" ? found.recipe.formOf(found.type) : found.type;
    if (type.kind === "struct" && type.isView && this.purpose === "write") return;
    if (type.kind === "array" && !holdsObjects(type.element)) return;
    const parts = partsOf(type, value);
    for (let index = 0; index < parts.length; index++) {
      const child =
        type.kind === "struct"
          ? index
          : type.kind === "map"
            ? index % 2
            : type.kind === "union"
              ? variantIndex(type, value)
              : 0;
      this.visit(typeOfPart(type, value, index), parts[index], found, child);
    }
  }
}
