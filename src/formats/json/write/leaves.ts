import { asBytes, typedArrayName } from "../../../base/bytes/bytes";
import { EncodeError } from "../../../base/errors/errors";
import { expected } from "../../../base/errors/show";
import { misfitOf } from "../../../engine/codec/values/check";
import type { LooseLeaf } from "../../../engine/evolution/loose/readers";
import type { Declared } from "../../../engine/shape/declared";
import { describe } from "../../../engine/shape/describe";
import { anyJsonWriter, checkWhole } from "../any";
import { toBase64 } from "../base64";
import { enumJson } from "../forms";
import type { Json, Mapping } from "../mapping";
import { constantJson, elementOf, jsonScalar } from "../scalars";
import { each, type JsonWrite } from "./writing";

/** Throws the error that writing the value as bytes would give, so that both formats refuse it in the same words. */
function refuse(type: Declared, value: unknown): never {
  const asBytes = misfitOf({ ...type, rules: undefined }, value)?.reason;
  const isNotFinite = typeof value === "number" && !Number.isFinite(value);
  const remedy = isNotFinite ? 'JSON has no such number. Pass nonFinite: "string" to write it as a string.' : undefined;
  throw new EncodeError(asBytes ?? expected(isNotFinite ? "a finite number" : describe(type), value, remedy));
}

export function leafWriter(type: LooseLeaf, mapping: Mapping): JsonWrite {
  switch (type.kind) {
    case "scalar": {
      const { write, read } = jsonScalar(type, mapping);
      if (type.name !== "float" && type.name !== "uuid") return (value) => write(value) ?? refuse(type, value);
      return (value, writing) => {
        const json = write(value) ?? refuse(type, value);
        if (!Object.is(type.name === "uuid" ? json : read(json), value)) writing.alteredByReading++;
        return json;
      };
    }
    case "string":
      return (value) => (typeof value === "string" ? checkWhole(value, mapping) : refuse(type, value));
    case "typedArray": {
      const write = leafWriter(elementOf(type), mapping);
      return (value, writing, depth) => {
        if (typedArrayName(value) !== type.name) return refuse(type, value);
        if (type.name === "Uint8Array") return toBase64(asBytes(value) as Uint8Array);
        const items = value as ArrayLike<unknown>;
        return each(items.length, value, Number, (index) => write(items[index], writing, depth) as Json);
      };
    }
    case "enum": {
      const written = enumJson(type, mapping);
      return (value) => written[type.values.indexOf(value)] ?? refuse(type, value);
    }
    case "constant": {
      const written = type.value === undefined ? undefined : constantJson(type);
      return (value) => (Object.is(value, type.value) ? written : refuse(type, value));
    }
    case "adapter":
    case "untyped": {
      const write = anyJsonWriter(mapping);
      return (value, writing, depth) => (value === undefined ? undefined : write(value, writing, depth));
    }
  }
}
