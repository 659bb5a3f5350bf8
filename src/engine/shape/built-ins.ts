import { asBytes, type Bytes } from "../../base/bytes/bytes";
import { DecodeError } from "../../base/errors/errors";
import { expected, messageOf } from "../../base/errors/show";
import {
  ancestorsOf,
  type BuiltInName,
  type Class,
  classOf,
  isBuiltIn,
  isNative,
  type Properties,
} from "../../base/support/objects";
import type { Build } from "./building";
import type { Declared, DeclaredField, DeclaredStruct } from "./declared";
import { VAR_STRING } from "./scalars";
import { declaredStruct, namedField } from "./struct";

const ERROR_CLASSES = [
  "Error",
  "EvalError",
  "RangeError",
  "ReferenceError",
  "SyntaxError",
  "TypeError",
  "URIError",
  "AggregateError",
];
/** What an error has without it being enumerable. */
const HIDDEN_KEYS = ["stack", "message", "name", "cause", "errors", "error", "suppressed"];
const BYTES: Declared = { kind: "typedArray", name: "Uint8Array", varint: true };
const PREFIX = "fatewire.";

/** A class's place in this list gives its tag in an untyped value. */
export const BUILT_IN_NAMES: readonly BuiltInName[] = ["Error", "RegExp", "ArrayBuffer", "DataView", "URL"];

function builtInStruct<T>(
  name: BuiltInName,
  fields: DeclaredField[],
  split: (value: T) => unknown[],
  build: Build,
): DeclaredStruct {
  return declaredStruct({
    name: PREFIX + name,
    owner: globalThis[name],
    overridden: true,
    fields,
    whyUnfit: (value) => (isBuiltIn(value, name) ? undefined : expected(`an instance of ${name}`, value)),
    split: split as DeclaredStruct["split"],
    build,
  });
}

function fromParts<Parts extends unknown[]>(make: (...parts: Parts) => unknown): Build {
  const build = (parts: unknown[]): unknown => {
    try {
      return make(...(parts as Parts));
    } catch (error) {
      throw new DecodeError(`this runtime refuses what is stored: ${messageOf(error)}.`);
    }
  };
  return { how: "call", make: build };
}

function builtInErrorName(error: Error): string {
  const Actual = classOf(error) as Class;
  const isBuiltInClass = (Each: Class): boolean => ERROR_CLASSES.includes(Each.name) && isNative(Each);
  return [Actual, ...ancestorsOf(Actual)].find(isBuiltInClass)?.name ?? "Error";
}

function splitError(error: Error): unknown[] {
  const name = builtInErrorName(error);
  const inherited: Properties = { name, message: "" };
  // Deno keeps the insides of a DOMException under a symbol. They are the runtime's, and no data of the user's.
  const isDomException =
    Object.prototype.toString.call(error) === "[object DOMException]" || classOf(error)?.name === "DOMException";
  const properties: Properties = isDomException ? Object.fromEntries(Object.entries(error)) : { ...error };
  const hidden: Properties = {};
  for (const key of HIDDEN_KEYS) {
    const value: unknown = Reflect.get(error, key);
    if (!Object.hasOwn(properties, key) && (Object.hasOwn(error, key) || value !== inherited[key])) hidden[key] = value;
  }
  return [name, hidden, properties];
}

/** An error with no stack, since the one that it would get is the reader's own. */
export function blankError(BuiltIn: Class, Actual: Class = BuiltIn): Error {
  const error: Error = Reflect.construct(BuiltIn, BuiltIn.name === "AggregateError" ? [[]] : [], Actual);
  delete error.stack;
  return error;
}

function errorStruct(any: Declared): DeclaredStruct {
  const properties = (name: string, enumerable: boolean): DeclaredField => ({
    ...namedField(name, { kind: "map", form: "record", varint: true, key: VAR_STRING, value: any }),
    access: {
      get: () => undefined,
      set(error, record) {
        for (const [key, value] of Object.entries(record as Properties)) {
          Object.defineProperty(error, key, { value, enumerable, writable: true, configurable: true });
        }
      },
    },
  });
  const Which = namedField("class", { kind: "enum", names: ERROR_CLASSES, values: ERROR_CLASSES, varint: true });
  return builtInStruct("Error", [Which, properties("hidden", false), properties("properties", true)], splitError, {
    how: "start",
    needs: ["class"],
    start: ([name]) => blankError(Reflect.get(globalThis, name as string) ?? Error),
  });
}

/** The struct that stores a built-in class. `any` is the shape of the values that an error carries. */
export function builtInStructOf(name: BuiltInName, any: Declared): DeclaredStruct {
  const bytesOf = (value: unknown): unknown[] => [asBytes(value)];
  const text = (field: string): DeclaredField => namedField(field, VAR_STRING);
  switch (name) {
    case "Error":
      return errorStruct(any);
    case "RegExp":
      return builtInStruct(
        name,
        [text("flags"), text("source")],
        ({ flags, source }: RegExp) => [flags, source],
        fromParts((flags: string, source: string) => new RegExp(source, flags)),
      );
    case "ArrayBuffer":
      return builtInStruct(
        name,
        [namedField("bytes", BYTES)],
        bytesOf,
        fromParts(({ buffer }: Bytes) => buffer),
      );
    case "DataView":
      return builtInStruct(
        name,
        [namedField("bytes", BYTES)],
        bytesOf,
        fromParts(({ buffer }: Bytes) => new DataView(buffer)),
      );
    case "URL":
      return builtInStruct(
        name,
        [text("href")],
        ({ href }: URL) => [href],
        fromParts((href: string) => new URL(href)),
      );
  }
}

/** The built-in class that a stored type name stands for. */
export function builtInNamed(typeName: string | undefined): BuiltInName | undefined {
  return BUILT_IN_NAMES.find((name) => PREFIX + name === typeName);
}

/** The built-in class that an untyped value is stored as. Only an error may be of a subclass, as it keeps its name. */
export function builtInOf(value: object): BuiltInName | undefined {
  return BUILT_IN_NAMES.find((name) => isBuiltIn(value, name) && (name === "Error" || classOf(value)?.name === name));
}
