// One class, taken and served as JSON or as bytes, whichever the client speaks.
import { once } from "node:events";
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import { Container, DecodeError, deserialize, Field, IntSchema, serialize } from "fatewire";
import { fromJson, toJson } from "fatewire/json";

@Container
class Booking {
  @Field(String) guest!: string;
  @Field(IntSchema.refine((nights) => nights > 0, "must be at least 1")) nights!: number;

  extend(): this {
    this.nights++;
    return this;
  }
}

const JSON_TYPE = "application/json";
const MAX_BODY_BYTES = 10_000;

async function answer(request: IncomingMessage): Promise<string | Uint8Array> {
  if (!(Number(request.headers["content-length"]) <= MAX_BODY_BYTES)) throw new RangeError("The body is too long.");
  const body = await buffer(request);
  if (request.headers["content-type"] !== JSON_TYPE) return serialize(deserialize(body, Booking).extend());
  return JSON.stringify(toJson(fromJson(JSON.parse(String(body)), Booking).extend()));
}

const server = createServer(async (request, response) => {
  try {
    const body = await answer(request);
    response
      .writeHead(200, { "content-type": typeof body === "string" ? JSON_TYPE : "application/octet-stream" })
      .end(body);
  } catch (error) {
    const issues =
      error instanceof DecodeError && error.issues.length > 0 ? error.issues : [{ path: [], message: String(error) }];
    response.writeHead(400, { "content-type": JSON_TYPE }).end(JSON.stringify(issues));
  }
});
await once(server.listen(0, "127.0.0.1"), "listening");
const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

const postJson = async (body: string): Promise<string> =>
  (await fetch(url, { method: "POST", headers: { "content-type": JSON_TYPE }, body })).text();
console.log(await postJson('{"guest":"Ada","nights":2}')); // → {"guest":"Ada","nights":3}
console.log(await postJson('{"guest":"Ada","nights":0}')); // → [{"path":["nights"],"message":"must be at least 1"}]

const response = await fetch(url, { method: "POST", body: serialize(fromJson({ guest: "Ada", nights: 2 }, Booking)) });
console.log(deserialize(await response.arrayBuffer(), Booking).nights); // → 3
server.close();
