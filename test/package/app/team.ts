import { arrayOf, AsType, Container, Field, StringSchema } from "fatewire";
import { Member } from "./member.js";

@Container
@AsType("Team")
export class Team {
  @Field(StringSchema) name = "";
  @Field(arrayOf(() => Member)) members: Member[] = [];
}
