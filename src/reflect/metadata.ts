import "reflect-metadata";
import { shared } from "../classes/shared";
import type { Access } from "../shape/shape";
import type { Class, Properties } from "../shape/values";

// Standard decorators see their class only through this symbol, and compilers leave it out where the runtime lacks it.
const METADATA = ((Symbol as { metadata?: symbol }).metadata ??= Symbol.for("Symbol.metadata"));

export interface FieldRecord {
  readonly key: string;
  /** `undefined` asks for inference. */
  readonly type: unknown;
  readonly name: string;
  readonly aliases: readonly string[] | undefined;
  readonly default: (() => unknown) | undefined;
  /** What `emitDecoratorMetadata` said about the property. */
  readonly reflected: () => unknown;
  /** Its position, if it is a constructor parameter. */
  readonly parameter?: number;
  readonly access?: Access;
}

export interface ClassRecord {
  container?: boolean;
  typeName?: string;
  aliases?: readonly string[];
  fallback?: boolean;
  create?: (fields: Properties) => unknown;
}

const FIELDS = "fatewire:fields";
const CLASS = "fatewire:class";

/** `holder` is the class, or under standard decorators its metadata object. */
export function recordField(holder: object, field: FieldRecord): void {
  const others = ((Reflect.getOwnMetadata(FIELDS, holder) ?? []) as FieldRecord[]).filter(
    ({ key }) => key !== field.key,
  );
  Reflect.defineMetadata(FIELDS, [...others, field], holder);
  shared.revision++;
}

/** The fields that this class declares itself. */
export function ownFields(Owner: Class): FieldRecord[] {
  const standard: object | undefined = Object.hasOwn(Owner, METADATA) ? Reflect.get(Owner, METADATA) : undefined;
  return [Owner, standard].flatMap((holder): FieldRecord[] => (holder && Reflect.getOwnMetadata(FIELDS, holder)) ?? []);
}

export function classRecord(Owner: Class): ClassRecord {
  return Reflect.getOwnMetadata(CLASS, Owner) ?? {};
}

export function recordClass(Owner: Class, facts: ClassRecord): void {
  const earlier = classRecord(Owner);
  const aliases = [...(earlier.aliases ?? []), ...(facts.aliases ?? [])];
  Reflect.defineMetadata(CLASS, { ...earlier, ...facts, aliases }, Owner);
}
