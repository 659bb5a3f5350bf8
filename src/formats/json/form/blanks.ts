import { cached } from "../../../base/support/collections";
import { makerOf } from "../../../engine/codec/values/absence";
import { tried } from "../../../engine/codec/values/read-back";
import type { ReadSettings } from "../../../engine/shape/building";
import type { Declared } from "../../../engine/shape/declared";
import type { JsonEngine } from "../engine";
import { isNullable } from "../forms";
import { Writing } from "../write/writing";
import { LEFT_BLANK } from "./issues";
import { layoutOf } from "./layout";

function isDeclaredOptional(type: Declared): boolean {
  if (type.kind === "optional" && type.isFromPartial) return isDeclaredOptional(type.inner);
  return makerOf(type, undefined) !== undefined;
}

const mayBeText = ({ kind }: Declared): boolean => kind === "string" || kind === "enum" || kind === "constant";

/** Decides what the blank inputs of one form stand for. A rule may answer otherwise for the next form. */
export class Blanks {
  private readonly takersOfNull = new Map<Declared, boolean>();
  private readonly takersOfText = new Map<Declared, boolean>();

  constructor(
    private readonly engine: JsonEngine,
    private readonly settings: ReadSettings,
  ) {}

  /** The data for a blank of this type. `undefined` is a missing key. */
  dataFor(type: Declared, blank: "" | null, hasDefault: boolean): unknown {
    if (this.takesNull(type)) return null;
    if (blank === "" && this.takesEmptyText(type)) return "";
    if (hasDefault) return undefined;
    if (!isDeclaredOptional(type)) return LEFT_BLANK;
    // For a missing key, a class would keep its initial value. An optional type reads `null` as `undefined`.
    return isNullable(type) ? undefined : null;
  }

  private takesNull(type: Declared): boolean {
    return cached(this.takersOfNull, type, () => isNullable(type) && this.read(type, null) !== undefined);
  }

  /** The value must be written as `""` again. An enum's fallback is not, nor is the 0 that `Number` makes of it. */
  private takesEmptyText(type: Declared): boolean {
    return cached(this.takersOfText, type, () => {
      const read = layoutOf(type).today.some(mayBeText) && this.read(type, "");
      if (!read) return false;
      const [write, { limits }] = [this.engine.writers.writerOf(type), this.settings];
      return tried(() => write(read.value, new Writing(limits), limits.maxDepth)) === "";
    });
  }

  private read(type: Declared, json: unknown): { value?: unknown } | undefined {
    const result = this.engine.read(this.engine.readers.readerOf(type), json, this.settings);
    return result.misfits.length === 0 ? result : undefined;
  }
}
