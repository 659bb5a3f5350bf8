import { withRules } from "../codec/values/rules";
import { SchemaError } from "../../base/errors/errors";
import { messageOf, show } from "../../base/errors/show";
import { BUILT_IN_NAMES, builtInStructOf } from "../shape/built-ins";
import type { Declared, DeclaredStruct, DeclaredUntyped } from "../shape/declared";
import { SCALARS, STRING } from "../shape/scalars";
import { TYPED_ARRAYS } from "../shape/typed-arrays";
import { cached } from "../../base/support/collections";
import { ancestorsOf, type BuiltInName, type Class, classOf, isPlainObject } from "../../base/support/objects";
import { Dependencies, dependOn, tracked } from "./changes";
import type { Binding, BoundClass, ClassTable, Linkable, Linker } from "./contracts";
import { anyShape, familyOf, notSerializable } from "./family";
import { wrapperOf } from "./override";
import { inTodaysModel } from "./releases";
import { MODEL, nameOf, shared } from "./shared";

export function isSchema(value: unknown): value is Linkable {
  return typeof value === "object" && typeof (value as Partial<Linkable> | null)?.link === "function";
}

/** The shape that a built-in class stands for, as in `design:type`. */
export function builtInShape(BuiltIn: Class, linker: Linker): Declared | undefined {
  const { name } = BuiltIn;
  if (BuiltIn !== Reflect.get(globalThis, name)) return undefined;
  if (TYPED_ARRAYS.some((Kind) => Kind.name === name)) return { kind: "typedArray", name, varint: false };
  if (BUILT_IN_NAMES.includes(name as BuiltInName)) return linker.builtIn(name as BuiltInName);
  const { double, long, boolean, date } = SCALARS;
  return ({ Number: double, BigInt: long, Boolean: boolean, String: STRING, Date: date } as Record<string, Declared>)[
    name
  ];
}

interface Linked<T> {
  readonly type: T;
  readonly dependencies: Dependencies;
}

/** Stands among the open types where a collection links its elements. */
const COLLECTION = {};

/** Thrown from a type that is met inside itself, to the nearest thunk, which can close the cycle. */
const CYCLE = {};

export class CachingLinker implements Linker {
  readonly model = MODEL;
  private readonly types = new WeakMap<object, Linked<Declared>>();
  private readonly structs = new WeakMap<object, Linked<DeclaredStruct>>();
  private readonly structsByBinding = new WeakMap<Binding, WeakMap<object, Linked<DeclaredStruct>>>();
  /** The types that are being linked, outermost first. A struct's fields are linked later, and so start a new list. */
  private readonly open: unknown[] = [];
  /** The thunks on a cycle that has no struct in it. */
  private readonly recursiveThunks = new WeakSet<object>();
  /** Fields wait here until their struct has been cached, which lets a struct hold itself. */
  private readonly pending: (() => void)[] = [];
  /** The types that the current call has made, each with the function that takes it out of its cache. */
  private fresh: Map<object, () => void> | undefined;

  constructor(readonly table: ClassTable) {}

  get any(): DeclaredUntyped {
    return this.once(this.types, this, () => anyShape(this.table)) as DeclaredUntyped;
  }

  link(type: unknown): Declared {
    if (typeof type !== "function" && !isSchema(type))
      throw new SchemaError(`Expected a schema, a class or a thunk () => Class, got ${show(type)}. ${adviceFor(type)}`);
    return this.current(this.types, type) ?? this.make(this.types, type, this.linkNew);
  }

  private readonly linkNew = (type: object): Declared => {
    const { open } = this;
    if (open.includes(type)) this.closeCycle(open.slice(open.indexOf(type)));
    open.push(type);
    try {
      if (isSchema(type)) return inTodaysModel(type.link(this));
      return this.isThunk(type as Class) ? this.linkThunk(type as () => unknown) : this.linkClass(type as Class);
    } finally {
      open.pop();
    }
  };

  linkElement(type: unknown): Declared {
    this.open.push(COLLECTION);
    try {
      return this.link(type);
    } finally {
      this.open.pop();
    }
  }

  builtIn(name: BuiltInName): DeclaredStruct {
    return this.struct(globalThis[name] ?? {}, () => {
      const struct = builtInStructOf(name, this.any);
      const whyUnfit = (value: unknown): string | undefined => {
        const Actual = classOf(value);
        if (!Actual || !shared.declared.has(Actual)) return struct.whyUnfit(value);
        return `an instance of ${nameOf(Actual)} would be cut down to its base ${name}. Name its class, or use AnySchema.`;
      };
      return { ...struct, whyUnfit };
    });
  }

  structOf({ Owner, binding }: BoundClass): DeclaredStruct {
    this.table.markKnown(Owner);
    return this.once(
      cached(this.structsByBinding, binding, () => new WeakMap()),
      Owner,
      () => {
        const inherited = ancestorsOf(Owner).flatMap((Base) => this.table.bindingOf(Base)?.rules ?? []);
        return withRules(binding.struct(Owner, this), inherited.length > 0 ? inherited : undefined);
      },
    );
  }

  struct(key: object, make: () => DeclaredStruct): DeclaredStruct {
    return this.once(this.structs, key, make);
  }

  later(place: string, type: unknown, use: (shape: Declared) => void): void {
    this.pending.push(
      tracked(() => {
        try {
          use(this.link(type));
        } catch (error) {
          throw error instanceof SchemaError
            ? new SchemaError(`${place}: ${error.message}`, { cause: error.cause })
            : error;
        }
      }),
    );
  }

  private closeCycle(cycle: readonly unknown[]): never {
    const thunks = cycle.filter((type) => typeof type === "function" && this.isThunk(type as Class));
    if (!cycle.includes(COLLECTION) || thunks.length === 0)
      throw new SchemaError("A schema holds itself directly. Put a struct() or a collection in the cycle.");
    for (const thunk of thunks) this.recursiveThunks.add(thunk as object);
    throw CYCLE;
  }

  /** In every format, a descriptor can point back to a struct. So a cycle that has none gets an invisible one. */
  private linkThunk(thunk: () => unknown): Declared {
    const target = callThunk(thunk);
    try {
      const linked = this.recursiveThunks.has(thunk) ? undefined : this.link(target);
      if (linked && !this.recursiveThunks.has(thunk)) return linked;
    } catch (thrown) {
      if (thrown !== CYCLE) throw thrown;
    }
    return wrapperOf(target, "A recursive schema", this);
  }

  private linkClass(Linked: Class): Declared {
    const bound = this.table.boundClassOf(Linked);
    const builtIn = bound ? undefined : builtInShape(Linked, this);
    if (builtIn) return builtIn;
    if (!bound) throw new SchemaError(notSerializable(Linked));
    if (bound.binding.isNameOnly) return familyOf(this.table, Linked, undefined);
    const struct = this.structOf(bound);
    return struct.polymorphic ? familyOf(this.table, Linked, struct) : struct;
  }

  /** Arrow functions have no prototype; compiled down to ES5, they are anonymous functions. */
  private isThunk(candidate: Class): boolean {
    if (candidate.prototype === undefined) return true;
    if (candidate.name !== "" || this.table.bindingOf(candidate)) return false;
    return !Function.prototype.toString.call(candidate).startsWith("class");
  }

  private once<T extends Declared>(cache: WeakMap<object, Linked<T>>, key: object, make: () => T): T {
    return this.current(cache, key) ?? this.make(cache, key, make);
  }

  /** The cached type, unless a class that it rests on has changed. */
  private current<T>(cache: WeakMap<object, Linked<T>>, key: object): T | undefined {
    const linked = cache.get(key);
    // Within one call, a type is kept even if it is outdated already. Otherwise a class that holds itself would never end.
    if (!linked || !(this.fresh?.has(linked) || linked.dependencies.isCurrent)) return undefined;
    dependOn(linked.dependencies);
    return linked.type;
  }

  private make<T extends Declared>(cache: WeakMap<object, Linked<T>>, key: object, make: (key: object) => T): T {
    const isOutermost = this.fresh === undefined;
    const fresh = (this.fresh ??= new Map());
    const [outer, dependencies] = [shared.collecting, new Dependencies()];
    dependOn(dependencies);
    shared.collecting = dependencies;
    try {
      const linked = { type: make(key), dependencies };
      cache.set(key, linked);
      fresh.set(linked, () => cache.delete(key));
      if (isOutermost) for (const linkField of this.pending) linkField();
      return linked.type;
    } catch (error) {
      // Structs whose fields are only half there must not be found again.
      if (isOutermost) for (const forget of fresh.values()) forget();
      throw error;
    } finally {
      shared.collecting = outer;
      if (isOutermost) {
        this.fresh = undefined;
        this.pending.length = 0;
      }
    }
  }
}

const OPTION_NAMES = /^(references|checksum|history|limits|registry|codegen|unknownFields|typeKey)$/;

function adviceFor(given: unknown): string {
  if (given === undefined) return "Pass one. If modules import each other, write () => TheClass.";
  if (isPlainObject(given) && Object.keys(given).some((key) => OPTION_NAMES.test(key)))
    return "Options come after the type. Pass undefined to leave the type out.";
  if (Array.isArray(given) || isPlainObject(given)) return "Wrap it in enumOf(), tuple() or struct().";
  return "The value comes first, then its type.";
}

function callThunk(thunk: () => unknown): unknown {
  try {
    return thunk();
  } catch (cause) {
    throw new SchemaError(`A thunk failed: ${messageOf(cause)}. Is its class used before it is defined?`, { cause });
  }
}
