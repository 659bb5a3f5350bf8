import * as f from "fatewire";
import { jsonCodec } from "fatewire/json";
import { define, make, viaStream } from "../../support/helpers";

const { struct } = f;
const Base = define("Base", { mail: [String, { name: "e_mail", aliases: ["address"] }] }, { initial: { mail: "" } });
const Strict = define("Strict", { mail: f.StringSchema.refine({ maxLength: 50 }) }, { Base });
const Stricter = define("Stricter", { mail: [String, { name: "post" }] }, { Base: Strict });

test("a field that a subclass declares again is written under its own name", () => {
  const strict = make(Strict, { mail: "a" });
  expect(jsonCodec(Strict).stringify(strict)).toBe('{"mail":"a"}');
  expect(viaStream(strict, Strict, struct({ mail: String }))).toEqual({ mail: "a" });
});

test.each(["e_mail", "address", "mail"])("it is read under the name %s of a base", (name) => {
  for (const type of [Strict, Stricter, f.partial(Stricter)]) {
    expect(viaStream({ [name]: "a" }, struct({ [name]: String }), type).mail).toBe("a");
    expect(jsonCodec(type).fromJson({ [name]: "a" }).mail).toBe("a");
  }
});

test("its own name wins over that of a base", () => {
  const both = { e_mail: "old", mail: "new" };
  expect(viaStream(both, struct({ e_mail: String, mail: String }), Strict).mail).toBe("new");
  expect(jsonCodec(Strict).fromJson(both).mail).toBe("new");
});

test("a name that another field has taken stays with that field", () => {
  const Split = define("Split", { mail: String, address: String }, { Base });
  expect({ ...jsonCodec(Split).fromJson({ address: "Main Street" }) }).toEqual({ mail: "", address: "Main Street" });
});

test("so does a key that naming gives another field", () => {
  const Both = define("Both", { mail: String, eMail: String }, { Base });
  const codec = jsonCodec(Both, { naming: "snake_case" });
  expect({ ...codec.fromJson({ e_mail: "other" }) }).toEqual({ mail: "", eMail: "other" });
});

test("naming does not hide the name that the base chose", () => {
  const Camel = define("Camel", { mail: [String, { name: "mailAddress" }] }, { initial: { mail: "" } });
  const Sub = define("Sub", { mail: String }, { Base: Camel });
  const json = jsonCodec(Camel, { naming: "snake_case" }).toJson(make(Camel, { mail: "a" }));
  expect(jsonCodec(Sub, { naming: "snake_case" }).fromJson(json).mail).toBe("a");
});

test("a base's name does not let JSON set a hidden field", () => {
  const Shy = define("Shy", { mail: [String, { json: "hidden" }] }, { Base });
  expect(jsonCodec(Shy).fromJson({ e_mail: "a" }).mail).toBe("");
});
