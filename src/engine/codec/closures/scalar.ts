import { isZigZag } from "../../shape/scalars";
import type { ScalarWire, StringWire } from "../../shape/wire";
import type { Kind } from "../codec";

export const scalarKind: Kind<ScalarWire> = {
  writer: (shape, { inStream }) =>
    isZigZag(shape, inStream) ? (w, value) => w.writeZigZag(value as number) : shape.write,
  reader: (shape, { inStream }) => (isZigZag(shape, inStream) ? (r) => r.readZigZag() : shape.read),
};

export const stringKind: Kind<StringWire> = {
  writer: ({ varint }, { inStream }) =>
    varint || inStream ? (w, value) => w.writeVarString(value as string) : (w, value) => w.writeString(value as string),
  reader: ({ varint }, { inStream }) => (varint || inStream ? (r) => r.readVarString() : (r) => r.readString()),
};
