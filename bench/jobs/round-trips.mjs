/** Times writing and reading of each value in turn, once `check` has passed what was read back. */
export function roundTrips(inputs, { encode, decode }, check) {
  const encoded = inputs.map((value) => (globalThis.Buffer ?? Uint8Array).from(encode(value)));
  check(encoded.map((bytes) => decode(bytes)));
  const results = new Array(inputs.length);
  const encodeAll = () => {
    for (let i = 0; i < inputs.length; i++) results[i] = encode(inputs[i]);
    return results;
  };
  const decodeAll = () => {
    for (let i = 0; i < encoded.length; i++) results[i] = decode(encoded[i]);
    return results;
  };
  const bytes = encoded.reduce((sum, each) => sum + each.length, 0) / encoded.length;
  return { timed: { encode: encodeAll, decode: decodeAll }, per: inputs.length, facts: { bytes } };
}
