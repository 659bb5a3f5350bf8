import assert from "node:assert/strict";
import { connectTo } from "./mcp-connection.js";

const client = await connectTo("mcp");
const [{ inputSchema, outputSchema }] = (await client.listTools()).tools;
assert.deepEqual(
  [inputSchema.required, outputSchema?.required],
  [
    ["email", "nights"],
    ["id", "email", "nights"],
  ],
);

const book = (nights: number) => client.callTool({ name: "book", arguments: { email: "ada@example.org", nights } });
const booked = await book(2);
assert.deepEqual(booked.structuredContent, { id: 1, email: "ada@example.org", nights: 2 });
assert.doesNotMatch(JSON.stringify(booked), /doorCode/);

const refused = await book(31);
assert.equal(refused.isError, true);
assert.match(JSON.stringify(refused.content), /nights.*at most 30/);
await client.close();
