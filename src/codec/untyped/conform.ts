import { ByteWriter } from "../../bytes/writer";
import { DecodeError, EncodeError } from "../../errors/errors";
import { explainEncode, type Step, stepInto } from "../../errors/path";
import { sameItems } from "../../shape/compare";
import { describe } from "../../shape/describe";
import type { MappedShape, Shape, StructShape, UnionShape } from "../../shape/shape";
import { isUnit, stepOf } from "../../shape/struct";
import { cached, getProperty, isObject, type Properties, recordFrom, setProperty } from "../../shape/values";
import { stepFor } from "../closures/collections";
import { fixedClosures } from "../closures/compiler";
import { entriesOf, itemsOf } from "../contents";
import { Fit, Matcher } from "../matching";
import { converts, readBack } from "../read-back";
import { variantIndex } from "../variants";

/** Holds a value that was stored without a schema against a type, and converts it where the type does. */
class Conformer {
  private readonly results = new Map<Shape, Map<unknown, { value: unknown; reused: boolean; error?: unknown }>>();
  private readonly scratch = new ByteWriter();

  /** Returns the very same value if nothing in it needs converting. */
  conform(shape: Shape, value: unknown): unknown {
    if (!isObject(value)) return this.withMigrations(shape, value);
    const results = cached(this.results, shape, () => new Map());
    const known = results.get(value);
    if (known?.error) throw known.error;
    if (known) {
      known.reused = true;
      return known.value;
    }
    const result = { value: value as unknown, reused: false, error: undefined as unknown };
    results.set(value, result);
    try {
      result.value = this.withMigrations(shape, value);
      if (result.reused && result.value !== value)
        throw new EncodeError("it would have to be converted while it refers to itself.");
    } catch (error) {
      throw (result.error = error);
    }
    return result.value;
  }

  private withMigrations(shape: Shape, value: unknown): unknown {
    const migrated = (shape.migrations ?? []).map(
      ({ from, convert }) =>
        () =>
          convert(this.conform(from(), value)),
    );
    return migrated.length === 0
      ? this.byKind(shape, value)
      : firstThatWorks([() => this.byKind(shape, value), ...migrated]);
  }

  private byKind(shape: Shape, value: unknown): unknown {
    const child = (inner: Shape, item: unknown, step: Step): unknown => stepInto(step, () => this.conform(inner, item));
    switch (shape.kind) {
      case "optional":
        return value === shape.absent ? value : this.conform(shape.inner, value);
      case "mapped":
        return this.mapped(shape, value);
      case "array": {
        const items = Array.from(itemsOf(shape, value));
        const converted = items.map((item, index) => child(shape.element, item, index));
        if (sameItems(items, converted)) return value;
        return shape.form === "array" ? converted : distinct(new Set(converted), items.length);
      }
      case "map": {
        const entries = entriesOf(shape, value);
        const keys = entries.map(([key], index) => child(shape.key, key, stepFor(key, index)));
        const values = entries.map(([key, item], index) => child(shape.value, item, stepFor(key, index)));
        if (entries.every(([key, item], index) => sameItems([key, item], [keys[index], values[index]]))) return value;
        if (shape.form !== "map") return recordFrom(keys as string[], values);
        return distinct(new Map(keys.map((key, index) => [key, values[index]])), keys.length);
      }
      case "struct":
        return this.struct(shape, value);
      case "typed":
        return this.struct(shape.variantOf(value), value);
      case "union":
        return this.union(shape, value);
      case "enum":
        if (shape.fallback !== undefined && typeof value === typeof shape.fallback && !shape.values.includes(value))
          return shape.fallback;
        return this.checked(shape, value);
      case "opaque":
        return readBack(shape, value);
      case "scalar":
      case "string":
      case "typedArray":
        return this.checked(shape, value);
      case "dynamic":
      case "lazy":
        return value;
    }
  }

  private checked(shape: Shape, value: unknown): unknown {
    this.scratch.at = 0;
    fixedClosures.writerOf(shape)(this.scratch, value, this.scratch.limits.maxDepth);
    return value;
  }

  /** The stored value is the base of the conversion, as it would be with a schema. Or it is converted already. */
  private mapped(shape: MappedShape, value: unknown): unknown {
    let base: unknown;
    try {
      base = this.conform(shape.base, value);
    } catch (error) {
      if (new Matcher(Fit.normalised).matches(shape, value)) return value;
      throw error;
    }
    return shape.fromBase(base);
  }

  private struct(shape: StructShape, value: unknown): unknown {
    const reason = shape.whyUnfit(value);
    if (reason !== undefined) throw new EncodeError(reason);
    // An instance has been built by its own class.
    if (shape.owner || isUnit(shape)) return value;
    if (shape.split && shape.build.how === "call") return readBack(shape, this.checked(shape, value));
    let result = value;
    shape.fields.forEach((field, index) => {
      const name = [field.name, ...(field.aliases ?? [])].find((each) => Object.hasOwn(value as object, each));
      const isDefault = name === undefined && field.default;
      const part = isDefault
        ? field.default()
        : stepInto(stepOf(shape, index), () => this.conform(field.shape, getProperty(value, name ?? field.name)));
      if (Object.is(part, getProperty(value, field.name))) return;
      if (result === value) result = Array.isArray(value) ? [...value] : { ...(value as object) };
      if (name !== undefined && name !== field.name) delete (result as Properties)[name];
      setProperty(result, field.name, part);
    });
    return result;
  }

  private union(shape: UnionShape, value: unknown): unknown {
    const asVariant = (): unknown => {
      const index = variantIndex(shape, value);
      const label = shape.labels?.[index];
      if (label === undefined) return this.conform(shape.variants[index], value);
      const inner = stepInto(label, () => this.conform(shape.variants[index], (value as Properties)[label]));
      return Object.is(inner, (value as Properties)[label]) ? value : { [label]: inner };
    };
    const converting = shape.labels ? [] : shape.variants.filter(converts);
    return firstThatWorks([asVariant, ...(converting.length === 1 ? [() => this.conform(converting[0], value)] : [])]);
  }
}

/** If none does, the first one's error is thrown. */
function firstThatWorks(attempts: (() => unknown)[]): unknown {
  const errors: unknown[] = [];
  for (const attempt of attempts) {
    try {
      return attempt();
    } catch (error) {
      errors.push(error);
    }
  }
  throw errors[0];
}

export function distinct<C extends { size: number }>(collection: C, count: number): C {
  if (collection.size === count) return collection;
  throw new DecodeError("the same key or element is stored twice.");
}

/** A value that was stored without a schema, as a value of this shape. */
export function readUntypedAs(shape: Shape, value: unknown): unknown {
  try {
    return new Conformer().conform(shape, value);
  } catch (thrown) {
    const { path, reason, cause } = explainEncode(thrown, "");
    const place = path ? `at ${path}, ` : "";
    throw new DecodeError(`it cannot be read as ${outline(shape)}: ${place}${reason}`, cause ? { cause } : {});
  }
}

/** With its fields, also where it is a typed class. */
export function outline(shape: Shape): string {
  return describe((shape.kind === "typed" && shape.base) || shape, 1);
}
