// Compiled, never run: the codec and `standardSchema` have the types that other libraries ask for.
import { sValidator } from "@hono/standard-validator";
import type { StandardJSONSchemaV1, StandardSchemaV1 } from "@standard-schema/spec";
import {
  Container,
  enumOf,
  Field,
  IntSchema,
  mapOf,
  optionalKey,
  partial,
  recordOf,
  struct,
  taggedUnion,
} from "fatewire";
import { type Json, type JsonCodec, jsonCodec, type JsonInput, standardSchema } from "fatewire/json";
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

type Same<A, B> = (<G>() => G extends A ? 1 : 2) extends <G>() => G extends B ? 1 : 2 ? true : false;
declare function same<A, B>(verdict: Same<A, B>): void;
type In<S extends StandardSchemaV1> = StandardSchemaV1.InferInput<S>;
type Out<S extends StandardSchemaV1> = StandardSchemaV1.InferOutput<S>;

@Container
class Stay {
  @Field(BigInt) guestID = 1n;
  @Field(Date) checkIn = new Date();
  @Field(IntSchema) nights = 1;
  @Field(optionalKey(() => Stay)) nextStay?: Stay;

  get isLong() {
    return this.nights > 7;
  }
  extend() {}
}

export const Stays = jsonCodec(Stay);
Stays satisfies StandardSchemaV1<unknown, Stay> & StandardJSONSchemaV1 & JsonCodec<Stay>;
same<Out<typeof Stays>, Stay>(true);
same<In<typeof Stays>, JsonInput<Stay>>(true);
same<In<typeof Stays.output>, Stay>(true);
same<Out<typeof Stays.output>["checkIn"], string>(true);

interface StayForm {
  guestID: string;
  checkIn: string;
  nights: number;
}
declare const form: StayForm;
form satisfies In<typeof Stays>;
({ ...form, nextStay: form }) satisfies In<typeof Stays>;
// TanStack Form asks for a validator whose input is no wider than the values of the form.
Stays satisfies StandardSchemaV1<StayForm, unknown>;
// @ts-expect-error a misspelt key
({ ...form, nextStai: form }) satisfies In<typeof Stays>;
// @ts-expect-error a date is text in JSON
({ ...form, checkIn: 5 }) satisfies In<typeof Stays>;

export const Snake = jsonCodec(Stay, { naming: "snake_case" });
same<keyof In<typeof Snake>, "guest_id" | "check_in" | "nights" | "next_stay" | "is_long">(true);
export const Kebab = jsonCodec(struct({ userHTMLPage2Id: recordOf(Number) }), { naming: "kebab-case" });
same<In<typeof Kebab>, { "user-html-page2-id": { [key: string]: number } }>(true);
export const Renamed = jsonCodec(Stay, { naming: (name) => name.toUpperCase() });
form satisfies In<typeof Renamed>;
({ NIGHTS: 1 }) satisfies In<typeof Renamed>;

export const Query = jsonCodec(struct({ page: IntSchema, tags: enumOf(["a", "b"]).array() }), { coerce: true });
[{}, { page: "2", tags: "a" }, { page: 2, tags: ["a"] }] satisfies In<typeof Query>[];
same<ReturnType<typeof Query.toJson>, { page: number; tags: ("a" | "b")[] }>(true);

export const Patch = jsonCodec(partial(Stay));
({ nights: 2 }) satisfies In<typeof Patch>;
export const Events = jsonCodec(taggedUnion("type", { paid: { at: Date }, moved: { to: mapOf(IntSchema, String) } }));
same<In<typeof Events>, { type: "paid"; at: string } | { type: "moved"; to: [number, string][] }>(true);

export const Named = jsonCodec<Cat, { cat_name: string }>(Cat);
same<In<typeof Named>, { cat_name: string }>(true);

// @ts-expect-error a misspelt option
jsonCodec(Stay, { naming: "snake_case", coerse: true });
// @ts-expect-error a value of another type
Stays.stringify(new Cat());
new Hono().post("/", sValidator("json", Stays), (c) => c.json(Stays.toJson(c.req.valid("json"))));
