import { refusePromise } from "../../../base/errors/promises";
import { cached } from "../../../base/support/collections";
import { builtInNamed } from "../../../engine/shape/built-ins";
import { mapChildren } from "../../../engine/shape/children";
import type { Declared, DeclaredField, DeclaredStruct, Family } from "../../../engine/shape/declared";
import { fieldFor } from "../fields";
import type { Access } from "../mapping";
import { type Rename, renamedFields } from "./naming";

const refuseAsyncHook = (result: unknown): void => void refusePromise(result, "An @AfterRead method");

/**
 * Copies declared types for one codec. In a copy, the fields have their names in JSON and their directions under the
 * codec's `access`, and a promise from the user's code is an error. Readers and writers need to know of none of that.
 */
export class AdaptedTypes {
  private types = new WeakMap<Declared, Declared>();
  /** The copies that `refine` makes of a struct share its list of fields, and so do their copies here. */
  private fieldLists = new WeakMap<DeclaredField[], DeclaredField[]>();

  constructor(
    private readonly rename: Rename | undefined,
    private readonly access: Access | undefined,
  ) {}

  of<T extends Declared>(type: T): T {
    const known = this.types.get(type);
    if (known) return known as T;
    try {
      return this.copy(type) as T;
    } catch (error) {
      // Structs whose fields are only half there must not be found again.
      [this.types, this.fieldLists] = [new WeakMap(), new WeakMap()];
      throw error;
    }
  }

  private copy(type: Declared): Declared {
    if (type.kind === "struct") return this.struct(type);
    const copy = { ...this.byKind(type), migrations: this.migrationsOf(type) };
    return cached(this.types, type, () => copy);
  }

  private migrationsOf({ migrations }: Declared): Declared["migrations"] {
    return migrations?.map(({ from, convert }) => ({ from: () => this.of(from()), convert }));
  }

  private byKind(type: Declared): Declared {
    if (type.kind === "polymorphic") return this.family(type);
    const copy = mapChildren(type, (child) => this.of(child));
    if (copy.kind === "union") return { ...copy, fallback: copy.fallback && this.of(copy.fallback) };
    if (copy.kind !== "mapped") return copy;
    return {
      ...copy,
      fromBase: (base) => refusePromise(copy.fromBase(base), "A conversion of map()"),
      toBase: (value) => refusePromise(copy.toBase(value), "A conversion of map()"),
    };
  }

  private family(family: Family): Family {
    const { base, knownVariants } = family;
    return {
      ...family,
      base: base && this.of(base),
      variantOf: (value) => this.of(family.variantOf(value)),
      knownVariants: knownVariants && (() => knownVariants().map((variant) => this.of(variant))),
      variantNamed: (name, supertypes) => {
        const variant = family.variantNamed(name, supertypes);
        return variant && this.of(variant);
      },
    };
  }

  private struct(struct: DeclaredStruct): DeclaredStruct {
    const { afterRead, build } = struct;
    const isNew = !this.fieldLists.has(struct.fields);
    const copy: DeclaredStruct = {
      ...struct,
      fields: cached(this.fieldLists, struct.fields, () => []),
      migrations: this.migrationsOf(struct),
      afterRead: afterRead && ((instance) => afterRead(instance, refuseAsyncHook)),
      build:
        build.how === "call"
          ? { ...build, make: (values, settings) => refusePromise(build.make(values, settings), "A factory") }
          : build,
    };
    // The fields are added after the copy can be found, so that a struct can hold itself.
    this.types.set(struct, copy);
    if (!isNew) return copy;
    const renames = this.rename && struct.form === "record" && !builtInNamed(struct.name);
    for (const field of renames ? renamedFields(struct, this.rename) : struct.fields)
      copy.fields.push({ ...fieldFor(this.access, field), shape: this.of(field.shape) });
    return copy;
  }
}
