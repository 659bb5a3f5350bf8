import { builtInNamed } from "../../../engine/shape/built-ins";
import { literalOf } from "../../../engine/shape/describe";
import { formsIn, type Stored, type StoredStruct } from "../../../engine/shape/stored";
import { COMPOUND_TYPE_NAME } from "../../../formats/compound/java-type";
import { printable } from "../../viewer/printable";
import { type Identifiers, literal, propertyKey } from "./names";

/** A shape in source: the schema that reads it, and the type of its values. */
export interface Expression {
  readonly schema: string;
  readonly type: string;
}

const SCALAR_SCHEMAS: Record<string, [schema: string, type: string]> = {
  boolean: ["Boolean", "boolean"],
  byte: ["Byte", "number"],
  short: ["Short", "number"],
  int: ["Int", "number"],
  long: ["Long", "bigint"],
  ubyte: ["UnsignedByte", "number"],
  ushort: ["UnsignedShort", "number"],
  uint: ["UnsignedInt", "number"],
  ulong: ["UnsignedLong", "bigint"],
  char: ["Char", "string"],
  float: ["Float", "number"],
  double: ["Double", "number"],
  varint: ["VarInt", "number"],
  varlong: ["VarLong", "bigint"],
  uuid: ["Uuid", "string"],
  date: ["Date", "Date"],
  "safe int": ["SafeInt", "number"],
};

const MAX_INLINE = 200;

/** Turns shapes into source, and remembers what that source needs. */
export class Expressions {
  readonly imports = new Set<string>();
  /** The `struct()` and `tuple()` constants that stand for structs with no name. */
  readonly constants: string[] = [];
  private readonly anonymous = new Map<Stored, string>();

  constructor(
    private readonly classNames: ReadonlyMap<string, string>,
    private readonly identifiers: Identifiers,
  ) {}

  use(name: string): string {
    this.imports.add(name);
    return name;
  }

  get any(): Expression {
    return { schema: this.use("AnySchema"), type: "unknown" };
  }

  of(shape: Stored): Expression {
    const known = this.anonymous.get(shape);
    if (known) return thunk(known);
    const call = (name: string, parts: readonly Stored[], type: (...types: string[]) => string): Expression => {
      const inner = parts.map((part) => this.of(part));
      return {
        schema: `${this.use(name)}(${inner.map((each) => each.schema).join(", ")})`,
        type: type(...inner.map((each) => each.type)),
      };
    };
    switch (shape.kind) {
      case "scalar":
        return { schema: this.use(`${SCALAR_SCHEMAS[shape.name][0]}Schema`), type: SCALAR_SCHEMAS[shape.name][1] };
      case "string":
        return { schema: this.use("StringSchema"), type: "string" };
      case "typedArray":
        return { schema: this.use(`${shape.name}Schema`), type: shape.name };
      case "enum": {
        const names = [...new Set(shape.names)].map(literal);
        return { schema: `${this.use("enumOf")}([${names.join(", ")}])`, type: names.join(" | ") || "never" };
      }
      case "array":
        if (shape.form === "set") return call("setOf", [shape.element], (type) => `Set<${type}>`);
        return call("arrayOf", [shape.element], (type) => (type.includes("|") ? `(${type})[]` : `${type}[]`));
      case "map":
        if (shape.form === "record") return call("recordOf", [shape.value], (type) => `Record<string, ${type}>`);
        return call("mapOf", [shape.key, shape.value], (key, value) => `Map<${key}, ${value}>`);
      case "optional":
        return call(
          shape.absent === null ? "nullable" : "optional",
          [shape.inner],
          (type) => `${type} | ${shape.absent}`,
        );
      case "union":
        if (shape.labels?.join() === "left,right")
          return this.union(
            shape,
            call("either", shape.variants, (left, right) => `{ left: ${left} } | { right: ${right} }`),
          );
        // The labelled unions in a protocol's packet have no public builder.
        return shape.labels || shape.variants.length === 0
          ? this.any
          : this.union(
              shape,
              call("union", formsIn(shape) ?? shape.variants, (...types) => types.join(" | ")),
            );
      case "polymorphic":
        return thunk(this.classNames.get(shape.name) as string);
      case "struct":
        return this.struct(shape);
      case "adapter": {
        const codec =
          "{ write: (writer, bytes) => writer.writeBytes(bytes), read: (reader) => reader.readBytes(reader.remaining) }";
        return { schema: `${this.use("adapter")}<Uint8Array>(${codec})`, type: "Uint8Array" };
      }
      case "constant": {
        const { value } = shape;
        const source = printable(literalOf(value));
        const hasLiteralType = typeof value !== "number" || (Number.isFinite(value) && !Object.is(value, -0));
        return {
          schema: `${this.use("unit")}(${value === null ? "" : source})`,
          type: hasLiteralType ? source : "number",
        };
      }

      case "untyped":
        return this.any;
    }
  }

  /** A stream can share a union among any number of others, so a long one is spelled out once. */
  private union(shape: Stored, spelled: Expression): Expression {
    if (spelled.schema.length < MAX_INLINE) return spelled;
    const identifier = this.identifiers.from("Union");
    this.anonymous.set(shape, identifier);
    return this.declare(identifier, spelled);
  }

  private declare(identifier: string, { type, schema }: Expression): Expression {
    this.use("type Schema");
    this.constants.push(
      `export type ${identifier} = ${type};\nexport const ${identifier}: Schema<${identifier}> = ${schema};`,
    );
    return thunk(identifier);
  }

  private struct(shape: StoredStruct): Expression {
    const { name, form, fields } = shape;
    if (name === COMPOUND_TYPE_NAME) return { schema: this.use("Compound"), type: "Compound" };
    const builtIn = builtInNamed(name);
    if (builtIn) return { schema: builtIn, type: builtIn };
    if (name !== undefined) return thunk(this.classNames.get(name) as string);

    if (form === "wrapper") return this.any;
    const identifier = this.identifiers.from(form === "tuple" ? "Tuple" : "Struct");
    this.anonymous.set(shape, identifier);
    const parts = fields.map((field) => this.of(field.shape));
    const spell = (side: keyof Expression): string =>
      parts
        .map((part, index) => (form === "tuple" ? part[side] : `${propertyKey(fields[index].name)}: ${part[side]}`))
        .join(", ");
    const [type, schema] =
      form === "tuple"
        ? [`[${spell("type")}]`, `${this.use("tuple")}(${spell("schema")})`]
        : [`{ ${spell("type")} }`, `${this.use("struct")}({ ${spell("schema")} })`];
    return this.declare(identifier, { type, schema });
  }
}

/** A thunk, so that the order of the declarations does not matter. */
function thunk(identifier: string): Expression {
  return { schema: `() => ${identifier}`, type: identifier };
}
