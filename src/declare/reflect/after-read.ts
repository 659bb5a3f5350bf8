import { recordHook } from "../../engine/classes/hooks";
import { SchemaError } from "../../base/errors/errors";
import { isObject, type Properties } from "../../base/support/objects";

/** Marks a method to run once for each instance that is read, when all its fields and references are in place. */
export function AfterRead<This>(method: (this: This) => unknown, context: ClassMethodDecoratorContext<This>): void;
/** The form of legacy decorators and of plain calls: `AfterRead(Class.prototype, "method")`. */
export function AfterRead(prototype: object, key: string | symbol, descriptor?: PropertyDescriptor): void;
export function AfterRead(target: unknown, context: unknown): void {
  const standard = isObject(context) ? (context as unknown as ClassMethodDecoratorContext) : undefined;
  const key = (standard ? standard.name : context) as string;
  const isMethod = standard
    ? standard.kind === "method" && !standard.static
    : isObject(target) && typeof target[key] === "function";
  if (!isMethod) throw new SchemaError("@AfterRead goes on an instance method, and takes no parentheses.");
  const holder = standard ? standard.metadata : (target as object).constructor;
  if (!holder)
    throw new SchemaError("@AfterRead got no decorator metadata from the compiler. Use TypeScript 5.2 or later.");
  // Deno's `access.get` gives the decorated method even where a subclass overrides it, so a public one is looked up.
  const methodOf = standard?.private ? standard.access.get : (instance: unknown) => (instance as Properties)[key];
  recordHook(holder, {
    key: standard?.private ? standard.access : key,
    run: (instance) => (methodOf(instance) as () => unknown).call(instance),
  });
}
