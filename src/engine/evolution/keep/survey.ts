import { type Limits, overLimit } from "../../../base/bytes/limits";
import { EncodeError } from "../../../base/errors/errors";
import { cached } from "../../../base/support/collections";
import { isObject, isPlainData } from "../../../base/support/objects";
import { objectTag, shapesByTag, ValueTag } from "../../codec/untyped/tags";
import { partsOf, typeOfPart } from "../../codec/values/parts";
import { reachedFrom } from "../../shape/children";
import type { Declared, DeclaredUntyped } from "../../shape/declared";
import { hasIdentity } from "../../shape/identity";
import type { Stored } from "../../shape/stored";
import { storedKey } from "../../shape/stored-key";
import { AS_DECLARED, carrying, type Recipe, recipeOf, structFor } from "./forms";
import { type Kept, keptOn } from "./kept";

/** The recipes of the objects that are written as one struct, or as structs that are stored alike. */
export type Slots = Map<string, Map<string, Recipe>>;

export const slotOf = (type: Declared): string => (type.keptAs ? keptSlot(type.keptAs) : storedKey(type));

const keptSlots = new WeakMap<Stored, string>();
const keptSlot = (stored: Stored): string => cached(keptSlots, stored, () => `kept ${storedKey(stored)}`);

const withObjects = new WeakMap<Declared, boolean>();

/** Whether a value of the type may be or hold an object that kept data belongs to or points to. */
export function holdsObjects(type: Declared): boolean {
  const isObjectType = (part: Declared): boolean =>
    part.kind === "polymorphic" ||
    part.kind === "untyped" ||
    (hasIdentity(part) && part.kind !== "scalar" && part.kind !== "typedArray");
  return withObjects.get(type) ?? cached(withObjects, type, () => reachedFrom(type).some(isObjectType));
}

const untypedShapes = new WeakMap<Declared, Declared[]>();

/** Goes through a value as a writer would, and finds the data that its objects keep. */
export class Survey {
  readonly slots: Slots = new Map();
  readonly kept = new Set<Kept>();
  /** With references, the first type that each object was met as. */
  readonly types = new Map<unknown, Declared>();
  private readonly seen = new Map<Declared, Set<unknown>>();
  private readonly queue: [Declared, unknown][] = [];

  /** A survey of what has been read stays out of kept data, so that it finds only what the program can reach. */
  constructor(
    private readonly purpose: "read" | "write",
    private readonly references: boolean,
    private readonly limits: Limits,
  ) {}

  of(root: Declared, value: unknown): this {
    this.visit(root, value, this.limits.maxDepth);
    for (const [type, object] of this.queue) this.enter(type, object, this.limits.maxDepth);
    return this;
  }

  private visit(type: Declared, value: unknown, depth: number, hasSlot = true): void {
    if (!holdsObjects(type)) return;
    if (type.kind === "untyped") return this.visitUntyped(type, value, depth);
    if (type.kind === "polymorphic") return this.visit(structFor(type, value), value, depth, false);
    const recipe = recipeOf(type, value);
    if (hasSlot && (type.kind === "struct" || type.keptAs))
      cached(this.slots, slotOf(type), () => new Map()).set(recipe.key, recipe);
    if (recipe !== AS_DECLARED && !recipe.isOtherType) this.kept.add(keptOn(value) as Kept);
    const form = this.purpose === "write" ? recipe.formOf(type) : type;
    if (recipe.isOtherType) return this.visit(form, value, depth);
    if (!this.references || !hasIdentity(type)) return this.enter(form, value, depth);
    const seen = cached(this.seen, type, () => new Set());
    if (seen.size < seen.add(value).size) this.queue.push([form, value]);
    if (!this.types.has(value)) this.types.set(value, type);
  }

  private visitUntyped(any: DeclaredUntyped, value: unknown, depth: number): void {
    if (!isObject(value)) return;
    if (this.references && !this.types.has(value) && isPlainData(value)) this.types.set(value, any);
    const tag = keptOn(value) ? ValueTag.instance : objectTag(value, any, this.references);
    this.visit(cached(untypedShapes, any, () => shapesByTag(any, 2))[tag], value, depth, false);
  }

  private enter(given: Declared, value: unknown, depth: number): void {
    if (depth < 0) throw new EncodeError(...overLimit("its nesting", this.limits, "maxDepth"));
    const type = given.kind === "mapped" ? carrying(given) : given;
    if (
      type.kind === "struct"
        ? type.isView && this.purpose === "write"
        : type.kind === "array" && !holdsObjects(type.element)
    )
      return;
    const [parts, inner] = [partsOf(type, value), hasIdentity(type) && type.kind !== "union" ? depth - 1 : depth];
    for (let index = 0; index < parts.length; index++) this.visit(typeOfPart(type, value, index), parts[index], inner);
  }
}
