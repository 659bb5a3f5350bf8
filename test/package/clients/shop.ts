// Nested, recursive and polymorphic classes, with most of what a schema can say.
import * as f from "fatewire";

export enum Status {
  PendingPayment = "pending_payment",
  Paid = "paid",
}

@f.Container({ abstract: true, typeKey: "kind" })
export abstract class Payment {
  @f.Field(f.IntSchema.refine({ exclusiveMinimum: 0 })) cents!: number;
}

@f.Container
@f.AsType("card")
export class Card extends Payment {
  @f.Field(f.StringSchema.refine({ pattern: /^\d{4}$/ })) lastDigits!: string;
}

@f.Container
@f.AsType("transfer")
export class Transfer extends Payment {
  @f.Field(String) iban!: string;
}

@f.Container
export class Category {
  @f.Field(f.StringSchema.meta({ description: "Shown in the menu", examples: ["Books"] })) title!: string;
  @f.Field(f.nullable(() => Category)) parent: Category | null = null;
  @f.Field(f.arrayOf(() => Category)) children: Category[] = [];
}

const Delivery = f.taggedUnion("by", { post: { zip: String }, pickup: {} });

@f.Container
export class Order {
  @f.Field(f.UuidSchema, { json: "readOnly" }) readonly id: string = "123e4567-e89b-12d3-a456-426614174000";
  @f.Field(f.enumOf(Status), { default: () => Status.PendingPayment }) status!: Status;
  @f.Field(Date) placedAt!: Date;
  @f.Field(Category) category!: Category;
  @f.Field(f.arrayOf(Payment).refine({ minItems: 1 })) payments!: Payment[];
  @f.Field(Delivery) delivery!: f.Infer<typeof Delivery>;
  @f.Field(f.pair(Number, Number).nullable()) place: [number, number] | null = null;
  @f.Field(f.optionalKey(f.StringSchema.meta({ deprecated: true }))) note?: string;
  @f.Field(f.optionalKey(String), { json: "writeOnly" }) coupon?: string;
  @f.Field(Number, { json: "hidden" }) margin = 0.4;
}
