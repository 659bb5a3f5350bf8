import { type Limits, limitsFrom } from "../../base/bytes/limits";
import { SchemaError } from "../../base/errors/errors";
import { show } from "../../base/errors/show";
import type { Class } from "../../base/support/objects";
import type { Schema } from "../../declare/schema/schema";
import type { ClassTable } from "../../engine/classes/contracts";
import { shared } from "../../engine/classes/shared";
import { BindingTable, defaultTable } from "../../engine/classes/table";
import { fixedClosures } from "../../engine/codec/closures/compiler";
import type { Compiler } from "../../engine/codec/codec";
import { GeneratingCompiler } from "../../engine/codec/codegen/generator";
import type { ReadSettings } from "../../engine/shape/building";

/** A `SchemaRegistry`, as the options take it. */
export interface Registry {
  /** @internal */ readonly table: ClassTable;
  schemaOfClass<T>(Wanted: Class<T>): Schema<T>;
}

/** The options that everything which writes or reads takes. */
export interface CodecOptions {
  /** Where classes are looked up. Default: the default registry. */
  readonly registry?: Registry;
  /** `false` uses closures and never calls `new Function`. Default: what `configure` set, at first `true`. */
  readonly codegen?: boolean;
  readonly limits?: Partial<Limits>;
}

/** The options of `encode`, which the writers of an object stream take too. */
export interface EncodeOptions extends CodecOptions {
  /** Gives equal bytes for equal values, in whatever order their sets, maps and records were filled. Default: `false`. */
  readonly canonical?: boolean;
}

/** The options that everything which reads takes. */
export interface ReadOptions extends CodecOptions {
  /**
   * What happens to a stored field that the type lacks: `"skip"` (the default), `"refuse"` with an error, or `"keep"`
   * it with its object, so that it is written again.
   */
  readonly unknownFields?: "skip" | "refuse" | "keep";
}

/** Under `"keep"` this is true as well, so that whatever a reader cannot keep is an error. */
export function refusesUnknownFields(options: ReadOptions | undefined): boolean {
  const { unknownFields = "skip" } = options ?? {};
  if (unknownFields === "skip" || unknownFields === "refuse" || unknownFields === "keep")
    return unknownFields !== "skip";
  throw new SchemaError(`unknownFields is "skip", "refuse" or "keep", not ${show(unknownFields)}.`);
}

/** Sets the defaults for all later calls. */
export function configure({ codegen }: Pick<CodecOptions, "codegen">): void {
  shared.codegen = codegen ?? shared.codegen;
  shared.changes++;
}

const fixedGenerating = /* @__PURE__ */ new GeneratingCompiler("fixed");

export function usesCodegen(options: CodecOptions | undefined): boolean {
  return options?.codegen ?? shared.codegen;
}

/** The compiler of the fixed layout. */
export function compilerFor(options: CodecOptions | undefined): Compiler {
  return usesCodegen(options) ? fixedGenerating : fixedClosures;
}

export function tableFor(options: CodecOptions | undefined): ClassTable {
  const registry = options?.registry;
  if (registry === undefined) return defaultTable;
  if (!registry?.table) throw new SchemaError(`The registry option takes a SchemaRegistry, got ${show(registry)}.`);
  return registry.table;
}

/** One options object is easily shared among writers, and one that ignored these would silently store something else. */
export function refuseStreamOptions(options: CodecOptions, writer: string, takesCanonical = false): void {
  const { references, history, canonical } = options as Record<string, unknown>;
  const name = references
    ? "references"
    : history !== undefined
      ? "history"
      : canonical && !takesCanonical && "canonical";
  if (!name) return;
  throw new SchemaError(`The format of ${writer} has no room for the option ${name}. Drop it, or use serialize().`, {
    code: "unsupported",
  });
}

/** Options with their defaults filled in. */
export interface Settings extends ReadSettings {
  readonly table: ClassTable;
  readonly compiler: Compiler;
}

export function settingsFor(options: ReadOptions | undefined): Settings {
  return {
    table: tableFor(options),
    compiler: compilerFor(options),
    limits: limitsFrom(options?.limits),
    refusesUnknownFields: refusesUnknownFields(options),
  };
}

/** A registry with no classes in it, so that what is read depends on the bytes alone. */
export function emptyRegistry(): Registry {
  return { table: new BindingTable() as ClassTable } as Registry;
}
