/** A scalar that generated code handles with one `DataView` call. Values that fail `fits` go to its closure. */
export interface FixedWidth {
  readonly accessor: string;
  readonly fits: (value: string) => string;
}

const integer = (accessor: string, wrap: (value: string) => string): FixedWidth => ({
  accessor,
  fits: (value) => `typeof ${value} === "number" && (${wrap(value)}) === ${value}`,
});

export const FIXED_WIDTH: Partial<Record<string, FixedWidth>> = {
  byte: integer("Int8", (value) => `${value} << 24 >> 24`),
  ubyte: integer("Uint8", (value) => `${value} & 0xff`),
  short: integer("Int16", (value) => `${value} << 16 >> 16`),
  ushort: integer("Uint16", (value) => `${value} & 0xffff`),
  int: integer("Int32", (value) => `${value} | 0`),
  uint: integer("Uint32", (value) => `${value} >>> 0`),
  long: {
    accessor: "BigInt64",
    fits: (value) => `typeof ${value} === "bigint" && BigInt.asIntN(64, ${value}) === ${value}`,
  },
  float: { accessor: "Float32", fits: (value) => `typeof ${value} === "number" && Math.abs(${value}) < 3e38` },
  double: { accessor: "Float64", fits: (value) => `typeof ${value} === "number"` },
};

/** An encoded type name as the `[offset, value]` of each 32-bit word. */
export function wordsOf(constant: Uint8Array): [number, number][] {
  const view = new DataView(constant.buffer);
  // It is at least its 4-byte length, so the last word can overlap the one before.
  return Array.from({ length: Math.ceil(constant.length / 4) }, (_, word) => {
    const offset = Math.min(word * 4, constant.length - 4);
    return [offset, view.getInt32(offset)];
  });
}
