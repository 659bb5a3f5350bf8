import { makerOf, supplierOf } from "../../engine/codec/values/absence";
import { initialises } from "../../engine/evolution/fields";
import type { Build } from "../../engine/shape/building";
import { wireOf } from "../../engine/shape/children";
import type { DeclaredField, DeclaredStruct, JsonAccess } from "../../engine/shape/declared";
import type { Access, Mapping } from "./mapping";

// Which fields of a struct its JSON has, in which order, and what stands for `undefined`.

export const isRead = ({ json }: DeclaredField): boolean => json !== "hidden" && json !== "readOnly";
export const isWritten = ({ json }: DeclaredField): boolean => json !== "hidden" && json !== "writeOnly";

/** A field as one side of an exchange sees it. */
export interface SidedField extends DeclaredField {
  /** The `json` option as it was declared, if `json` is another. */
  readonly declaredJson?: JsonAccess;
}

/**
 * The `json` option is declared from the side of the server. This gives the field the option that has the same effect on
 * another side, so that `isRead` and `isWritten` hold there too.
 */
export function fieldFor(access: Access | undefined, field: DeclaredField): SidedField {
  const { json: declaredJson } = field;
  if (!declaredJson || declaredJson === "hidden" || !access || access === "server") return field;
  const reversed = declaredJson === "readOnly" ? "writeOnly" : "readOnly";
  return { ...field, json: access === "client" ? reversed : undefined, declaredJson };
}

export const declaredJsonOf = ({ json, declaredJson }: SidedField): JsonAccess | undefined => declaredJson ?? json;

/** The indexes of the fields in the order of their keys. */
export function keyOrder({ fields }: DeclaredStruct, mapping: Mapping): number[] {
  const placeOf = (index: number): number =>
    (mapping.keyOrder === "declared" ? fields[index].position : fields[index].rank) ?? index;
  return [...fields.keys()].sort((a, b) => placeOf(a) - placeOf(b));
}

export function writtenFields(struct: DeclaredStruct, mapping: Mapping): DeclaredField[] {
  return keyOrder(struct, mapping)
    .map((index) => struct.fields[index])
    .filter(isWritten);
}

/**
 * Whether `undefined` is written by leaving the key out. It is not if a missing key would be read as something else.
 */
export function omitsUndefined(struct: DeclaredStruct, field: DeclaredField): boolean {
  if (struct.form !== "record" || !makerOf(field.shape, undefined)) return false;
  return !isRead(field) || (!field.default && !initialises(struct, field));
}

/** A struct as its JSON is read. */
export interface ReadableStruct extends DeclaredStruct {
  /** The struct with all its fields, if this is a copy. */
  readonly declared?: DeclaredStruct;
}

/** A build that takes the values of the fields at `places` alone. The others are holes, as they are for old data. */
function withHoles(build: Build, places: readonly number[], count: number): Build {
  if (build.how !== "call") return build;
  const spread = (values: unknown[]): unknown[] => {
    const all = new Array<unknown>(count);
    values.forEach((value, index) => (all[places[index]] = value));
    return all;
  };
  const { make, watch } = build;
  return {
    how: "call",
    make: (values, settings) => make(spread(values), settings),
    watch: watch && ((values, lookedAt) => watch(spread(values), lookedAt)),
  };
}

/**
 * Leaves out the fields that are never read and that only their class can give a value. A view leaves all of them out,
 * as its value may be assigned to an instance. A key that was left out for `undefined` must come back as that, so its
 * field gets such a default where it would otherwise get `null` or be refused.
 */
export function readableStruct(struct: DeclaredStruct): ReadableStruct {
  const { fields } = struct;
  const needsUndefined = (field: DeclaredField): boolean => {
    const outermost = wireOf(field.shape);
    const getsOther = outermost.kind === "constant" || (outermost.kind === "optional" && outermost.absent === null);
    return getsOther && isRead(field) && omitsUndefined(struct, field);
  };
  const places = [...fields.keys()].filter(
    (index) => isRead(fields[index]) || (!struct.isView && supplierOf(fields[index])),
  );
  if (places.length === fields.length && !fields.some(needsUndefined)) return struct;
  return {
    ...struct,
    declared: struct,
    fields: places
      .map((index) => fields[index])
      .map((field) => (needsUndefined(field) ? { ...field, default: makerOf(field.shape, undefined) } : field)),
    build: withHoles(struct.build, places, fields.length),
  };
}
