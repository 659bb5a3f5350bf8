import { viewOf } from "../../../base/bytes/bytes";
import { crc32 } from "../../../base/bytes/crc32";
import { cached } from "../../../base/support/collections";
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

/** One type that has an `id`. Several may have the same, if their schemas are equal. */
export interface Identified {
  readonly id: string;
  readonly type: Declared;
  /** What it would be defined as without its `id`, if anything. */
  readonly subject?: Subject;
  /** The tag that it has as a variant of a family. */
  readonly tag?: ClassTag;
}

/** The type name in the JSON of a class. */
export interface ClassTag {
  readonly key: string;
  readonly isRequired: boolean;
}

interface State {
  name?: string;
  /** Its schema is being made. */
  isOpen: boolean;
}

/** The schemas that others refer to by name. */
export class Definitions {
  /**
   * In the order in which they were completed, so that a schema comes after those that it refers to, but for cycles.
   */
  readonly schemas = new Map<string, { readonly subject: Subject; readonly schema: JsonSchema }>();
  /** The schemas of the types that have an `id`. */
  readonly identified: (Identified & { readonly name: string; readonly schema: JsonSchema })[] = [];
  private readonly met = new Map<Declared, Set<string | undefined>>();
  private readonly taken = new Set<string>();
  private readonly states = new Map<object, Map<string, State>>();

  constructor(
    /** What comes before the name in a reference. */
    readonly prefix: string,
    /** Whether every class gets a definition. Otherwise only a type that holds itself does. */
    private readonly definesClasses: boolean,
    private readonly nameFor: Namer,
    private readonly nameForId: (id: string) => string = (id) => id,
  ) {}

  /** Each name with its schema. Of the types that share an `id`, the first stands for all. */
  all(): Map<string, JsonSchema> {
    const all = new Map([...this.schemas].map(([name, { schema }]) => [name, schema]));
    for (const { name, schema } of this.identified) if (!all.has(name)) all.set(name, schema);
    return all;
  }

  /** A reference to the schema that `describe` gives, under the name for the type's `id`. */
  useId(identified: Identified, describe: () => JsonSchema): JsonSchema {
    const { id, type, subject } = identified;
    const name = this.nameForId(id);
    const varieties = cached(this.met, type, () => new Set());
    if (!varieties.has(subject?.variety)) {
      varieties.add(subject?.variety);
      const schema = subject ? this.standingFor(subject, name, describe) : describe();
      this.identified.push({ ...identified, name, schema });
    }
    return { $ref: this.prefix + name };
  }

  /** Where a type holds itself without its `id`, as a class does, that is a reference to the same definition. */
  private standingFor(subject: Subject, name: string, describe: () => JsonSchema): JsonSchema {
    const state = this.stateOf(subject);
    const before = { name: undefined, ...state };
    Object.assign(state, { name, isOpen: true });
    const schema = describe();
    Object.assign(state, before);
    return schema;
  }

  private stateOf({ identity, variety }: Subject): State {
    const byVariety = cached(this.states, identity, () => new Map<string, State>());
    return cached(byVariety, variety, () => ({ isOpen: false }));
  }

  /** The schema that `describe` gives, or a reference to it. */
  use(subject: Subject, describe: () => JsonSchema): JsonSchema {
    const state = this.stateOf(subject);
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
