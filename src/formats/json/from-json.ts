import { DecodeError, type Issue, SchemaError } from "../../base/errors/errors";
import { causeOf, explainDecode, formatPath, stepsOf } from "../../base/errors/path";
import { type Note, readLoose } from "../../engine/evolution/loose/pass";
import type { Infer, Type } from "../../declare/schema/schema";
import { DEFAULT_SETTINGS } from "../../engine/shape/building";
import { rootName } from "../../engine/shape/describe";
import { codecFor } from "../value/cache";
import { type ReadOptions, settingsFor, usesCodegen } from "../value/options";
import { type JsonOptions, typeKeyIn } from "./options";
import { jsonReaders } from "./readers";

/** The options of `fromJson`. */
export interface FromJsonOptions extends JsonOptions, ReadOptions {}

const MAX_ISSUES = 100;

function errorFor(misfits: readonly Note[], root: string): DecodeError {
  const found = misfits.map(({ steps, error }) => {
    const thrown = error?.();
    const path = [...[...steps].reverse(), ...stepsOf(thrown)] as Issue["path"];
    return { path, error: explainDecode(thrown, root, 0) };
  });
  const [{ path, error: first }] = found;
  const count = found.length === MAX_ISSUES ? `at least ${MAX_ISSUES}` : found.length;
  const more = found.length > 1 ? ` (The error's issues list ${count} misfits.)` : "";
  const { code, limit, cause } = first;
  const error = new DecodeError(first.reason + more, {
    code,
    limit,
    path: formatPath(root, path),
    ...(cause !== undefined && { cause }),
  });
  return Object.assign(error, { issues: found.map(({ path, error }) => ({ path, message: error.reason })) });
}

/**
 * Checks what `JSON.parse` gave, and makes a value of the type from it, with real instances. Old JSON is evolved as old
 * bytes are. A `DecodeError` lists every misfit in its `issues`.
 */
export function fromJson<S extends Type>(json: unknown, type: S, options?: FromJsonOptions): Infer<S> {
  const { shape } = codecFor(type, options);
  const settings = options === undefined ? DEFAULT_SETTINGS : settingsFor(options);
  const read = jsonReaders(typeKeyIn(options), usesCodegen(options)).readerOf(shape);
  let misfits: readonly Note[];
  try {
    const result = readLoose(read, json, settings, MAX_ISSUES);
    if (result.misfits.length === 0) return result.value as Infer<S>;
    ({ misfits } = result);
  } catch (thrown) {
    if (causeOf(thrown) instanceof SchemaError) throw causeOf(thrown);
    // Nesting that is too deep ends the walk, and counts as a misfit of the whole.
    misfits = [{ steps: [], error: () => thrown }];
  }
  throw errorFor(misfits, rootName(shape));
}
