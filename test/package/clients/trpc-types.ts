import assert from "node:assert/strict";
import { type inferRouterInputs, type inferRouterOutputs, initTRPC } from "@trpc/server";
import { Container, Field, IntSchema } from "fatewire";
import { jsonCodec } from "fatewire/json";

@Container
class Visit {
  @Field(Date) arrivesAt!: Date;
  @Field(IntSchema.refine({ maximum: 30 })) nights!: number;

  extend(): this {
    this.nights++;
    return this;
  }
}

const Visits = jsonCodec(Visit, { naming: "snake_case" });
const t = initTRPC.create();
const router = t.router({
  extend: t.procedure
    .input(Visits)
    .output(Visits.output)
    .mutation(({ input }) => input.extend()),
  // @ts-expect-error a procedure returns an instance, and not its JSON
  wrong: t.procedure.output(Visits.output).query(() => ({ arrives_at: "", nights: 1 })),
});
const caller = t.createCallerFactory(router)({});

const sent: inferRouterInputs<typeof router>["extend"] = { arrives_at: "2026-05-01T00:00:00.000Z", nights: 2 };
const received: inferRouterOutputs<typeof router>["extend"] = await caller.extend(sent);
const arrival: string = received.arrives_at;
assert.deepEqual([arrival, received.nights], [sent.arrives_at, 3]);

await assert.rejects(caller.extend({ ...sent, nights: 31 }), { code: "BAD_REQUEST", message: /at most 30/ });
await assert.rejects(caller.extend({ ...sent, nights: 30 }), { code: "INTERNAL_SERVER_ERROR" });
// @ts-expect-error a key is misspelt
await assert.rejects(caller.extend({ arrivesAt: arrival, nights: 2 }), { code: "BAD_REQUEST" });
