import type { ByteReader } from "../../../base/bytes/reader";
import { cached } from "../../../base/support/collections";
import { isObject } from "../../../base/support/objects";
import { objectTag, shapesByTag } from "../../codec/untyped/tags";
import { partsOf, typeOfPart } from "../../codec/values/parts";
import { FAILED, tried } from "../../codec/values/read-back";
import { variantIndex } from "../../codec/variants/choice";
import { childrenOf } from "../../shape/children";
import type { Declared, DeclaredMapped, DeclaredUntyped, Family } from "../../shape/declared";
import { hasIdentity } from "../../shape/identity";
import { fieldValue } from "../../shape/struct";
import { carrying } from "./carrying";

/** Whether the struct of a value here depends on the value, as it does for a family and for `AnySchema`. */
export const isOpen = (type: Declared): type is Family | DeclaredUntyped =>
  type.kind === "polymorphic" || type.kind === "untyped";

/** Whether a value of the type is an object that can keep data or hold others, and not just a layer around one. */
export const isPlace = (type: Declared): boolean =>
  isOpen(type) || (hasIdentity(type) && type.kind !== "scalar" && type.kind !== "typedArray");

const withPlaces = new WeakMap<Declared, boolean>();
export const hasPlaces = (type: Declared): boolean =>
  withPlaces.get(type) ?? cached(withPlaces, type, () => isPlace(type) || childrenOf(type).some(hasPlaces));

const childrenWithPlaces = new WeakMap<Declared, number[]>();
const placesIn = (type: Declared): number[] =>
  childrenWithPlaces.get(type) ??
  cached(childrenWithPlaces, type, () => childrenOf(type).flatMap((child, at) => (hasPlaces(child) ? [at] : [])));

const untypedShapes = new WeakMap<Declared, Declared[]>();

/** What a walk has to know of the reader or the writer that it works for. */
export interface Bounds extends Pick<ByteReader, "limits"> {
  exceeds(what: string, limit: "maxDepth" | "maxMessageBytes"): Error;
}

/**
 * Goes through a value as a writer would. `visit` is called with each object, and calls `enter` to go on inside it. What
 * it passes there comes back with each object that this one holds.
 */
export class Walk<Holder> {
  /** A chain may be longer than the call stack, so its objects wait here for their turn. */
  private readonly waiting: [Declared, unknown, Holder, depth: number][] = [];
  private depth = 0;
  private items = 0;

  /** `conversions` is given if the value has references. Each object is then converted once, so that a cycle ends. */
  constructor(
    private readonly bounds: Bounds,
    private readonly conversions: Map<unknown, Map<unknown, unknown>> | undefined,
    private readonly visit: (place: Declared, value: unknown, holder: Holder, child: number) => void,
    /** Is asked about each value of a union, and returns whether it has dealt with that. */
    private readonly takesWhole?: (union: Declared, value: unknown, holder: Holder, child: number) => boolean,
  ) {}

  run(type: Declared, value: unknown, holder: Holder): void {
    this.items = this.depth = 0;
    this.part(type, value, holder, 0);
    for (let next; (next = this.waiting.pop());) {
      this.depth = next[3];
      this.inside(next[0], next[1], next[2]);
    }
  }

  enter(type: Declared, value: unknown, holder: Holder): void {
    const depth = this.depth + Number(!this.conversions && !isOpen(type) && type.kind !== "union");
    if (depth > this.bounds.limits.maxDepth) throw this.bounds.exceeds("its nesting", "maxDepth");
    if (isOpen(type) || placesIn(type).length > 0) this.waiting.push([type, value, holder, depth]);
  }

  /** Goes through optionals, conversions and unions down to the object, if there is one. */
  part(type: Declared, value: unknown, holder: Holder, child: number): void {
    const { kind } = type;
    if (value === undefined) return;
    if (kind === "struct" || isPlace(type)) return this.visit(type, value, holder, child);
    if (!hasPlaces(type)) return;
    this.count(1);
    if (kind === "mapped") this.part(type.base, this.toBase(type, value), holder, child);
    else if (kind === "union" && !this.takesWhole?.(type, value, holder, child))
      this.part(type.variants[variantIndex(type, value)], value, holder, child);
    else if (kind === "optional" && value !== type.absent) this.part(type.inner, value, holder, child);
  }

  toBase(type: DeclaredMapped, value: unknown): unknown {
    const { toBase } = carrying(type);
    if (!this.conversions || type.isBox || !isObject(value)) return toBase(value);
    const results = cached(this.conversions, toBase, () => new Map());
    return cached(results, value, () => toBase(value));
  }

  private inside(type: Declared, value: unknown, holder: Holder): void {
    if (type.kind === "polymorphic") return this.visit(type.variantOf(value), value, holder, 0);
    if (type.kind === "untyped") {
      const shapes = cached(untypedShapes, type, () => shapesByTag(type, 2));
      const shape = isObject(value) && shapes[objectTag(value, type, this.conversions !== undefined)];
      return shape && isPlace(shape) ? this.enter(shape, value, holder) : undefined;
    }
    if (type.kind === "struct") {
      const [{ fields }, parts] = [type, type.split?.(value)];
      for (const at of placesIn(type)) {
        // The writer meets the same error later, and can say where it is.
        const part = tried(() => fieldValue(fields[at], value, parts, at));
        if (part !== FAILED) this.part(fields[at].shape, part, holder, at);
      }
      return;
    }
    const parts = partsOf(type, value);
    this.count(parts.length);
    for (let index = 0; index < parts.length; index++)
      this.part(typeOfPart(type, value, index), parts[index], holder, 0);
  }

  /** Each of these takes a byte or more, which bounds the walk also where many objects share one large part. */
  private count(items: number): void {
    if ((this.items += items) > this.bounds.limits.maxMessageBytes)
      throw this.bounds.exceeds("its size", "maxMessageBytes");
  }
}
