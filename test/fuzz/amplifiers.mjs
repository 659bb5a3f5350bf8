/** Small valid messages that stand for a great deal of memory or work. */
export function amplifiers(f) {
  const nested = (levels, wrap, inner) => Array.from({ length: levels }).reduce(wrap, inner);
  // All values of these types are zero bytes, so a count and its zeros can be put in place of an empty array.
  const zeros = (type, count) => {
    const empty = f.serialize([], f.arrayOf(type));
    const payload = new f.ByteWriter();
    for (const number of [2, count]) payload.writeVarInt(number);
    payload.writeBytes(new Uint8Array(count));
    const frame = new f.ByteWriter();
    frame.writeVarInt(payload.position);
    return Buffer.concat([empty.subarray(0, -3), frame.toBytes(), payload.toBytes()]);
  };
  const Deep = nested(400, (a) => f.struct({ a }), f.BooleanSchema);
  const Doubling = nested(40, (a) => f.struct({ a, b: a }), f.BooleanSchema);
  const manyPaths = nested(60, (inner) => [inner, inner], []);
  return [
    zeros(Deep, 25_000),
    zeros(f.pair(Deep, Deep).nullable(), 25_000),
    zeros(Doubling, 1000),
    zeros(f.mapOf(f.IntSchema, f.IntSchema), 250_000),
    zeros(f.BytesSchema, 250_000),
    f.serialize(null, nested(40, (inner) => f.union(inner, f.arrayOf(inner), f.unit()), f.IntSchema).nullable()),
    f.serialize(manyPaths, undefined, { references: true }),
    f.serialize(
      nested(20_000, (next) => ({ next }), null),
      undefined,
      { references: true },
    ),
  ];
}
