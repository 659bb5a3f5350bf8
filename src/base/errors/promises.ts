import { SchemaError } from "./errors";

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | null | undefined)?.then === "function";
}

/** Returns the result of a function of the user's, which must have finished its work by the time that it returns. */
export function refusePromise<T>(result: T, source: string): T {
  if (!isThenable(result) || Object.prototype.toString.call(result) !== "[object Promise]") return result;
  // The error below reports the fault. A later rejection must not end the process as well.
  result.then(undefined, () => {});
  throw new SchemaError(`${source} returned a promise, but it cannot be async. First await what it needs.`);
}
