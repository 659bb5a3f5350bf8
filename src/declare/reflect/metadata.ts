import "reflect-metadata";
import { classChanged } from "../../engine/classes/changes";
import { holdersOf } from "../../engine/classes/hooks";
import { shared } from "../../engine/classes/shared";
import type { Access } from "../../engine/shape/building";
import type { Class, Properties } from "../../base/support/objects";
import type { MemberOptions } from "../schema/field-options";

// Standard decorators see their class only through this symbol, and compilers leave it out where the runtime lacks it.
(Symbol as { metadata?: symbol }).metadata ??= Symbol.for("Symbol.metadata");

const metadataKey = (): symbol => (Symbol as unknown as { metadata: symbol }).metadata;

export interface FieldRecord extends MemberOptions {
  readonly key: string;
  /** `undefined` asks for inference. */
  readonly type: unknown;
  readonly name: string;
  readonly hasOwnName?: boolean;
  /** What `emitDecoratorMetadata` said about the property. */
  readonly reflected: () => unknown;
  /** Its position, if it is a constructor parameter. */
  readonly parameter?: number;
  readonly access?: Access;
  /** Among the fields of one class, this gives the order in which they are written in the source. */
  readonly rank?: number;
  /** Its place among the fields of a class and its bases. */
  readonly position?: number;
}

export interface ClassRecord {
  container?: boolean;
  typeName?: string;
  aliases?: readonly string[];
  fallback?: boolean;
  abstract?: boolean;
  construct?: boolean;
  typeKey?: string;
  create?: (fields: Properties) => unknown;
}

const FIELDS = "fatewire:fields:2";
const CLASS = "fatewire:class";

function recordsOn(holder: object): Map<string, FieldRecord> | undefined {
  return Reflect.getOwnMetadata(FIELDS, holder);
}

/** The metadata object of a standard class that may be in the middle of its definition, and so not carry it yet. */
let unattached: object | undefined;

/** `holder` is the class, or under standard decorators its metadata object. */
export function recordField(holder: object, field: FieldRecord): void {
  Reflect.defineMetadata(FIELDS, (recordsOn(holder) ?? new Map()).set(field.key, field), holder);
  if (typeof holder === "function") return classChanged(holder);
  if (holder === unattached) return;
  unattached = holder;
  // A class definition runs without a pause, so it is over by the next microtask.
  void Promise.resolve().then(() => (unattached = undefined));
}

/** Whether fields may still be on their way to the class, as when a decorator calls `Container` without its context. */
export function mayBeUnfinished(Owner: Class): boolean {
  if (unattached === undefined || holdersOf(Owner).length > 1) return false;
  const inherited: unknown = Reflect.get(Owner, metadataKey()) ?? null;
  return (
    Object.getPrototypeOf(unattached) === inherited &&
    ![...shared.declared.keys()].some((Each) => holdersOf(Each).includes(unattached as object))
  );
}

/** The fields that this class declares itself, in the order of their declaration. */
export function ownFields(Owner: Class): FieldRecord[] {
  return holdersOf(Owner).flatMap((holder) =>
    [...(recordsOn(holder)?.values() ?? [])].sort((a, b) => (a.rank ?? 0) - (b.rank ?? 0)),
  );
}

export function classRecord(Owner: Class): ClassRecord {
  return Reflect.getOwnMetadata(CLASS, Owner) ?? {};
}

export function recordClass(Owner: Class, facts: ClassRecord): void {
  // No local variable: the minifier of webpack 5.114 inlines this function, and then gives one the name of `Owner`.
  Reflect.defineMetadata(CLASS, merged(classRecord(Owner), facts), Owner);
}

function merged(known: ClassRecord, facts: ClassRecord): ClassRecord {
  return { ...known, ...facts, aliases: [...(known.aliases ?? []), ...(facts.aliases ?? [])] };
}

/** A standard class gets its metadata only after all its decorators have run, but one of those may already use it. */
export function exposeMetadata(Owner: Class, { metadata, addInitializer }: Partial<ClassDecoratorContext>): void {
  if (metadata) {
    Object.defineProperty(Owner, metadataKey(), {
      value: metadata,
      configurable: true,
      enumerable: true,
      writable: true,
    });
  }
  // Static properties such as `AS_TYPE` come later still, so what was derived before them is outdated.
  addInitializer?.(() => classChanged(Owner));
}
