import { typedArrayName } from "../../base/bytes/bytes";
import { ByteReader } from "../../base/bytes/reader";
import { ByteWriter } from "../../base/bytes/writer";
import { DecodeError } from "../../base/errors/errors";
import { explainDecode } from "../../base/errors/path";
import { misfit, show } from "../../base/errors/show";
import { type Properties, recordFrom } from "../../base/support/objects";
import { fixedClosures } from "../../engine/codec/closures/compiler";
import { supplierOf } from "../../engine/codec/values/absence";
import { assembler } from "../../engine/codec/values/assembly";
import { distinct, entriesOf, itemsOf } from "../../engine/codec/values/contents";
import { distinctnessCheck } from "../../engine/codec/values/distinct";
import { variantIndex } from "../../engine/codec/variants/choice";
import type {
  Declared,
  DeclaredAdapter,
  DeclaredField,
  DeclaredOptional,
  DeclaredStruct,
  DeclaredUnion,
} from "../../engine/shape/declared";
import { checkUuid, dateAt, SCALARS, STRING, timeOf, toSafeInt } from "../../engine/shape/scalars";
import { acceptAnything, declaredStruct, namedField, structIn } from "../../engine/shape/struct";
import { TYPED_ARRAYS, typedArrayCode } from "../../engine/shape/typed-arrays";
import type { ConstantWire, MapWire, ScalarWire, TypedArrayWire } from "../../engine/shape/wire";
import { LOWERED_LONG } from "./false-clock";
import { variantNames } from "./variant-names";

function mapped<Base, Value>(
  base: Declared,
  toBase: (value: Value) => Base,
  fromBase: (base: Base) => Value,
): Declared {
  return { kind: "mapped", base, toBase, fromBase } as Declared;
}

const arrayOf = (element: Declared): Declared => ({ kind: "array", form: "array", varint: false, element });
const same = (value: unknown): unknown => value;

function refuse(reason: string): never {
  throw new DecodeError(reason, { code: "type-mismatch" });
}

type Conversion = [base: Declared, toBase?: (value: never) => unknown, fromBase?: (base: never) => unknown];
const { int, long, double } = SCALARS;

const SCALAR_CONVERSIONS: Partial<Record<string, Conversion>> = {
  byte: [int],
  ubyte: [int],
  short: [int],
  ushort: [int],
  varint: [int],
  varlong: [long],
  uint: [LOWERED_LONG, BigInt, Number],
  // A long would show the upper half of the range as negative.
  ulong: [STRING, String, (digits: string) => (/^\d{1,20}$/.test(digits) ? BigInt(digits) : digits)],
  float: [double, Math.fround],
  char: [STRING],
  uuid: [STRING, checkUuid],
  date: [LOWERED_LONG, (date) => BigInt(timeOf(date)), dateAt],
  "safe int": [LOWERED_LONG, BigInt, toSafeInt],
};

function lowerScalar(shape: ScalarWire): Declared | undefined {
  const conversion = SCALAR_CONVERSIONS[shape.name];
  if (!conversion) return undefined;
  const [base, toBase = same, fromBase = same] = conversion;
  return mapped<never, unknown>(
    base,
    (value) => {
      // The scalar's own writer throws the error that explains the misfit.
      if (!shape.fits(value)) shape.write(new ByteWriter(), value, 0);
      return toBase(value as never) as never;
    },
    (stored) => {
      const value = fromBase(stored);
      return shape.fits(value)
        ? value
        : refuse(`the stored ${show(stored)} is not a ${shape.name}. Read it as a wider type.`);
    },
  );
}

const { byte, ubyte, short, ushort, uint, float, ulong } = SCALARS;
/** In the order of `TYPED_ARRAYS`. */
const ELEMENTS = [byte, ubyte, ubyte, short, ushort, int, uint, float, double, long, ulong];

function lowerTypedArray({ name }: TypedArrayWire): Declared {
  const code = typedArrayCode(name);
  return mapped<unknown[], unknown>(
    arrayOf(ELEMENTS[code]),
    (value) => {
      if (typedArrayName(value) !== name) throw misfit(`an instance of ${name}`, value);
      return Array.from(value as ArrayLike<unknown>);
    },
    (items) => new (TYPED_ARRAYS[code] as new (items: unknown[]) => unknown)(items),
  );
}

function lowerMap(shape: MapWire<Declared>, hasMaps: boolean): Declared | undefined {
  if (shape.form === "record") {
    return mapped<Map<unknown, unknown>, unknown>(
      { kind: "map", form: "map", varint: false, key: shape.key, value: shape.value },
      (record) => new Map(entriesOf(shape, record)),
      (map) => recordFrom([...map.keys()] as string[], [...map.values()]),
    );
  }
  if (hasMaps) return undefined;
  return mapped<Properties[], unknown>(
    arrayOf(declaredStruct({ fields: [namedField("key", shape.key), namedField("value", shape.value)] })),
    (map) => {
      const entries = entriesOf(shape, map);
      distinctnessCheck(shape.key)?.(entries.map(([key]) => key));
      // A map that was read from a log may have `Object(-0)` as a key.
      return entries.map(([key, value]) => ({ key: key instanceof Number ? key.valueOf() : key, value }));
    },
    (entries) => distinct(new Map(entries.map(({ key, value }) => [key, value])), entries.length),
  );
}

function lowerOptional({ absent, inner }: DeclaredOptional): Declared {
  return mapped<unknown[], unknown>(
    arrayOf(inner),
    (value) => (value === absent ? [] : [value]),
    (items) =>
      items.length === 0
        ? absent
        : items.length === 1
          ? items[0]
          : refuse(`${items.length} values are stored where at most one fits.`),
  );
}

/** The structs that stand for unions. An unknown field of one is a variant, and no loss until a value has it. */
export const loweredUnions = new WeakSet<DeclaredStruct>();

/** A struct with an optional field for each variant. */
export function lowerUnion(shape: DeclaredUnion, names = variantNames(shape)): Declared {
  const { labels, variants, fallback, tagKey } = shape;
  const valueInFallback = (field: DeclaredField): unknown =>
    field.key === tagKey ? (field.shape as ConstantWire).value : supplierOf(field)?.();
  // The box tells a variant whose value is null from an absent one.
  const boxed = (variant: Declared): Declared =>
    mapped<unknown, unknown[]>(
      variant,
      ([value]) => value,
      (value) => [value],
    );
  const struct = declaredStruct({
    fields: variants.map((variant, index) => ({
      ...namedField(names[index], { kind: "optional", absent: null, inner: boxed(variant) }),
      aliases: structIn(variant)?.aliases,
    })),
    whyUnfit: acceptAnything,
    split(value) {
      const chosen = variantIndex(shape, value);
      return variants.map((_, index) =>
        index === chosen ? [labels ? (value as Properties)[labels[index]] : value] : null,
      );
    },
    build: {
      how: "call",
      make(boxes, settings) {
        const index = boxes.findIndex(Boolean);
        if (index < 0 && fallback && settings.refusesUnknownFields)
          throw new DecodeError('its variant is unknown, and unknownFields is "refuse". Add the variant.', {
            code: "unknown-field",
          });
        if (index < 0 && fallback) return assembler(fallback)(fallback.fields.map(valueInFallback), settings);
        if (boxes.filter(Boolean).length !== 1) refuse("exactly one known variant of a union must be stored.");
        const [value] = boxes[index] as unknown[];
        return labels ? { [labels[index]]: value } : value;
      },
    },
  });
  loweredUnions.add(struct);
  return struct;
}

function lowerAdapter(shape: DeclaredAdapter): Declared {
  const bare = { ...shape, rules: undefined };
  return mapped<Uint8Array, unknown>(
    { kind: "typedArray", name: "Uint8Array", varint: false },
    (value) => {
      const writer = new ByteWriter();
      fixedClosures.writerOf(bare)(writer, value, writer.limits.maxDepth);
      return writer.toBytes();
    },
    (bytes) => {
      const reader = new ByteReader(bytes);
      try {
        const value = fixedClosures.readerOf(bare)(reader, reader.limits.maxDepth);
        reader.requireEnd();
        return value;
      } catch (thrown) {
        throw explainDecode(thrown, "adapter", reader.position, { whole: true });
      }
    },
  );
}

/**
 * Restates a kind that the log format lacks in simpler kinds, in both directions and without loss. Its children stay
 * as they are. Returns `undefined` for a kind that the format has.
 */
export function lowerStep(shape: Declared, hasMaps: boolean): Declared | undefined {
  switch (shape.kind) {
    case "scalar":
      return lowerScalar(shape);
    case "typedArray":
      return lowerTypedArray(shape);
    case "array":
      if (shape.form === "array") return undefined;
      return mapped<readonly unknown[], unknown>(
        arrayOf(shape.element),
        (set) => {
          const items = itemsOf(shape, set);
          distinctnessCheck(shape.element)?.(items);
          return items;
        },
        (items) => distinct(new Set(items), items.length),
      );
    case "map":
      return lowerMap(shape, hasMaps);
    case "optional":
      return hasMaps ? undefined : lowerOptional(shape);
    case "struct":
      return shape.form === "tuple" ? { ...shape, form: "record", migrations: undefined, rules: undefined } : undefined;
    case "constant": {
      const { value } = shape;
      const whyUnfit = (given: unknown): string | undefined =>
        Object.is(given, value) ? undefined : `expected ${show(value)}, got ${show(given)}.`;
      return declaredStruct({ whyUnfit, split: () => [], build: { how: "call", make: () => value } });
    }
    case "union":
      return lowerUnion(shape);
    case "adapter":
      return lowerAdapter(shape);
    case "string":
    case "enum":
    case "polymorphic":
    case "mapped":
    case "untyped":
      return undefined;
  }
}
