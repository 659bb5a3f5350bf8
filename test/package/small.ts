// The program whose bundle is measured.
import { Container, decode, DoubleSchema, encode, Field, StringSchema } from "fatewire";

@Container
class Reading {
  @Field(StringSchema) sensor = "gyro";
  @Field(DoubleSchema) value = 0.5;
}
console.log(decode(encode(new Reading()), Reading).value);
