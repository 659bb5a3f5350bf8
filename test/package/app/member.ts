import { AsType, Container, DoubleSchema, Field, IntSchema, nullable } from "fatewire";
import { Team } from "./team.js";

@AsType("Member")
@Container()
export class Member {
  #rank = 0;
  @Field(nullable(() => Team)) coaches: Team | null = null;
  @Field(IntSchema) accessor seat = 0;
  @Field(IntSchema) get rank() {
    return this.#rank;
  }
  set rank(rank) {
    this.#rank = rank;
  }
}

@Container
@AsType("Driver")
export class Driver extends Member {
  @Field(DoubleSchema, { name: "best" }) bestLap!: number;
}
