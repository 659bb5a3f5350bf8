import { cached } from "../../../base/support/collections";
import { Carried, type Carrier, KEPT_BYTES } from "../../../base/support/kept";
import type { Declared, DeclaredStruct } from "../../../engine/shape/declared";
import type { Plan, StructPlan } from "../../../engine/shape/plan";
import type { StoredStruct } from "../../../engine/shape/stored";

// What an object carries that was read from a stored struct under `unknownFields: "keep"`.

/** What `restore` gives for a value that the stored type has no place for. */
export const LACKING: unique symbol = /* @__PURE__ */ Symbol.for("fatewire.lacking");

/** A field that is written as it was stored, and not as it is declared. */
export interface KeptField {
  readonly name: string;
  /** Its place in `Kept.values`. */
  readonly index: number;
  readonly type: Declared;
  /** For a field that the object has too: the value to store for its current one, or `LACKING`. */
  readonly restore?: (current: unknown, kept: Kept) => unknown;
  /** For such a field: whether it held something that the program does not know. */
  readonly isUnknown?: (kept: Kept) => boolean;
  /** Whether the field holds an array or a set of constants. */
  readonly isCollected?: boolean;
}

/** What the objects have in common that were read from one stored struct as one declared struct. */
export interface Layout {
  readonly stored: StoredStruct;
  readonly fields: readonly KeptField[];
  /** These two are missing if nothing of the stored struct is known. */
  readonly readAs?: DeclaredStruct;
  readonly plan?: StructPlan;
  /** The stored class is unknown, and `readAs` stands in for it. */
  readonly standsIn?: boolean;
  /** The object is an instance of an unknown class in `AnySchema`, and has copies of the kept values as its properties. */
  readonly isShown?: boolean;
  /** If the stored variant is unknown: the name of the field that holds its tag. */
  readonly tag?: string;
  /** For an unknown subclass or variant: the types that its own fields must fit for the newer program to read them. */
  readonly narrowed?: ReadonlyMap<string, Declared>;
}

/** What the objects of one message have in common. */
export interface Origin {
  readonly plan: Plan;
  /** With references: the objects of the program's own that kept data points to, and the types that they were read as. */
  readonly targets: Map<unknown, Declared | undefined>;
}

export class Kept extends Carried {
  override readonly isMark: boolean;

  constructor(
    readonly layout: Layout,
    readonly values: readonly unknown[],
    readonly origin: Origin,
  ) {
    super();
    this.isMark = layout.fields.length === 0 && !layout.standsIn;
  }

  get readAs(): DeclaredStruct | undefined {
    return this.layout.readAs;
  }

  /** Whether writing the object as its declared type would lose something. */
  get hasData(): boolean {
    return this.layout.standsIn || this.layout.fields.some(this.isListed, this);
  }

  keys(): string[] {
    return this.layout.fields.filter(this.isListed, this).map(({ name }) => name);
  }

  without(key: string): Kept | undefined {
    const field = this.layout.fields.find(({ name }) => name === key) as KeptField;
    const values = this.values.map((value, index) => (index === field.index ? undefined : value));
    return key === this.layout.tag ? undefined : new Kept(layoutWithout(this.layout, field), values, this.origin);
  }

  private isListed({ restore, isUnknown }: KeptField): boolean {
    return !restore || isUnknown?.(this) === true;
  }
}

const smallerLayouts = new WeakMap<Layout, Map<KeptField, Layout>>();

export function layoutWithout(layout: Layout, field: KeptField): Layout {
  const known = cached(smallerLayouts, layout, () => new Map());
  return cached(known, field, () => ({ ...layout, fields: layout.fields.filter((each) => each !== field) }));
}

export const carriedBy = (value: unknown): Carried | undefined => (value as Carrier | undefined)?.[KEPT_BYTES];

/** This does not ask for the class, because the CommonJS and the ES module build each have their own. */
export const isKept = (carried: Carried | undefined): carried is Kept => (carried as Kept)?.origin !== undefined;

/** Returns whether the value could take it. A frozen object or a primitive throws, and asking first would be slower. */
export function attach(built: unknown, carried: Carried): boolean {
  try {
    (built as Carrier)[KEPT_BYTES] = carried;
    return true;
  } catch {
    return false;
  }
}
