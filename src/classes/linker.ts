import { SchemaError } from "../errors/errors";
import { messageOf, show } from "../errors/show";
import { BUILT_IN_NAMES, builtInStructOf } from "../shape/built-ins";
import { SCALARS, STRING } from "../shape/scalars";
import type { DynamicShape, Shape, StructShape } from "../shape/shape";
import { TYPED_ARRAYS } from "../shape/typed-arrays";
import { type BuiltInName, cached, type Class, classOf, isPlainObject } from "../shape/values";
import type { Binding, BoundClass, ClassTable, Linkable, Linker } from "./contracts";
import { anyShape, familyOf, notSerializable } from "./family";
import { nameOf, shared } from "./shared";

export function isSchema(value: unknown): value is Linkable {
  return typeof value === "object" && typeof (value as Partial<Linkable> | null)?.link === "function";
}

/** The shape that a built-in class stands for, as in `design:type`. */
export function builtInShape(BuiltIn: Class, linker: Linker): Shape | undefined {
  const { name } = BuiltIn;
  if (BuiltIn !== Reflect.get(globalThis, name)) return undefined;
  if (TYPED_ARRAYS.some((Kind) => Kind.name === name)) return { kind: "typedArray", name, varint: false };
  if (BUILT_IN_NAMES.includes(name as BuiltInName)) return linker.builtIn(name as BuiltInName);
  const { double, long, boolean, date } = SCALARS;
  return ({ Number: double, BigInt: long, Boolean: boolean, String: STRING, Date: date } as Record<string, Shape>)[
    name
  ];
}

export class CachingLinker implements Linker {
  private readonly shapes = new WeakMap<object, Shape>();
  private readonly structs = new WeakMap<object, StructShape>();
  private readonly structsByBinding = new WeakMap<Binding, WeakMap<object, StructShape>>();
  private readonly builtIns = new Map<BuiltInName, StructShape>();
  private readonly open = new Set<unknown>();
  /** Fields wait here until their struct has been cached, which lets a struct hold itself. */
  private readonly pending: (() => void)[] = [];
  private undo: (() => void)[] | undefined;
  private anyShape: DynamicShape | undefined;

  constructor(readonly table: ClassTable) {}

  get any(): DynamicShape {
    return (this.anyShape ??= anyShape(this.table));
  }

  link(type: unknown): Shape {
    if (typeof type !== "function" && !isSchema(type)) {
      throw new SchemaError(`Expected a schema, a class or a thunk () => Class, got ${show(type)}. ${adviceFor(type)}`);
    }
    return this.once(this.shapes, type, () => {
      if (this.open.has(type)) throw new SchemaError("A schema holds itself directly. Put a struct() in the cycle.");
      this.open.add(type);
      try {
        if (isSchema(type)) return type.link(this);
        return this.isThunk(type as Class)
          ? this.link(callThunk(type as () => unknown))
          : this.linkClass(type as Class);
      } finally {
        this.open.delete(type);
      }
    });
  }

  builtIn(name: BuiltInName): StructShape {
    return cached(this.builtIns, name, () => {
      const struct = builtInStructOf(name, this.any);
      const whyUnfit = (value: unknown): string | undefined => {
        const Actual = classOf(value);
        if (!Actual || !shared.declared.has(Actual)) return struct.whyUnfit(value);
        return `an instance of ${nameOf(Actual)} would be cut down to its base ${name}. Name its class, or use AnySchema.`;
      };
      return { ...struct, whyUnfit };
    });
  }

  structOf({ Owner, binding }: BoundClass): StructShape {
    this.table.markKnown(Owner);
    return this.once(
      cached(this.structsByBinding, binding, () => new WeakMap()),
      Owner,
      () => binding.struct(Owner, this),
    );
  }

  struct(key: object, make: () => StructShape): StructShape {
    return this.once(this.structs, key, make);
  }

  later(place: string, type: unknown, use: (shape: Shape) => void): void {
    this.pending.push(() => {
      try {
        use(this.link(type));
      } catch (error) {
        throw error instanceof SchemaError
          ? new SchemaError(`${place}: ${error.message}`, { cause: error.cause })
          : error;
      }
    });
  }

  private linkClass(Linked: Class): Shape {
    const bound = this.table.boundClassOf(Linked);
    const builtIn = bound ? undefined : builtInShape(Linked, this);
    if (builtIn) return builtIn;
    if (!bound) throw new SchemaError(notSerializable(Linked));
    if (bound.binding.abstract) return familyOf(this.table, Linked, undefined);
    const struct = this.structOf(bound);
    return struct.typed ? familyOf(this.table, Linked, struct) : struct;
  }

  /** Arrow functions have no prototype; compiled down to ES5, they are anonymous functions. */
  private isThunk(candidate: Class): boolean {
    if (candidate.prototype === undefined) return true;
    if (candidate.name !== "" || this.table.bindingOf(candidate)) return false;
    return !Function.prototype.toString.call(candidate).startsWith("class");
  }

  private once<S extends Shape>(cache: WeakMap<object, S>, key: object, make: () => S): S {
    const known = cache.get(key);
    if (known) return known;
    const outermost = this.undo === undefined;
    const undo = (this.undo ??= []);
    try {
      const shape = make();
      cache.set(key, shape);
      undo.push(() => cache.delete(key));
      if (outermost) for (const linkField of this.pending) linkField();
      return shape;
    } catch (error) {
      // Structs whose fields are only half there must not be found again.
      if (outermost) for (const forget of undo) forget();
      throw error;
    } finally {
      if (outermost) {
        this.undo = undefined;
        this.pending.length = 0;
      }
    }
  }
}

const OPTION_NAMES = /^(references|checksum|history|limits|registry|codegen)$/;

function adviceFor(notAType: unknown): string {
  if (notAType === undefined) return "Pass one. If modules import each other, write () => TheClass.";
  if (isPlainObject(notAType) && Object.keys(notAType).some((key) => OPTION_NAMES.test(key))) {
    return "Options come after the type. Pass undefined to leave the type out.";
  }
  if (Array.isArray(notAType) || isPlainObject(notAType)) return "Wrap it in enumOf(), tuple() or struct().";
  return "The value comes first, then its type.";
}

function callThunk(thunk: () => unknown): unknown {
  try {
    return thunk();
  } catch (cause) {
    throw new SchemaError(`A thunk failed: ${messageOf(cause)}. Is its class used before it is defined?`, { cause });
  }
}
