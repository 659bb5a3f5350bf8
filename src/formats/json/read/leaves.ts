import { asBytes, typedArrayName } from "../../../base/bytes/bytes";
import { show } from "../../../base/errors/show";
import type { Properties } from "../../../base/support/objects";
import type { LooseRead } from "../../../engine/evolution/loose/pass";
import { builtInNamed } from "../../../engine/shape/built-ins";
import type { Declared, DeclaredStruct } from "../../../engine/shape/declared";
import { SCALARS } from "../../../engine/shape/scalars";
import { declaredStruct } from "../../../engine/shape/struct";
import { TYPED_ARRAYS, typedArrayCode } from "../../../engine/shape/typed-arrays";
import type { ConstantWire, ScalarWire, TypedArrayWire } from "../../../engine/shape/wire";
import { fromBase64, isStandardBase64 } from "../base64";
import { localTimeFault, parseLocalTime } from "../form/time-zone";
import { standsAsField } from "../forms";
import type { Mapping } from "../mapping";
import { constantJson, elementOf, jsonScalar } from "../scalars";

type ReaderOf = (type: Declared) => LooseRead;

/** Tells a bare date and a time of RFC 3339 from the other spellings of a valid date. */
const RFC_3339 = /^[\d+-]+(?:[Tt ]\d\d:\d\d:\d\d(?:\.\d+)?(?:[Zz]|[+-]\d\d:\d\d))?$/;

export function scalarReader(type: ScalarWire, mapping: Mapping): LooseRead {
  const { read, wanted, types } = jsonScalar(type, mapping);
  const isDate = type.name === SCALARS.date.name;
  const timeZone = isDate ? mapping.timeZone : undefined;
  return (json, pass) => {
    const value = read(json) ?? (timeZone && parseLocalTime(json, timeZone));
    const message = value === undefined && isDate && localTimeFault(json, mapping);
    if (message) return pass.misfit(() => `${show(json)} ${message}.`, { code: "type", message });
    if (value === undefined) return pass.expected(wanted, json);
    // In a union, a variant that would have written this very JSON comes first.
    if (pass.isTrial && (isDate ? (value as Date).toISOString() !== json : typeof json !== types[0]))
      pass.adaptations++;
    if (pass.isTrial && isDate && typeof json === "string" && !RFC_3339.test(json)) pass.isLenient = true;
    return value;
  };
}

export function constantReader(type: ConstantWire): LooseRead {
  const written = constantJson(type);
  const wanted = show(written);
  return (json, pass) => {
    if (json !== written) return pass.expected(wanted, json);
    if (json === null && type.value !== null) pass.adaptations++;
    return type.value;
  };
}

export function typedArrayReader(type: TypedArrayWire, { takesNativeValues }: Mapping, readerOf: ReaderOf): LooseRead {
  if (type.name === "Uint8Array")
    return (json, pass) => {
      if (takesNativeValues && typedArrayName(json) === type.name) return new Uint8Array(asBytes(json) as Uint8Array);
      const bytes = typeof json === "string" && fromBase64(json);
      if (!bytes) return pass.expected("bytes as base64", json);
      if (pass.isTrial && !isStandardBase64(json)) pass.isLenient = true;
      return bytes;
    };
  const read = readerOf({ kind: "array", form: "array", varint: true, element: elementOf(type) });
  const Kind = TYPED_ARRAYS[typedArrayCode(type.name)] as new (items: unknown) => unknown;
  return (json, pass, depth) => {
    const start = pass.mark();
    // A typed array is no level of nesting.
    const items = read(json, pass, depth + 1);
    return pass.hasBuiltAll(start) ? new Kind(items) : undefined;
  };
}

/** A `URL` or a `RegExp` is built with no code of the user's, so a bad one is found along with all other misfits. */
export function builtInReader(type: DeclaredStruct, readerOf: ReaderOf): LooseRead | undefined {
  const { build, fields } = type;
  const name = builtInNamed(type.name);
  if (!name || build.how !== "call") return undefined;
  const isBare = standsAsField(type);
  const read = readerOf(isBare ? fields[0].shape : declaredStruct({ fields }));
  return (json, pass, depth) => {
    const start = pass.mark();
    const parts = read(json, pass, depth);
    if (!pass.hasBuiltAll(start)) return undefined;
    try {
      return build.make(isBare ? [parts] : fields.map(({ key }) => (parts as Properties)[key]), pass.settings);
    } catch {
      return pass.expected(
        name === "URL" ? "a URL with a scheme, such as https://example.org" : `a valid ${name}`,
        json,
      );
    }
  };
}
