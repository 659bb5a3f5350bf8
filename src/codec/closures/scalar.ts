import { isZigZag } from "../../shape/scalars";
import type { ScalarShape, StringShape } from "../../shape/shape";
import type { Kind } from "../codec";

export const scalarKind: Kind<ScalarShape> = {
  writer: (shape, { compact }) =>
    isZigZag(shape, compact) ? (w, value) => w.writeZigZag(value as number) : shape.write,
  reader: (shape, { compact }) => (isZigZag(shape, compact) ? (r) => r.readZigZag() : shape.read),
};

export const stringKind: Kind<StringShape> = {
  writer: ({ varint }, { compact }) =>
    varint || compact ? (w, value) => w.writeVarString(value as string) : (w, value) => w.writeString(value as string),
  reader: ({ varint }, { compact }) => (varint || compact ? (r) => r.readVarString() : (r) => r.readString()),
};
