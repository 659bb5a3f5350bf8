// What only standard decorators can do, and the mistakes that they make easy.
import { AfterRead, Container, decode, deserialize, encode, Field, IntSchema, serialize } from "fatewire";

@Container
class Secret {
  @Field(IntSchema, { name: "code" }) #code = 0;
  swap(code: number) {
    const old = this.#code;
    this.#code = code;
    return old;
  }
}
const secret = new Secret();
secret.swap(7);
console.log(decode(encode(secret), Secret).swap(0));

class Forgotten {
  @Field(IntSchema) leaked = 1;
}
@Container
class Next {
  @Field(IntSchema) own = 2;
}
console.log(encode(new Next()).join());

@Container
class Bare {
  @Field() count: number = 0;
}
for (const value of [new Forgotten(), new Bare()]) {
  try {
    encode(value);
  } catch (error) {
    console.log((error as Error).message);
  }
}

function writtenEarly(Early: new () => object) {
  console.log(encode(new Early()).join());
}
@writtenEarly
@Container
class Eager extends Next {
  static AS_TYPE = "E";
  @Field(IntSchema) added = 3;
}
console.log(encode(new Eager()).join());

function containedByHand(Early: new () => object) {
  Container(Early);
  try {
    encode(new Early());
  } catch {
    console.log("too early");
  }
}
@containedByHand
class Late {
  @Field(IntSchema) id = 4;
}
console.log(encode(new Late()).join());
@containedByHand
class Later extends Next {
  @Field(IntSchema) added = 0;
}
console.log(decode(encode(Object.assign(new Later(), { added: 8 })), Later).added);

@Container
class Ordered {
  readonly calls: string[] = [];
  @Field(IntSchema) size = 5;
  @Field(IntSchema) get area() {
    return 6;
  }
  set area(area) {
    this.calls.push(`area ${area} after size ${this.size}`);
  }
  // eslint-disable-next-line no-unused-private-class-members
  @AfterRead #finish() {
    this.calls.push("finished");
  }
}
console.log(deserialize(serialize(Object.assign(new Ordered(), { size: 9 })), Ordered).calls.join());

@Container
class Hooked {
  @Field(String) ranIn = "";
  @AfterRead finish() {
    this.ranIn += "base";
  }
}
@Container
class Overriding extends Hooked {
  override finish() {
    this.ranIn += "subclass";
  }
}
console.log(deserialize(serialize(new Overriding()), Overriding).ranIn);
