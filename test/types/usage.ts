// Compiled, never run, under both decorator dialects. Each misuse must be a compile error.
import * as f from "fatewire";
import { fromJson, type Json, toJson } from "fatewire/json";
import { LogReader, LogWriter } from "fatewire/log";
import { loadFile, saveFile } from "fatewire/node";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function exactly<Expected>(): <Actual>(
  value: Actual,
  ...proof: Same<Actual, Expected> extends true ? [] : [never]
) => void;
declare function valueOf<S extends f.Type>(type: S): f.Infer<S>;

const { AsType, Container, Field, IntSchema: Int, StringSchema: Text } = f;
enum Mode {
  Idle,
  Run,
}
interface Named {
  name: string;
}

@Container
@AsType("Cat")
class Cat implements Named {
  @Field(Text) name = "";
  @Field(Int) lives = 9;
}

@Container({ create: ({ id }) => Hidden.of(id) })
class Hidden {
  @Field(Int) private id = 0;
  private constructor() {}
  static of(id: number) {
    return Object.assign(new Hidden(), { id });
  }
}

@Container()
export class Fields {
  @Field(Text) narrower: "a" | "b" = "a";
  @Field(Int.array()) frozen: readonly number[] = [];
  @Field(f.union(Cat)) wider: Named = new Cat();
  @Field(f.nullable(() => Fields)) next: Fields | null = null;
  @Field(Int.optional()) maybe?: number;
  @Field(f.enumOf(Mode), { default: () => Mode.Run }) mode = Mode.Idle;
  @Field(f.AnySchema) anything: Named | null = null;
  @Field(Int) accessor counted = 0;
  @Field(Int) get computed() {
    return 1;
  }
  // @ts-expect-error a string is not a number
  @Field(Text) age = 0;
  // @ts-expect-error a long is a bigint
  @Field(f.LongSchema) ticks = 0;
  // @ts-expect-error null needs nullable()
  @Field(Text) nickname: string | null = null;
  // @ts-expect-error the elements differ
  @Field(Int.array()) tags: string[] = [];
  // @ts-expect-error another class
  @Field(Cat) born = new Date();
  // @ts-expect-error the default has the wrong type
  @Field(Int, { default: () => "0" }) count = 0;
}

@Container
export class Generic<T, N extends number> {
  @Field(f.AnySchema) content!: T;
  @Field(f.AnySchema.array()) contents: T[] = [];
  @Field(Int) size!: N;
}

exactly<Cat[]>()(valueOf(f.arrayOf(() => Cat)));
exactly<Hidden>()(valueOf(Hidden));
exactly<Set<bigint>>()(valueOf(f.setOf(f.LongSchema)));
exactly<Map<string, Cat | null>>()(valueOf(f.mapOf(Text, f.nullable(Cat))));
exactly<Record<string, number | undefined>>()(valueOf(f.recordOf(f.optional(Int))));
exactly<[number, string, Cat]>()(valueOf(f.tuple(Int, Text, Cat)));
exactly<[number, string]>()(valueOf(f.pair(Int, Text)));
exactly<"a" | "b">()(valueOf(f.ordinal(["a", "b"])));
exactly<Mode>()(valueOf(f.enumOf(Mode)));
exactly<{ left: number } | { right: string }>()(valueOf(f.either(Int, Text)));
exactly<Cat | string>()(valueOf(f.union(Cat, Text)));
exactly<null>()(valueOf(f.unit()));
exactly<"only">()(valueOf(f.unit("only")));
exactly<{ a: number; b?: string | undefined }>()(valueOf(f.struct({ a: Int, b: Text.optional() })));
exactly<string>()(valueOf(Int.map(String, Number)));
exactly<unknown>()(valueOf(f.AnySchema));
exactly<Named>()(
  valueOf(
    f.template([Text, (named: Named) => named.name], [Int, (named) => named.name.length], (name, size) => ({
      name: name.slice(0, size),
    })),
  ),
);

exactly<Cat>()(f.decode(f.encode(new Cat()), Cat));
exactly<Cat>()(f.deserializer(new Uint8Array()).read(Cat));
exactly<unknown>()(f.deserializer(new Uint8Array()).read());
exactly<number | undefined>()(new f.Compound().get("n", Int));
exactly<Cat>()([...new LogReader(new Uint8Array()).messages("c", Cat)][0].value);
for await (const cat of f.deserializeAsync([], { type: Cat })) exactly<Cat>()(cat);
new Blob([f.encode([1] as const, Int.array())]);

f.registerSchema(
  Cat,
  new f.CustomStructSchema({
    type: "Cat",
    componentNames: ["name", "lives"],
    componentSchemas: [Text, Int],
    encoder: (cat: Cat) => [cat.name, cat.lives],
    decoder: (components) => (exactly<[string, number]>()(components), new Cat()),
  }),
);
f.registerSchema(
  Cat,
  new f.CustomStructSchema<Cat>({
    type: "Cat",
    componentNames: ["name"],
    componentSchemas: [Text],
    encoder: (cat) => [cat.name],
    decoder: ([name]) => Object.assign(new Cat(), { name }),
  }),
);
f.defineProtocol(Cat, {
  // @ts-expect-error writeInt takes a number
  write: (out, cat) => out.writeInt(cat.name),
  read: (input) => (exactly<bigint>()(input.superclass.readLong()), input.read(Cat)),
});

// @ts-expect-error the components are in the wrong order
new f.CustomStructSchema("Cat", ["name", "lives"], [Text, Int], (cat: Cat) => [cat.lives, cat.name]);
// @ts-expect-error a component is missing
new f.CustomStructSchema("Cat", ["name", "lives"], [Text, Int], (cat: Cat) => [cat.name]);
// @ts-expect-error the schema is for another type
f.registerSchema(Cat, Int);
// @ts-expect-error the getter gives the wrong type
f.template([Int, (named: Named) => named.name], (): Named => ({ name: "" }));
// @ts-expect-error read must give what write takes
f.adapter<number>({ write: (writer, n) => writer.writeInt(n), read: (reader) => reader.readString() });
// @ts-expect-error not a number
f.encode("1", Int);
// @ts-expect-error not one of the constants
f.serializer().write("c", f.enumOf(["a", "b"]));
// @ts-expect-error a field is missing
f.encode({}, f.struct({ a: Int }));
// @ts-expect-error not a string
new f.Compound().set("s", 1, Text);
// @ts-expect-error not a Cat
new LogWriter().createChannel("c", Cat).put(1);
// @ts-expect-error not a type
f.arrayOf("int");

const Entry = f.taggedUnion("kind", { credit: { cents: f.SafeIntSchema }, closed: {} });
exactly<{ kind: "credit"; cents: number } | { kind: "closed" }>()(valueOf(Entry));
exactly<"red" | "other">()(valueOf(f.enumOf(["red", "other"], { fallback: "other" })));
exactly<string[]>()(valueOf(Text.array().migrate(Text, (text) => (exactly<string>()(text), text.split(",")))));
exactly<{ id: number }>()(valueOf(f.struct({ id: Int }, { id: { aliases: ["key"], default: () => 0 } })));
exactly<Cat>()(f.deserialize(f.serialize(new Cat()), Cat, { history: new f.SchemaHistory().record(Cat, Entry) }));
exactly<unknown>()(f.deserialize(f.serialize(null, undefined, { references: true })));
exactly<"unreadable" | "dropped" | "layout">()(new f.SchemaHistory().check(Cat)[0].kind);
exactly<Cat>()(loadFile("cat.fate", Cat));
saveFile("cat.fate", new Cat());
f.encode.call(undefined, 1);
Promise.resolve(new Cat()).then(f.encode);
export const send = <S extends f.Type>(value: f.Input<S>, type: S): Uint8Array => f.serialize(value, type);

@Container({ fields: { message: Text, name: [Text, { aliases: ["kind"] }] } })
export class Failure extends Error {
  @f.AfterRead relink() {}
}

// @ts-expect-error no such variant
f.serialize({ kind: "debit" }, Entry);
// @ts-expect-error the variant lacks its field
f.serialize({ kind: "credit" }, Entry);
// @ts-expect-error the fallback is not one of the constants
f.enumOf(["red"], { fallback: "other" });
// @ts-expect-error the conversion gives another type
Int.migrate(Text, (text) => text);
// @ts-expect-error the default has the wrong type
f.struct({ id: Int }, { id: { default: () => "0" } });
// @ts-expect-error no such field
f.struct({ id: Int }, { key: { default: () => 0 } });
// @ts-expect-error not a number
saveFile("n.fate", "1", Int);
// @ts-expect-error no such version
f.serialize(1, Int, { version: 3 });

exactly<f.Schema<"a" | "b">[]>()([["a", "b"] as const].map(f.enumOf));
exactly<f.Schema<"a">[]>()([["a"] as const].map(f.ordinal));
exactly<{ id: number }>()(valueOf([{ id: Int }].map(f.struct)[0]));

exactly<{ name: string; age: number; ok: boolean; id: bigint }>()(
  valueOf(f.struct({ name: String, age: Number, ok: Boolean, id: BigInt })),
);
exactly<bigint[]>()(valueOf(f.arrayOf(() => BigInt)));

@Container
export class Natives {
  @Field(BigInt) id = 0n;
  @Field(String) name = "";
  @Field(f.optionalKey(String)) note?: string;
  @Field(Int.refine((n) => n >= 0, "must not be negative")) count = 0;
  // @ts-expect-error a bigint is not a number
  @Field(BigInt) size = 0;
}

const Noted = f.struct({ id: Int, note: f.optionalKey(Text), old: Text.optional() });
exactly<{ id: number; note?: string; old?: string | undefined }>()(valueOf(Noted));
exactly<{ note?: string }>()(
  valueOf(f.struct({ note: f.optionalKey(Text).refine((note) => note !== "", "is empty") })),
);
f.serialize({ id: 1 }, Noted);
f.serialize({ id: 1, old: undefined }, Noted);

const Deep = f.struct({
  rows: f.struct({ tags: Text.array(), at: f.tuple(Int, Int) }).array(),
  ids: f.mapOf(Text, Int.array()),
});
const frozenIds: ReadonlyMap<string, readonly number[]> = new Map();
f.serialize({ rows: [{ tags: ["a"], at: [1, 2] }], ids: frozenIds } as const, Deep);
// @ts-expect-error a tag is a string
f.serialize({ rows: [{ tags: [1], at: [1, 2] }], ids: frozenIds } as const, Deep);

interface Tree {
  name: string;
  children: Tree[];
  parent: Tree | null;
  twin?: Tree;
}
const Tree: f.Schema<Tree> = f.struct({
  name: String,
  children: f.arrayOf(() => Tree),
  parent: f.nullable(() => Tree),
  twin: f.optionalKey(() => Tree),
});
// @ts-expect-error a field is missing
export const Stump: f.Schema<Tree> = f.struct({ name: String, children: f.arrayOf(() => Tree) });
f.serialize({ name: "a", children: [{ name: "b", children: [], parent: null }], parent: null } as const, Tree);

const AnyJson: f.Schema<Json> = f.union(
  f.unit(null),
  Boolean,
  Number,
  String,
  f.arrayOf(() => AnyJson),
  f.recordOf(() => AnyJson),
);
f.serialize({ a: [1, "b", null] }, AnyJson);

exactly<Cat>()(fromJson(toJson(new Cat()), Cat, { unknownFields: "refuse" }));
exactly<Json>()(toJson({ id: 1 }, Noted));

@Container({ abstract: true, construct: true, typeKey: "kind" })
class Account {
  @Field(Int.refine({ minimum: 1 }).meta({ examples: [1] }), { json: "readOnly" }) readonly id: number = 1;
  @Field(f.optionalKey(Text).refine({ format: "email" }, { code: "mail" })) email?: string;
  @Field(f.AnySchema) extra: unknown;
  close(): void {}
}
exactly<{ id: number; email?: string }>()(valueOf(f.pick(Account, ["id", "email"])));
exactly<{ email?: string; extra: unknown }>()(valueOf(f.omit(Account, ["id"])));
exactly<{ id?: number }>()(valueOf(f.partial(f.pick(() => Account, ["id"]))));
exactly<{ name: string }>()(valueOf(f.pick(Tree, ["name"])));
exactly<{ a?: number }>()(valueOf(f.struct({ a: f.optionalKey(Int).meta({ title: "A" }) }, { a: { json: "hidden" } })));
f.serialize(new Account(), f.pick(Account, ["id"]));
f.struct({ owner: f.pick(Account, ["id"]) }).refine(({ owner }) => owner.id > 0, { message: "m", path: ["owner"] });
// @ts-expect-error there is no such property
f.omit(Account, ["di"]);
// @ts-expect-error a method is no field
f.pick(Account, ["close"]);
// @ts-expect-error a number has no fields
f.partial(Int);
// @ts-expect-error a view needs its fields
f.serialize({ email: "a" }, f.pick(Account, ["id"]));
// @ts-expect-error there is no such keyword
Int.refine({ min: 1 });
// @ts-expect-error a function needs a message
Int.refine((n) => n > 0);
// @ts-expect-error an example is a value of the schema
Int.meta({ examples: ["1"] });
// @ts-expect-error there is no such option
Field(Int, { json: "secret" });
