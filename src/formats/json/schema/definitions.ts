import type { JsonSchema } from "./targets";

/** A type that can have a place among the definitions. One class has several if its JSON differs by its tag. */
export interface Subject {
  readonly identity: object;
  readonly variety: string;
  /** The name of the class, if it is one. */
  readonly name?: string;
  /** What `.meta` calls it, which names a recursive type that is no class. */
  readonly title?: string;
}

/** Gives the name for a subject. `isFree` tells which names this document has not given out yet. */
export type Namer = (subject: Subject, isFree: (name: string) => boolean) => string;

/** A name that needs no escaping in a reference, and that OpenAPI takes too. */
export const stemOf = ({ title = "Recursive", name = title }: Subject): string =>
  name.replace(/[^\w.-]|^$|^__proto__$/g, "_");

/** The schemas that others refer to by name. */
export class Definitions {
  /** In the order in which they were completed, so that a schema comes after those that it refers to, but for cycles. */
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
