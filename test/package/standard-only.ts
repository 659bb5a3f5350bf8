// What only standard decorators can do, and the mistakes that they make easy.
import { Container, decode, encode, Field, IntSchema } from "fatewire";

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
