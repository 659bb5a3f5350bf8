/** Any class, abstract ones and those with private constructors included. */
export type Class<T = unknown> =
  (abstract new (...args: never) => T) | (NewableFunction & { readonly prototype: T }) | BigIntClass<T>;

/** `BigInt`, which counts as a class although it cannot be called with `new`. */
export interface BigIntClass<T> {
  (value: never): T;
  asIntN(bits: number, int: bigint): bigint;
}

/** The built-in classes that are stored as structs. */
export type BuiltInName = "Error" | "RegExp" | "ArrayBuffer" | "DataView" | "URL";

export type Properties = Record<string, unknown>;

/** The key under which a typed value keeps its type name when it is read without a class. */
export const TYPE_KEY = ".type";

export function isObject(value: unknown): value is Properties {
  return typeof value === "object" && value !== null;
}

/** True for object literals of any realm, and for dictionaries that inherit nothing else. */
export function isPlainObject(value: unknown): value is Properties {
  if (!isObject(value)) return false;
  const prototype: object | null = Object.getPrototypeOf(value);
  if (prototype === null || prototype === Object.prototype) return true;
  if (!Object.hasOwn(prototype, "constructor"))
    return Reflect.ownKeys(prototype).length === 0 && isPlainObject(prototype);
  return Object.getPrototypeOf(prototype) === null && classOf(value)?.name === "Object";
}

/** Whether the value is an instance of the built-in class of that name, from any realm. */
export function isBuiltIn(value: unknown, name: "Date" | "Map" | "Set" | BuiltInName): boolean {
  const BuiltIn = globalThis[name];
  return (BuiltIn && value instanceof BuiltIn) || Object.prototype.toString.call(value) === `[object ${name}]`;
}

/** Asks the prototype, because a field may be named `constructor`. */
export function classOf(value: unknown): Class | undefined {
  const Found: unknown = isObject(value) ? Object.getPrototypeOf(value)?.constructor : undefined;
  return typeof Found === "function" ? (Found as Class) : undefined;
}

/** The base classes, nearest first, without `Object`. */
export function ancestorsOf(Derived: Class): Class[] {
  const Base = classOf(Derived.prototype);
  return Base && Base !== Derived && Object.getPrototypeOf(Base.prototype) ? [Base, ...ancestorsOf(Base)] : [];
}

export function extendsOrIs(Derived: Class, Base: Class): boolean {
  return Derived === Base || Object.prototype.isPrototypeOf.call(Base.prototype, Derived.prototype as object);
}

/** Whether the key may be an array index, which engines store apart from other keys. */
export function isIndexLike(key: string): boolean {
  const first = key.charCodeAt(0);
  return first >= 0x30 && first <= 0x39 && String(Number(key) >>> 0) === key;
}

const LAST_INDEX = 0xfffffffe;

/**
 * A key such as `"1000"` would cost V8 a dense array of that length. Setting a huge index once makes it use a hash
 * table, as `JSON.parse` does.
 */
function prepareForIndex(target: Properties, index: number): void {
  if (index === 0 || Array.isArray(target) || Object.hasOwn(target, index - 1) || Object.hasOwn(target, LAST_INDEX))
    return;
  if (Reflect.set(target, LAST_INDEX, undefined)) delete target[LAST_INDEX];
}

/** Assigns a property, keeping `__proto__` as data. */
export function setProperty(target: unknown, key: string, value: unknown): void {
  if (isIndexLike(key)) prepareForIndex(target as Properties, Number(key));
  if (key !== "__proto__") (target as Properties)[key] = value;
  else Object.defineProperty(target, key, { value, writable: true, enumerable: true, configurable: true });
}

/** Whether generated code may simply assign the key. */
export function isOrdinaryKey(key: string): boolean {
  return key !== "__proto__" && !isIndexLike(key);
}

/** Whether every object seems to have this key, so that only an own property counts. */
export function isInheritedKey(key: string): boolean {
  return key in Object.prototype;
}

export function getProperty(source: unknown, key: string): unknown {
  return isInheritedKey(key) && !Object.hasOwn(source as object, key)
    ? ownAccessor(source, key)
    : (source as Properties)[key];
}

function ownAccessor(source: unknown, key: string): unknown {
  const value = (source as Properties)[key];
  return key === "__proto__" || typeof value === "function" ? undefined : value;
}

export function recordFrom(keys: readonly string[], values: readonly unknown[]): Properties {
  const record: Properties = {};
  keys.forEach((key, index) => setProperty(record, key, values[index]));
  return record;
}

/** Whether assigning the property runs code. */
export function hasSetter(object: object | null, key: string): boolean {
  if (object === null) return false;
  const own = Object.getOwnPropertyDescriptor(object, key);
  return own ? own.set !== undefined : hasSetter(Object.getPrototypeOf(object), key);
}

export function isNative(Given: Class): boolean {
  return /\{\s*\[native code]\s*}\s*$/.test(Function.prototype.toString.call(Given));
}

/** Whether the class comes with the runtime, and so may keep state that no property shows. */
export function isPlatformClass(Each: Class): boolean {
  return (
    isNative(Each) ||
    (Reflect.get(globalThis, Each.name) === Each && Object.hasOwn(Each.prototype as object, Symbol.toStringTag))
  );
}

export const isPlainData = (value: unknown): boolean => isPlainObject(value) || Array.isArray(value);
