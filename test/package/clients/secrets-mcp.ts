// Tools that return an instance, and leave it to their output schema. The SDK takes one only inside a plain object.
import { McpServer } from "@modelcontextprotocol/server";
import { StdioServerTransport } from "@modelcontextprotocol/server/stdio";
import { struct } from "fatewire";
import { jsonCodec } from "fatewire/json";
import { Account } from "./account.js";
import { Booking } from "./booking.js";

const server = new McpServer({ name: "secrets", version: "1.0.0" });
for (const value of [new Account(), Object.assign(new Booking(), { email: "ada@example.org", nights: 2 })]) {
  const outputSchema = jsonCodec(struct({ value: value instanceof Account ? Account : Booking })).output;
  server.registerTool(value.constructor.name, { outputSchema }, () => ({ content: [], structuredContent: { value } }));
}
await server.connect(new StdioServerTransport());
