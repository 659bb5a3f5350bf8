import { viewOf } from "../../../base/bytes/bytes";
import { crc32 } from "../../../base/bytes/crc32";
import type { Declared } from "../../../engine/shape/declared";
import { describeUpToClasses } from "../../../engine/shape/describe";
import type { Mapping } from "../mapping";
import type { JsonSchema } from "./targets";

/** A type that can have a place among the definitions. One class has several if its JSON differs by its tag. */
export interface Subject {
  readonly identity: object;
  readonly variety: string;
  readonly type: Declared;
  /** The name of the class, if it is one. */
  readonly name?: string;
}

/** Gives the name for a subject. `isFree` tells which names this document has not given out yet. */
export type Namer = (subject: Subject, isFree: (name: string) => boolean) => string;

/**
 * A name that needs no escaping in a reference, and that OpenAPI takes too. With `apartFor`, it differs from the names
 * that other codecs give to other schemas, because a framework may put them all into one document.
 */
export function stemOf({ name, type }: Subject, apartFor?: Mapping): string {
  const checksum = (): string => {
    const bytes = new TextEncoder().encode(describeUpToClasses(type));
    return `_${(crc32(viewOf(bytes), 0, bytes.length) >>> 0).toString(16)}`;
  };
  const own = name ?? type.meta?.title ?? `Recursive${apartFor ? checksum() : ""}`;
  return (apartFor?.naming ? `${own}_${apartFor.naming}` : own).replace(/[^\w.-]|^$|^__proto__$/g, "_");
}

/** The schemas that others refer to by name. */
export class Definitions {
  /**
   * In the order in which they were completed, so that a schema comes after those that it refers to, but for cycles.
   */
  readonly schemas = new Map<string, { readonly subject: Subject; readonly schema: JsonSchema }>();
  private readonly taken = new Set<string>();
  private readonly states = new Map<object, Map<string, { name?: string; isOpen: boolean }>>();

  constructor(
    /** What comes before the name in a reference. */
    readonly prefix: string,
    /** Whether every class gets a definition. Otherwise only a type that holds itself does. */
    private readonly definesClasses: boolean,
    private readonly nameFor: Namer,
  ) {}

  /** The schema that `describe` gives, or a reference to it. */
  use(subject: Subject, describe: () => JsonSchema): JsonSchema {
    const byVariety = this.states.get(subject.identity) ?? new Map<string, { name?: string; isOpen: boolean }>();
    const state = byVariety.get(subject.variety) ?? { isOpen: false };
    this.states.set(subject.identity, byVariety.set(subject.variety, state));
    const isNew = state.name === undefined && !state.isOpen;
    if (state.name === undefined && (state.isOpen || (this.definesClasses && subject.name !== undefined))) {
      state.name = this.nameFor(subject, (name) => !this.taken.has(name));
      this.taken.add(state.name);
    }
    if (isNew) {
      state.isOpen = true;
      const schema = describe();
      state.isOpen = false;
      if (state.name === undefined) return schema;
      this.schemas.set(state.name, { subject, schema });
    }
    return { $ref: this.prefix + state.name };
  }
}
