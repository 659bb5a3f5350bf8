// A small service from one class: create, list, PATCH, an OpenAPI document, its state saved as bytes, and a change that
// the lock file stops.
import { randomInt } from "node:crypto";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import {
  arrayOf,
  AsType,
  Container,
  DecodeError,
  Field,
  IntSchema,
  omit,
  partial,
  pick,
  SchemaHistory,
  StringSchema,
} from "fatewire";
import { jsonCodec } from "fatewire/json";
import { loadFile, saveFile } from "fatewire/node";

@Container
@AsType("Booking")
class Booking {
  @Field(IntSchema) id!: number;
  @Field(StringSchema.refine({ format: "email" }).meta({ description: "Gets the receipt" })) email!: string;
  @Field(IntSchema.refine({ minimum: 1, maximum: 30 }), { default: () => 1 }) nights!: number;
  @Field(IntSchema, { json: "hidden" }) doorCode = randomInt(1e6);
}

const NewBooking = omit(Booking, ["id", "doorCode"]);
const One = jsonCodec(Booking);
const List = jsonCodec(arrayOf(Booking));
const Creation = jsonCodec(NewBooking, { unknownFields: "refuse" });
const Patch = jsonCodec(partial(NewBooking), { unknownFields: "refuse" });
const Search = jsonCodec(partial(pick(Booking, ["nights"])), { coerce: true });

function openApi(): object {
  const components = {};
  const json = (schema: object) => ({ content: { "application/json": { schema } } });
  const takes = (codec: Pick<typeof One, "jsonSchema">) => ({ requestBody: json(codec.jsonSchema({ components })) });
  const gives = (status: number, codec: Pick<typeof One, "jsonSchema">) => ({
    responses: { [status]: { description: "Done", ...json(codec.jsonSchema({ io: "output", components })) } },
  });
  const query = { name: "query", in: "query", schema: Search.jsonSchema({ components }) };
  const id = { name: "id", in: "path", required: true, schema: { type: "integer" } };
  const paths = {
    "/bookings": {
      get: { parameters: [query], ...gives(200, List) },
      post: { ...takes(Creation), ...gives(201, One) },
    },
    "/bookings/{id}": { patch: { parameters: [id], ...takes(Patch), ...gives(200, One) } },
  };
  return { openapi: "3.1.0", info: { title: "Bookings", version: "1" }, paths, components: { schemas: components } };
}

const folder = mkdtempSync(join(tmpdir(), "bookings-"));
const file = join(folder, "bookings.fate");
const load = (): Booking[] => (existsSync(file) ? loadFile(file, arrayOf(Booking)) : []);

/** Nothing in here waits, so no other request comes between loading and saving. */
function answer({ method, url = "/" }: IncomingMessage, body: Uint8Array): [status: number, json: string] {
  const { pathname, searchParams } = new URL(url, "http://localhost");
  const route = `${method} ${pathname}`;
  if (route === "GET /openapi.json") return [200, JSON.stringify(openApi())];
  const bookings = load();
  if (route === "GET /bookings") {
    const { nights } = Search.fromJson(searchParams);
    return [200, List.stringify(bookings.filter((booking) => nights === undefined || booking.nights === nights))];
  }
  if (route === "POST /bookings") {
    const booking = Object.assign(new Booking(), Creation.parse(body), { id: bookings.length + 1 });
    saveFile(file, [...bookings, booking], arrayOf(Booking));
    return [201, One.stringify(booking)];
  }
  const booking = bookings.find(({ id }) => route === `PATCH /bookings/${id}`);
  if (!booking) return [404, "[]"];
  Object.assign(booking, Patch.parse(body));
  saveFile(file, bookings, arrayOf(Booking));
  return [200, One.stringify(booking)];
}

const MAX_BODY_BYTES = 10_000;

const server = createServer(async (request, response) => {
  const send = (status: number, json = "[]") =>
    response.writeHead(status, { "content-type": "application/json" }).end(json);
  if (request.headers["transfer-encoding"]) return send(411);
  if (Number(request.headers["content-length"]) > MAX_BODY_BYTES) return send(413);
  try {
    return send(...answer(request, await buffer(request)));
  } catch (error) {
    // Issues are meant for the sender. Any other error is the service's own.
    if (error instanceof DecodeError && error.issues.length > 0) return send(400, JSON.stringify(error.issues));
    console.error(error);
    return send(500);
  }
});
await once(server.listen(0, "127.0.0.1"), "listening");

async function call(method: string, path: string, body?: string): Promise<string> {
  const response = await fetch(`http://127.0.0.1:${(server.address() as AddressInfo).port}${path}`, { method, body });
  return response.text();
}

console.log(await call("POST", "/bookings", '{"email":"ada@example.org"}'));
// → {"id":1,"email":"ada@example.org","nights":1}
console.log(await call("PATCH", "/bookings/1", '{"nights":31}'));
// → [{"path":["nights"],"message":"must be at most 30","code":"maximum"}]
console.log(await call("PATCH", "/bookings/1", '{"nights":3}'));
// → {"id":1,"email":"ada@example.org","nights":3}
console.log(await call("GET", "/bookings?nights=3"));
// → [{"id":1,"email":"ada@example.org","nights":3}]
console.log(JSON.parse(await call("GET", "/openapi.json")).components.schemas.Booking.required);
// → [ 'id', 'email', 'nights' ]
console.log(Number.isInteger(load()[0].doorCode)); // → true

server.close();
rmSync(folder, { recursive: true });

// A later release renames a field, and forgets to keep the door code hidden. `fatewire lock` makes this check for each
// exported codec, against the versions in the lock file, and fails.
@Container
class NextBooking {
  @Field(IntSchema) id!: number;
  @Field(StringSchema.refine({ format: "email" })) email!: string;
  @Field(IntSchema.refine({ minimum: 1, maximum: 30 }), { default: () => 1, aliases: ["nights"] }) duration!: number;
  @Field(IntSchema, { json: "readOnly" }) doorCode = randomInt(1e6);
}

const shipped = new SchemaHistory().record(One);
const Next = jsonCodec(NextBooking);
for (const { kind, path, message } of shipped.check(Next)) console.log(`${kind} ${path}: ${message}`);
// → exposed NextBooking.doorCode: The field was hidden and is now written, so a client can see it. Give it json: "hidden" again.

// The alias lets the service read what old clients send. It does not help them to read its answers.
for (const { kind, path } of shipped.checkOldReaders(Next)) console.log(kind, path); // → dropped NextBooking.nights
