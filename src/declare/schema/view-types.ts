import type { Infer } from "./schema";
import type { Flat, StructOf, StructOptions } from "./structs";

/** The properties of a class or a struct, without its methods. */
export type DataOf<S> = DataIn<Infer<S>>;

/** The properties of an object, without its methods. */
export type DataIn<T> = { -readonly [Key in keyof T as IsMethod<T[Key]> extends true ? never : Key]: T[Key] };

export type IsMethod<Property> = unknown extends Property
  ? false
  : [Property] extends [(...args: never) => unknown]
    ? true
    : false;

/** The objects that a nested mask reaches in a property, behind its collections. It is `never` if there are none. */
export type Maskable<Value> = Value extends ReadonlyMap<unknown, infer Item> | ReadonlySet<infer Item>
  ? Maskable<Item>
  : Value extends readonly (infer Item)[]
    ? Item[] extends Value
      ? Maskable<Item>
      : never
    : Value extends Date | RegExp | URL | ArrayBuffer | ArrayBufferView
      ? never
      : Value extends object
        ? string extends keyof Value
          ? Maskable<Value[keyof Value]>
          : Value
        : never;

/** Names properties of a `T` with `true`, and properties inside one with a mask of its own. */
export type Mask<T> = {
  readonly [Key in keyof DataIn<T>]?:
    true | ([Maskable<DataIn<T>[Key]>] extends [never] ? never : Mask<Maskable<DataIn<T>[Key]>>);
};

/** No value has this type. It is there to name the wrong key in the compiler's error. */
export interface NotAField<Key> {
  readonly notAField: Key;
}

/** The mask itself if all its keys are those of a `T`. The compiler does not look for stray keys in a type argument. */
export type CheckedMask<T, M> = {
  readonly [Key in keyof M]-?: Key extends keyof DataIn<T>
    ? M[Key] extends true
      ? true
      : CheckedMask<Maskable<DataIn<T>[Key]>, M[Key]>
    : NotAField<Key>;
};

/** What the compiler asks of the mask `M`. An argument with no type is left to the overload that takes a list. */
export type MaskFor<S, M> = NoInfer<0 extends 1 & M ? never : Mask<Infer<S>> & CheckedMask<Infer<S>, M>>;

/** A property's type under a nested mask. Its collections stay, and so do `null` and `undefined`. */
export type Masked<Value, M, Picks extends boolean> = Value extends null | undefined
  ? Value
  : Value extends ReadonlyMap<infer Key, infer Item>
    ? Map<Key, Masked<Item, M, Picks>>
    : Value extends ReadonlySet<infer Item>
      ? Set<Masked<Item, M, Picks>>
      : Value extends readonly (infer Item)[]
        ? Masked<Item, M, Picks>[]
        : string extends keyof Value
          ? Record<string, Masked<Value[keyof Value], M, Picks>>
          : Selected<DataIn<Value>, M, Picks>;

/** The objects of `pick` with a mask, or of `omit` if `Picks` is false. */
export type Selected<Data, M, Picks extends boolean> = Flat<{
  [
    Key in keyof Data as Key extends keyof M
      ? [M[Key], Picks] extends [true, false]
        ? never
        : Key
      : Picks extends true
        ? never
        : Key
  ]: Key extends keyof M ? (M[Key] extends true ? Data[Key] : Masked<Data[Key], M[Key], Picks>) : Data[Key];
}>;

/** The objects of `extend`. */
export type Extended<S, Fields> = Flat<Omit<DataOf<S>, keyof Fields> & StructOf<Fields>>;

/** The options of `extend`: those of `struct`, and a field's `name` on the wire. */
export type ExtendOptions<Fields> = StructOptions<Fields> & {
  readonly [Key in keyof Fields]?: { readonly name?: string };
};
