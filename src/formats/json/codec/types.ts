import type { JsonCodecOptions } from "./options";

// The compiler sees the properties of a class, but not its decorators. So these types take every property that is not a
// method for a field, under its own name and with the usual JSON of its type.

/** Whether a character is a capital, a small letter, a digit, or none of those. */
export type KindOfCharacter<C extends string> = C extends `${number}`
  ? "digit"
  : C extends Lowercase<C>
    ? C extends Uppercase<C>
      ? "other"
      : "small"
    : "capital";

/** A name in small letters, with a separator between its words. */
export type Separated<
  Name extends string,
  Separator extends string,
  Before = "other",
  Done extends string = "",
> = Name extends `${infer First}${infer Rest}`
  ? Separated<
      Rest,
      Separator,
      KindOfCharacter<First>,
      `${Done}${[
        KindOfCharacter<First>,
        Before,
        Rest extends `${infer Next}${string}` ? KindOfCharacter<Next> : "other",
      ] extends ["capital", "small" | "digit", string] | ["capital", "capital", "small"]
        ? Separator
        : ""}${Lowercase<First>}`
    >
  : Done;

/** What the options of a codec mean for its types. */
export interface JsonStyle {
  readonly naming: unknown;
  /** It is the input of a codec that coerces. */
  readonly coerces: boolean;
  /** It is the input of a codec for forms, where a choice may be left blank. */
  readonly isForm?: boolean;
  /** It is JSON that a client sends to a server, which has no read-only fields. */
  readonly isRequest: boolean;
}

/** The key of a property in JSON. */
export type JsonKey<Key, Naming> = Key extends string
  ? Naming extends "snake_case"
    ? Separated<Key, "_">
    : Naming extends "kebab-case"
      ? Separated<Key, "-">
      : Key
  : Key;

/** The properties that are not methods. */
export type DataKeys<T> = {
  [Key in keyof T]-?: Key extends symbol ? never : [T[Key]] extends [(...args: never) => unknown] ? never : Key;
}[keyof T];

/** The read-only properties. They may be getters, which a sender leaves out. */
export type ReadonlyKeys<T> = {
  [Key in keyof T]-?: (<G>() => G extends Pick<T, Key> ? 1 : 2) extends <G>() => G extends Readonly<Pick<T, Key>>
    ? 1
    : 2
    ? Key
    : never;
}[keyof T];

/** The properties whose keys JSON may lack. */
export type OmissibleKeys<T, Style extends JsonStyle> = Style["coerces"] extends true
  ? keyof T
  : | { [Key in keyof T]-?: undefined extends T[Key] ? Key : never }[keyof T]
    | (Style["isRequest"] extends true ? ReadonlyKeys<T> : never);

/** The JSON of an instance or of a plain object. */
export type JsonFields<T, Style extends JsonStyle> = {
  [Key in Exclude<DataKeys<T>, OmissibleKeys<T, Style>> as JsonKey<Key, Style["naming"]>]: JsonFor<
    T[Key & keyof T],
    Style
  >;
} & {
  [Key in Extract<DataKeys<T>, OmissibleKeys<T, Style>> as JsonKey<Key, Style["naming"]>]?: JsonFor<
    T[Key & keyof T],
    Style
  >;
} extends infer Both
  ? { [Key in keyof Both]: Both[Key] }
  : never;

/** An array in JSON. Where the codec coerces, one item may stand for it. Form libraries need rows to be just an array. */
export type JsonList<Item, Style extends JsonStyle> =
  | JsonFor<Item, Style>[]
  | (Style["coerces"] extends true
      ? [Style, JsonFor<Item, Style>] extends [{ isForm: true }, object]
        ? never
        : Exclude<JsonFor<Item, { naming: unknown; coerces: false; isRequest: true }>, object> | string
      : never);

/** The JSON of the values of a type. */
export type JsonFor<T, Style extends JsonStyle> = unknown extends T
  ? unknown
  : T extends string | null | undefined
    ? T | (Style extends { isForm: true } ? "" : never)
    : T extends number | boolean
      ? T | (Style["coerces"] extends true ? string : never)
      : T extends bigint | Date | URL | Uint8Array | ArrayBuffer | DataView
        ? string
        : T extends BigInt64Array | BigUint64Array
          ? string[]
          : T extends ArrayBufferView
            ? number[]
            : T extends RegExp
              ? { flags: string; source: string }
              : T extends ReadonlyMap<infer Key, infer Value>
                ? [Key] extends [string]
                  ? { [Each in Key]?: JsonFor<Value, Style> }
                  : [JsonFor<Key, Style>, JsonFor<Value, Style>][]
                : T extends ReadonlySet<infer Item>
                  ? JsonList<Item, Style>
                  : T extends readonly (infer Item)[]
                    ? Item[] extends T
                      ? JsonList<Item, Style>
                      : { -readonly [Index in keyof T]: JsonFor<T[Index], Style> }
                    : string extends keyof T
                      ? { [key: string]: JsonFor<T[keyof T], Style> }
                      : Style["naming"] extends (name: string) => string
                        ? Record<string, unknown> | object
                        : JsonFields<T, Style>;

/** The JSON that a codec with these options reads as a `T`. */
export type JsonInput<T, Options extends JsonCodecOptions = JsonCodecOptions> = JsonFor<
  T,
  {
    naming: Options extends { readonly naming: infer Naming } ? Naming : undefined;
    coerces: Options extends { readonly coerce: infer Coerce }
      ? [Coerce] extends [false | undefined]
        ? false
        : true
      : false;
    isForm: Options extends { readonly coerce: "form" } ? true : false;
    isRequest: Options extends { readonly access: "client" | "both" } ? false : true;
  }
>;

/** The JSON that a codec with these options writes for a `T`. */
export type JsonOutput<T, Options extends JsonCodecOptions = JsonCodecOptions> = JsonFor<
  T,
  {
    naming: Options extends { readonly naming: infer Naming } ? Naming : undefined;
    coerces: false;
    isRequest: Options extends { readonly access: "client" } ? true : false;
  }
>;
