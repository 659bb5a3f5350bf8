// The contenders that run in a browser as well as on Node. The peers are imported late, so a process loads only its own.

export async function msgpackr(options) {
  const { Packr } = await import("msgpackr");
  const packr = new Packr({ useRecords: true, moreTypes: true, ...options });
  return { encode: (value) => packr.pack(value), decode: (bytes) => packr.unpack(bytes) };
}

export async function cbor(options) {
  const { Encoder } = await import("cbor-x");
  const encoder = new Encoder({ useRecords: true, ...options });
  return { encode: (value) => encoder.encode(value), decode: (bytes) => encoder.decode(bytes) };
}

export function json() {
  if (globalThis.Buffer) {
    return { encode: (value) => Buffer.from(JSON.stringify(value)), decode: (bytes) => JSON.parse(bytes.toString()) };
  }
  const [encoder, decoder] = [new TextEncoder(), new TextDecoder()];
  return {
    encode: (value) => encoder.encode(JSON.stringify(value)),
    decode: (bytes) => JSON.parse(decoder.decode(bytes)),
  };
}

async function typed(typeIn, settings) {
  const f = await import("../../dist/index.js");
  const type = typeIn(f);
  const options = { history: new f.SchemaHistory().record(type), ...settings };
  return {
    encode: (value) => f.serialize(value, type, options),
    decode: (bytes) => f.deserialize(bytes, type, options),
  };
}

async function untyped() {
  const { deserialize, serialize } = await import("../../dist/index.js");
  return { encode: (value) => serialize(value), decode: (bytes) => deserialize(bytes) };
}

/** For public data. Each is given the function that declares the data's type. */
export const contenders = {
  typed,
  "typed, closures": (typeIn) => typed(typeIn, { codegen: false }),
  untyped,
  msgpackr: () => msgpackr({ structures: [] }),
  "cbor-x": () => cbor({ structures: [] }),
  "msgpackr, self-describing": () => msgpackr(),
  "cbor-x, self-describing": () => cbor(),
  JSON: json,
};
