import { asBytes, typedArrayName } from "../../base/bytes/bytes";
import { overLimit } from "../../base/bytes/limits";
import { EncodeError } from "../../base/errors/errors";
import { type Step, stepInto, within } from "../../base/errors/path";
import { expected, show } from "../../base/errors/show";
import { cached } from "../../base/support/collections";
import {
  classOf,
  getProperty,
  isPlainObject,
  type Properties,
  recordFrom,
  setProperty,
} from "../../base/support/objects";
import { checkStruct } from "../../engine/codec/closures/struct";
import { makerOf } from "../../engine/codec/values/absence";
import { misfitOf } from "../../engine/codec/values/check";
import { entriesOf, itemsOf, keysOf, stepFor } from "../../engine/codec/values/contents";
import { distinctnessCheck } from "../../engine/codec/values/distinct";
import { checkWritten } from "../../engine/codec/values/rules";
import { pickerOf } from "../../engine/codec/variants/choice";
import { variantChooser } from "../../engine/evolution/loose/choices";
import { type Pass, readLoose } from "../../engine/evolution/loose/pass";
import type { Declared, DeclaredStruct, DeclaredUnion, Family } from "../../engine/shape/declared";
import { describe } from "../../engine/shape/describe";
import { equalValues } from "../../engine/shape/equal-values";
import { stepOf } from "../../engine/shape/struct";
import type { ArrayWire, MapWire, TypedArrayWire } from "../../engine/shape/wire";
import { toBase64 } from "./base64";
import { isObjectMap, omitsUndefined, requireRoomForName, standsAsField, whyNoJson } from "./forms";
import type { Json } from "./options";
import type { JsonReaders } from "./readers";
import { constantJson, elementOf, jsonScalar } from "./scalars";

/** Gives `undefined` for the value `undefined`. Whatever holds the value then leaves its key out, or writes `null`. */
type JsonWrite = (value: unknown, pass: Pass, depth: number) => Json | undefined;

function descend({ settings }: Pass, depth: number): number {
  if (depth < 1) throw new EncodeError(...overLimit("its nesting", settings.limits, "maxDepth"));
  return depth - 1;
}

/** The error that writing the value as bytes would give, so that both formats refuse it in the same words. */
function unfit(type: Declared, value: unknown): EncodeError {
  return new EncodeError(misfitOf({ ...type, rules: undefined }, value)?.reason ?? expected(describe(type), value));
}

function each<T>(
  count: number,
  owner: unknown,
  stepAt: (index: number) => Step | undefined,
  write: (index: number) => T,
): T[] {
  const written = new Array<T>(count);
  let index = 0;
  try {
    for (; index < count; index++) written[index] = write(index);
  } catch (error) {
    const step = stepAt(index);
    throw step === undefined ? error : within(error, step, owner);
  }
  return written;
}

const writeAnyJson: JsonWrite = (value, pass, depth) => {
  if (value === null || typeof value === "string" || typeof value === "boolean" || Number.isFinite(value))
    return value as Json;
  const isArray = Array.isArray(value) && classOf(value)?.name === "Array";
  if (!isArray && !isPlainObject(value))
    throw new EncodeError(`${show(value)} is not JSON, and would not come back without a type. Declare its type.`);
  const inner = descend(pass, depth);
  if (isArray) return each(value.length, value, Number, (index) => writeAnyJson(value[index], pass, inner) as Json);
  const keys = keysOf({ form: "record" }, value) as string[];
  const items = each(
    keys.length,
    value,
    (index) => keys[index],
    (index) => writeAnyJson((value as Properties)[keys[index]], pass, inner),
  );
  return recordFrom(keys, items) as Json;
};

/** Writes declared types as JSON. It uses the readers to make sure that a union's value would come back. */
export class JsonWriters {
  private readonly writers = new WeakMap<Declared, JsonWrite>();
  private readonly presentWriters = new WeakMap<Declared, JsonWrite>();

  constructor(private readonly readers: JsonReaders) {}

  /** The writer for a place that has no key to leave out. */
  presentWriterOf(type: Declared): JsonWrite {
    return cached(this.presentWriters, type, () => {
      const write = this.writerOf(type);
      return (value, pass, depth) => {
        const json = write(value, pass, depth);
        if (json !== undefined) return json;
        if (!makerOf(type, null)) return null;
        throw new EncodeError(
          "undefined would be written as null here, and null is another value of this type. Use only one of the two.",
          { code: "unsupported" },
        );
      };
    });
  }

  /** Each writer is made on first use, which lets a type hold itself. */
  private writerOf(type: Declared): JsonWrite {
    return cached(this.writers, type, () => {
      let write: JsonWrite | undefined;
      return (value, pass, depth) => {
        const json = (write ??= this.byKind(type))(value, pass, depth);
        if (type.rules) checkWritten(type.rules, value);
        return json;
      };
    });
  }

  private byKind(type: Declared): JsonWrite {
    const reason = whyNoJson(type);
    if (reason) throw new EncodeError(reason, { code: "unsupported" });
    const orRefuse =
      (write: (value: unknown) => Json | undefined): JsonWrite =>
      (value) => {
        const json = write(value);
        if (json === undefined) throw unfit(type, value);
        return json;
      };
    switch (type.kind) {
      case "scalar":
        return orRefuse(jsonScalar(type).write);
      case "string":
        return orRefuse((value) => (typeof value === "string" ? value : undefined));
      case "typedArray":
        return orRefuse((value) => (typedArrayName(value) === type.name ? typedArrayJson(type, value) : undefined));
      case "enum":
        return orRefuse((value) => type.names[type.values.indexOf(value)]);
      case "constant": {
        const write = orRefuse((value) => (Object.is(value, type.value) ? constantJson(type) : undefined));
        return (value, pass, depth) =>
          value === undefined && type.value === undefined ? undefined : write(value, pass, depth);
      }
      case "optional": {
        const write = this.writerOf(type.inner);
        return (value, pass, depth) => (value === type.absent ? type.absent : write(value, pass, depth));
      }
      case "mapped": {
        const write = this.writerOf(type.base);
        return (value, pass, depth) => write(type.toBase(value), pass, depth);
      }
      case "array":
        return this.array(type);
      case "map":
        return this.map(type);
      case "struct":
        return this.struct(type);
      case "polymorphic":
        return this.family(type);
      case "union":
        return this.union(type);
      case "adapter":
      case "untyped":
        return (value, pass, depth) => (value === undefined ? undefined : writeAnyJson(value, pass, depth));
    }
  }

  private array(type: ArrayWire<Declared>): JsonWrite {
    const write = this.presentWriterOf(type.element);
    const checkDistinct = type.form === "set" ? distinctnessCheck(type.element) : undefined;
    return (value, pass, depth) => {
      const [items, inner] = [itemsOf(type, value), descend(pass, depth)];
      const written = each(items.length, value, Number, (index) => write(items[index], pass, inner) as Json);
      checkDistinct?.(items);
      return written;
    };
  }

  private map(type: MapWire<Declared>): JsonWrite {
    const [writeKey, writeValue] = [this.presentWriterOf(type.key), this.presentWriterOf(type.value)];
    const checkDistinct = distinctnessCheck(type.key);
    return (value, pass, depth) => {
      const [entries, inner] = [entriesOf(type, value), descend(pass, depth)];
      const pairs = each(
        entries.length,
        value,
        (index) => stepFor(entries[index][0], index),
        (index) => [writeKey(entries[index][0], pass, inner), writeValue(entries[index][1], pass, inner)] as Json[],
      );
      checkDistinct?.(entries.map(([key]) => key));
      if (!isObjectMap(type)) return pairs;
      const json: Record<string, Json> = {};
      for (const [key, item] of pairs) {
        if (Object.hasOwn(json, key as string))
          throw new EncodeError(`two keys are both written as ${show(key)}, so one would be lost.`);
        setProperty(json, key as string, item);
      }
      return json;
    };
  }

  private struct(type: DeclaredStruct): JsonWrite {
    const { fields, split, form } = type;
    const isBare = standsAsField(type);
    const writers = fields.map((field) =>
      isBare || omitsUndefined(type, field) ? this.writerOf(field.shape) : this.presentWriterOf(field.shape),
    );
    const stepAt = (index: number): Step | undefined => stepOf(type, index);
    // People read JSON, so its keys are in the order of the class.
    const order = [...fields.keys()].sort((a, b) => (fields[a].rank ?? a) - (fields[b].rank ?? b));
    return (value, pass, depth) => {
      checkStruct(type, value);
      const [inner, parts] = [isBare ? depth : descend(pass, depth), split?.(value)];
      const items = each(fields.length, value, stepAt, (index) =>
        writers[index](parts ? parts[index] : getProperty(value, fields[index].key), pass, inner),
      );
      if (isBare) return items[0];
      if (form === "tuple") return items as Json[];
      const json: Record<string, Json> = {};
      for (const index of order) if (items[index] !== undefined) setProperty(json, fields[index].name, items[index]);
      return json;
    };
  }

  private family(family: Family): JsonWrite {
    const { typeKey } = this.readers;
    return (value, pass, depth) => {
      const variant = family.variantOf(value);
      const isBase = variant.name === family.base?.name;
      if (family.Base && (!isBase || variant.form === "record")) requireRoomForName(variant, typeKey);
      const json = this.writerOf(variant)(value, pass, depth);
      return isBase ? json : { [typeKey]: variant.name as string, ...(json as object) };
    };
  }

  private union(union: DeclaredUnion): JsonWrite {
    const { labels, variants } = union;
    const { pick } = pickerOf(union);
    if (labels) {
      return (value, pass, depth) => {
        const index = pick(value);
        const label = labels[index];
        const write = (): Json | undefined =>
          this.presentWriterOf(variants[index])((value as Properties)[label], pass, depth);
        return { [label]: stepInto(label, write, value) as Json };
      };
    }
    const choose = union.tagKey === undefined ? variantChooser(union, this.readers) : undefined;
    return (value, pass, depth) => {
      const index = pick(value);
      const json = this.writerOf(variants[index])(value, pass, depth);
      if (json === undefined || !choose) return json;
      const chosen: number | undefined = choose(json, pass, depth)[0];
      if (chosen === index || this.comesBack(union, json, value, pass)) return json;
      const other = chosen === undefined ? "several variants" : describe(variants[chosen]);
      throw new EncodeError(
        `the JSON of ${describe(variants[index])} would be read as ${other}. Tell the variants apart with taggedUnion().`,
        { code: "unsupported" },
      );
    };
  }

  /** Another variant does no harm if it gives the same value, as an int and a double may. */
  private comesBack(union: DeclaredUnion, json: Json, value: unknown, { settings }: Pass): boolean {
    const { value: back, misfits } = readLoose(this.readers.readerOf(union), json, settings, 1);
    return misfits.length === 0 && equalValues(back, value);
  }
}

function typedArrayJson(type: TypedArrayWire, value: unknown): Json {
  if (type.name === "Uint8Array") return toBase64(asBytes(value) as Uint8Array);
  const { write } = jsonScalar(elementOf(type));
  return Array.from(value as ArrayLike<unknown>, (item) => write(item) as Json);
}
