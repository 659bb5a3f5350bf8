// Compiled, never run: `standardSchema` has the types that other libraries ask for.
import { sValidator } from "@hono/standard-validator";
import type { StandardJSONSchemaV1, StandardSchemaV1 } from "@standard-schema/spec";
import { Container, Field } from "fatewire";
import { type Json, standardSchema } from "fatewire/json";
import { Hono } from "hono";

@Container
class Cat {
  @Field(String) name = "";
}

const validator = standardSchema(Cat) satisfies StandardSchemaV1<Json, Cat> & StandardJSONSchemaV1<Json, Cat>;
export const cat: StandardSchemaV1.InferOutput<typeof validator> = new Cat();
new Hono().post("/", sValidator("json", validator), (c) => {
  // @ts-expect-error a cat has no age
  void c.req.valid("json").age;
  return c.text(c.req.valid("json").name);
});
