// A local check: nothing is sent anywhere.
import assert from "node:assert/strict";
import {
  arrayOf,
  BytesSchema,
  mapOf,
  optionalKey,
  pair,
  recordOf,
  setOf,
  struct,
  Container,
  enumOf,
  Field,
  IntSchema,
  nullable,
  StringSchema,
  taggedUnion,
  type Infer,
} from "fatewire";
import { jsonCodec } from "fatewire/json";
import { standardResponseFormat } from "openai/helpers/standard-schema";

const Source = taggedUnion("type", { book: { page: IntSchema }, memory: {} });

@Container
class Step {
  @Field(String) thought!: string;
  @Field(arrayOf(() => Step)) details!: Step[];
}

// A model writes the fields in order, so its reasoning has to come before its answer.
@Container
class Verdict {
  @Field(arrayOf(Step)) reasoning!: Step[];
  @Field(nullable(StringSchema.meta({ description: "Why it may be wrong" }))) doubt!: string | null;
  @Field(Source) source!: Infer<typeof Source>;
  @Field(IntSchema.refine({ minimum: 1, maximum: 5 })) confidence!: number;
  @Field(enumOf(["yes", "no"])) answer!: "yes" | "no";
}

const format = standardResponseFormat(jsonCodec(Verdict), "verdict");
const { properties, required, additionalProperties } = format.json_schema.schema ?? {};
const ORDER = ["reasoning", "doubt", "source", "confidence", "answer"];
assert.deepEqual([Object.keys(properties ?? {}), required, additionalProperties], [ORDER, ORDER, false]);

const reply = {
  reasoning: [{ thought: "t", details: [] }],
  doubt: null,
  source: { type: "memory" },
  confidence: 5,
  answer: "yes",
};
const verdict: Verdict = format.$parseRaw(JSON.stringify(reply));
assert.ok(verdict instanceof Verdict && verdict.reasoning[0] instanceof Step);
assert.throws(() => format.$parseRaw(JSON.stringify({ ...reply, confidence: 6 })), /confidence.*at most 5/);

const Login = struct({ note: optionalKey(String), password: String }, { password: { json: "writeOnly" } });
const login = standardResponseFormat(jsonCodec(Login, { nulls: "absent" }), "login");
assert.deepEqual(login.json_schema.schema?.required, ["note", "password"]);
assert.deepEqual(login.$parseRaw('{ "note": null, "password": "p" }'), { password: "p" });

// The manual lists these as refused.
const fields = [recordOf(String), mapOf(IntSchema, String), setOf(String), pair(String, String), BytesSchema];
for (const type of [Source, arrayOf(Step), ...fields.map((field) => struct({ field }))])
  assert.throws(() => standardResponseFormat(jsonCodec(type, { nulls: "absent" }), "refused"), /strict|Root schema/);
