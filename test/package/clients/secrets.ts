// Sends an Account, which has a toJSON, and a Booking, which has none, along each route that passes by the codec.
import assert from "node:assert/strict";
import { Queue } from "bullmq";
import Fastify from "fastify";
import { Account } from "./account.js";
import { Booking } from "./booking.js";
import { connectTo } from "./mcp-connection.js";

const queue = new Queue("jobs", { connection: { host: "127.0.0.1", port: Number(process.env.REDIS_PORT) } });
const client = await connectTo("secrets-mcp");

const ROUTES: Record<string, (value: object) => Promise<unknown>> = {
  "a route with no codec": async (value) =>
    (
      await Fastify()
        .get("/", async () => value)
        .inject("/")
    ).json(),
  "a queue": async (value) => (await queue.getJob(String((await queue.add("job", value)).id)))?.data,
  "an MCP tool": async ({ constructor: { name } }) =>
    ((await client.callTool({ name })).structuredContent as { value: unknown }).value,
};

try {
  for (const [route, send] of Object.entries(ROUTES)) {
    assert.deepEqual({ [route]: await send(new Account()) }, { [route]: { name: "Ada" } });
    assert.match(JSON.stringify(await send(new Booking())), /doorCode/, route);
  }
} finally {
  await Promise.all([queue.close(), client.close()]);
}
