// Stands in for the API. It answers only a request whose schema is strict, with every key required.
import assert from "node:assert/strict";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";

createServer(async (request, response) => {
  const { strict, schema } = JSON.parse(await text(request)).response_format.json_schema;
  assert.deepEqual([strict, schema.additionalProperties], [true, false]);
  assert.deepEqual([schema.required, Object.keys(schema.properties)], Array(2).fill(["id", "email", "nights"]));
  const content = JSON.stringify({ id: null, email: "ada@example.org", nights: 2 });
  response.setHeader("content-type", "application/json");
  response.end(JSON.stringify({ choices: [{ finish_reason: "stop", message: { role: "assistant", content } }] }));
}).listen(Number(process.env.PORT), "127.0.0.1", () => console.log("listening"));
