import type { NamedStruct } from "../../engine/classes/contracts";
import { EncodeError, SchemaError } from "../../base/errors/errors";
import { refusePromise } from "../../base/errors/promises";
import { expected, show } from "../../base/errors/show";
import type { DeclaredStruct, Family } from "../../engine/shape/declared";
import { isNamed } from "../../engine/shape/struct";
import { firstDuplicate } from "../../base/support/collections";
import { TYPE_KEY } from "../../base/support/objects";
import { type InferAll, Schema, type Type } from "./schema";
import { linkStruct } from "./structs";

/** TypeScript infers no type argument once one is given, and then the components go unchecked. */
export type Decoded<Types extends readonly Type[]> = number extends Types["length"] ? never[] : InferAll<Types>;

/** The parts of a `CustomStructSchema`. */
export interface CustomStructOptions<T, Types extends readonly Type[] = readonly Type[]> {
  /** The type name, which is stored with the value. */
  readonly type: string;
  readonly componentNames: readonly string[];
  readonly componentSchemas: Types;
  /** Gives one value for each component, in order. */
  readonly encoder: (value: T) => NoInfer<Readonly<InferAll<Types>>>;
  /** Builds a value from its components. Without it, reading gives a plain record of them. */
  readonly decoder?: (components: Decoded<Types>) => T;
  /** Earlier type names. */
  readonly aliases?: readonly string[];
}

function check({ type, componentNames: names, componentSchemas: schemas, encoder }: CustomStructOptions<never>): void {
  const refuse = (reason: string): never => {
    throw new SchemaError(`CustomStructSchema ${show(type)}: ${reason}`);
  };
  if (typeof type !== "string" || type === "") refuse("its type must be a name.");
  if (!Array.isArray(names) || !Array.isArray(schemas) || typeof encoder !== "function") {
    refuse("it needs componentNames, componentSchemas and an encoder.");
  }
  if (names.length !== schemas.length) refuse(`it has ${names.length} component names but ${schemas.length} schemas.`);
  if (names.includes(TYPE_KEY)) refuse(`the component name "${TYPE_KEY}" is taken by the type name.`);
  const duplicate = firstDuplicate(names);
  if (duplicate !== undefined) refuse(`it has the duplicate component name ${show(duplicate)}.`);
}

function namedStruct(options: CustomStructOptions<unknown>): NamedStruct {
  const { type, encoder, decoder, aliases = [] } = options;
  const names = [...options.componentNames];
  const members = names.map((name, index) => ({ name, type: options.componentSchemas[index] }));
  const [encoderTitle, decoderTitle] = [`The encoder of ${type}`, `The decoder of ${type}`];
  const traits: Partial<DeclaredStruct> = {
    name: type,
    aliases,
    polymorphic: true,
    overridden: true,
    converts: decoder !== undefined,
    whyUnfit: (value) => (value == null ? expected(`a ${type}`, value) : undefined),
    split(value) {
      const components = refusePromise(encoder(value), encoderTitle);
      if (Array.isArray(components) && components.length === names.length) return components;
      const got = Array.isArray(components) ? components.length : show(components);
      throw new EncodeError(
        `the encoder of ${type} must return ${names.length} components (${names.join(", ")}), got ${got}.`,
      );
    },
    build: decoder
      ? { how: "call", make: (values) => refusePromise(decoder(values as never[]), decoderTitle) }
      : { how: "literal" },
  };
  return { names: [type, ...aliases], polymorphic: true, struct: (linker) => linkStruct(linker, members, traits) };
}

/** Without a class there are no subclasses: every value is the one struct. */
function soleVariant(base: DeclaredStruct): Family {
  const name = base.name as string;
  return {
    kind: "polymorphic",
    name,
    base,
    variantOf: () => base,
    variantNamed: (stored) => (isNamed(base, stored) ? base : undefined),
  };
}

/** A typed struct with components of your choice, in your order. Pass it to `registerSchema` to override a class. */
export class CustomStructSchema<T, const Types extends readonly Type[] = readonly Type[]> extends Schema<T> {
  readonly type: string;
  readonly componentNames: readonly string[];
  readonly componentSchemas: Types;

  constructor(options: CustomStructOptions<T, Types>);
  constructor(
    type: string,
    componentNames: readonly string[],
    componentSchemas: Types,
    encoder: CustomStructOptions<T, Types>["encoder"],
    decoder?: CustomStructOptions<T, Types>["decoder"],
  );
  constructor(...args: unknown[]) {
    const [type, componentNames, componentSchemas, encoder, decoder] = args;
    const options =
      typeof type === "object" && type ? type : { type, componentNames, componentSchemas, encoder, decoder };
    check(options as CustomStructOptions<never>);
    const named = namedStruct(options as CustomStructOptions<unknown>);
    super((linker) => soleVariant(named.struct(linker)), named);
    ({
      type: this.type,
      componentNames: this.componentNames,
      componentSchemas: this.componentSchemas,
    } = options as CustomStructOptions<T, Types>);
  }
}
