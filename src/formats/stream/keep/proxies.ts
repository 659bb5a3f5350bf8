import { EncodeError } from "../../../base/errors/errors";

const MARK: unique symbol = /* @__PURE__ */ Symbol();
type Marked = { [MARK]?: true } | null;

/**
 * Kept data holds the objects themselves, so one that the program reaches through a proxy would be stored twice. A proxy
 * shows a mark that is put on its object for a moment, and a copy does not.
 */
export function refuseProxies(targets: readonly unknown[], objects: readonly unknown[]): void {
  const marked = new Set<unknown>(targets.filter((target) => Reflect.set(target as object, MARK, true)));
  const hasProxy = marked.size > 0 && objects.some((object) => (object as Marked)?.[MARK] && !marked.has(object));
  for (const target of marked) Reflect.deleteProperty(target as object, MARK);
  if (hasProxy)
    throw new EncodeError(
      "kept data points to an object that the value has behind a proxy. In Vue, use shallowReactive.",
    );
}
