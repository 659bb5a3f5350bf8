import { keyOf } from "../../base/bytes/bytes";
import { notSerializable } from "../../engine/classes/family";
import { withRules } from "../../engine/codec/values/rules";
import { descriptorOf } from "../../engine/descriptor/writer";
import { EncodeError, SchemaError } from "../../base/errors/errors";
import { stepInto } from "../../base/errors/path";
import { mapChildren } from "../../engine/shape/children";
import type { Declared, DeclaredStruct, Family } from "../../engine/shape/declared";
import { describe } from "../../engine/shape/describe";
import type { Shape } from "../../engine/shape/plan";
import { declaredStruct } from "../../engine/shape/struct";
import type { Class } from "../../base/support/objects";
import { lowerStep } from "./lower-step";

/** A text that is equal for two lowered shapes exactly if a log declares them alike. */
export const schemaKey = (shape: Shape): string => keyOf(descriptorOf(shape, "fixed"));

export function sameFields(a: DeclaredStruct, b: DeclaredStruct): boolean {
  return schemaKey({ ...a, form: "record" }) === schemaKey({ ...b, form: "record" });
}

/** Turns shapes into ones that use only the tags of a log's version. */
export class Lowering {
  private readonly open = new Set<Declared>();

  constructor(private readonly hasMaps: boolean) {}

  lower(shape: Declared): Declared {
    if (shape.kind === "struct") return this.struct(shape);
    const simpler = lowerStep(shape, this.hasMaps);
    if (simpler) return withRules(this.lower(simpler), shape.rules);
    switch (shape.kind) {
      case "string":
      case "enum":
        return { ...shape, varint: false };
      case "array":
      case "map":
        return this.children({ ...shape, varint: false });
      case "optional":
      case "mapped":
        return this.children(shape);
      case "polymorphic":
        return this.polymorphic(shape);
      case "untyped":
        throw new SchemaError(
          "a log declares every type in advance, which AnySchema and protocols do not. Name a schema, or use an object stream.",
          { code: "unsupported" },
        );
      case "scalar":
      case "typedArray":
      case "union":
      case "adapter":
      case "constant":
        return shape;
    }
  }

  struct(shape: DeclaredStruct): DeclaredStruct {
    if (this.open.has(shape)) {
      throw new SchemaError(
        `${describe(shape)} is recursive, and a log's schemas cannot refer to themselves. Use an object stream.`,
        { code: "unsupported" },
      );
    }
    this.open.add(shape);
    try {
      return {
        ...(this.children(shape) as DeclaredStruct),
        form: shape.form === "tuple" ? "record" : shape.form,
        keyed: false,
        unrefined: undefined,
      };
    } finally {
      this.open.delete(shape);
    }
  }

  private children(shape: Declared): Declared {
    return mapChildren(shape, (child, step) => stepInto(step, () => this.lower(child)));
  }

  /** A log's struct has one set of fields, so it holds only the subclasses that add none. */
  private polymorphic(shape: Family): Family {
    const { name } = shape;
    const base = shape.base
      ? this.struct(shape.base)
      : declaredStruct({ name, whyUnfit: () => notSerializable(shape.Base as Class) });
    const variantOf = (value: unknown): DeclaredStruct => {
      const variant = this.struct(shape.variantOf(value));
      if (sameFields(variant, base)) return variant;
      throw new EncodeError(
        `${variant.name} has other fields than ${name}, which a log cannot hold inside a message. ` +
          `Put it on a channel of its own, or declare the field as union(${variant.name}, …).`,
        { code: "unsupported" },
      );
    };
    return { ...shape, base, variantOf };
  }
}
