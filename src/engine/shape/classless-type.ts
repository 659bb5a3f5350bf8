import { SchemaError } from "../../base/errors/errors";
import { cached } from "../../base/support/collections";
import { mapChildren } from "./children";
import { classlessBuild } from "./classless-plan";
import type { Declared, DeclaredField, Family } from "./declared";
import { type Shape, withLazyList } from "./plan";
import type { Stored, StoredStruct } from "./stored";
import { declaredStruct, namedField } from "./struct";
import type { FieldWire } from "./wire";

/** What a program knew besides the wire form. Each function may change one part of the type that is being made. */
export interface Knowledge {
  field?(stored: StoredStruct, field: DeclaredField): DeclaredField;
  type?(stored: Stored, type: Declared): Declared;
}

/** A declared type for plain values that is stored as the given one. Its adapters and families cannot write. */
export function classlessType(
  root: Stored,
  knowledge: Knowledge = {},
  made = new WeakMap<Stored, Declared>(),
): Declared {
  const refuse = (): never => {
    throw new SchemaError("This part of a stored type can only be read.");
  };
  const family = (name: string): Family => ({
    kind: "polymorphic",
    name,
    variantOf: refuse,
    variantNamed: () => undefined,
  });
  const layer = (stored: Stored): Declared => {
    switch (stored.kind) {
      case "scalar":
      case "string":
      case "typedArray":
      case "constant":
        return stored;
      case "enum":
        return { ...stored, values: stored.names };
      case "array":
      case "map":
      case "optional":
      case "union":
        return mapChildren(stored as Shape, (child) => typeOf(child as Stored)) as Declared;
      case "struct": {
        const fieldOf = ({ name, shape }: FieldWire<Stored>): DeclaredField => {
          const field = namedField(name, typeOf(shape));
          return knowledge.field?.(stored, field) ?? field;
        };
        return withLazyList(declaredStruct({ ...stored, fields: [], build: classlessBuild(stored) }), "fields", () =>
          stored.fields.map(fieldOf),
        );
      }
      case "polymorphic":
        return family(stored.name);
      case "untyped":
        return { ...stored, instances: family(""), isRegistered: () => false };
      case "adapter":
        return { ...stored, table: {}, codec: stored, write: refuse, read: refuse };
    }
  };
  const typeOf = (stored: Stored): Declared =>
    cached(made, stored, () => (knowledge.type ? knowledge.type(stored, layer(stored)) : layer(stored)));
  return typeOf(root);
}
