import type { DeclaredStruct } from "../shape/declared";
import { cached } from "../../base/support/collections";
import { ancestorsOf, type Class, classOf } from "../../base/support/objects";
import { classChanged } from "./changes";

/** A method that is marked with `@AfterRead`. */
export interface Hook {
  /** The method's name, so that it runs once however often it is overridden. A `#private` one is its own key. */
  readonly key: unknown;
  readonly run: (instance: unknown) => unknown;
}

/** What a class's member decorators were given to keep their notes on: the class, or its metadata object. */
export function holdersOf(Owner: Class): object[] {
  const { metadata } = Symbol as { metadata?: symbol };
  const standard: object | undefined =
    metadata && Object.hasOwn(Owner, metadata) ? Reflect.get(Owner, metadata) : undefined;
  return standard ? [Owner, standard] : [Owner];
}

/** On `globalThis`, like the classes themselves. */
const hooks = ((globalThis as Record<symbol, WeakMap<object, Hook[]> | undefined>)[Symbol.for("fatewire.hooks")] ??=
  new WeakMap<object, Hook[]>());

export function recordHook(holder: object, hook: Hook): void {
  cached(hooks, holder, () => []).push(hook);
  if (typeof holder === "function") classChanged(holder);
}

/** Bases first. */
function hooksOf(Owner: Class): Hook[] {
  const all = [Owner, ...ancestorsOf(Owner)]
    .reverse()
    .flatMap(holdersOf)
    .flatMap((holder) => hooks.get(holder) ?? []);
  return [...new Map(all.map((hook) => [hook.key, hook])).values()];
}

/** What runs the hooks of a value that was read as `Owner`, if there may be any. */
export function afterReadOf(Owner: Class, mayBeSubclass: boolean): DeclaredStruct["afterRead"] {
  if (!mayBeSubclass && hooksOf(Owner).length === 0) return undefined;
  const byClass = new WeakMap<Class, Hook[]>();
  return (instance, inspect) => {
    // A decoder may return any class, or a plain record.
    const Actual = classOf(instance);
    if (!Actual) return;
    for (const { run } of cached(byClass, Actual, () => hooksOf(Actual))) {
      const result = run(instance);
      inspect?.(result);
    }
  };
}
