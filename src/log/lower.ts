import { sameBytes } from "../bytes/bytes";
import { notSerializable } from "../classes/family";
import { EncodeError, SchemaError } from "../errors/errors";
import { stepInto } from "../errors/path";
import { mapChildren } from "../shape/children";
import { describe } from "../shape/describe";
import { fixedDescriptor } from "../shape/descriptor";
import type { Shape, StructShape, TypedShape } from "../shape/shape";
import { structShape } from "../shape/struct";
import type { Class } from "../shape/values";
import { lowerStep } from "./lower-step";

export function sameFields(a: StructShape, b: StructShape): boolean {
  return sameBytes(fixedDescriptor({ ...a, form: "record" }), fixedDescriptor({ ...b, form: "record" }));
}

/** Turns shapes into ones that use only the tags of a log's version. */
export class Lowering {
  private readonly open = new Set<Shape>();

  constructor(private readonly hasMaps: boolean) {}

  lower(shape: Shape): Shape {
    if (shape.kind === "struct") return this.struct(shape);
    const simpler = lowerStep(shape, this.hasMaps);
    if (simpler) return this.lower(simpler);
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
      case "typed":
        return this.typed(shape);
      case "dynamic":
        throw new SchemaError(
          "a log declares every type in advance, which AnySchema and protocols do not. Name a schema, or use an object stream.",
          { code: "unsupported" },
        );
      case "scalar":
      case "typedArray":
      case "union":
      case "opaque":
      case "lazy":
        return shape;
    }
  }

  struct(shape: StructShape): StructShape {
    if (this.open.has(shape)) {
      throw new SchemaError(
        `${describe(shape)} is recursive, and a log's schemas cannot refer to themselves. Use an object stream.`,
        { code: "unsupported" },
      );
    }
    this.open.add(shape);
    try {
      const { fields } = this.children(shape) as StructShape;
      return { ...((lowerStep(shape, this.hasMaps) as StructShape | undefined) ?? shape), keyed: false, fields };
    } finally {
      this.open.delete(shape);
    }
  }

  private children(shape: Shape): Shape {
    return mapChildren(shape, (child, step) => stepInto(step, () => this.lower(child)));
  }

  /** A log's struct has one set of fields, so it holds only the subclasses that add none. */
  private typed(shape: TypedShape): TypedShape {
    const { name } = shape;
    const base = shape.base
      ? this.struct(shape.base)
      : structShape({ name, whyUnfit: () => notSerializable(shape.Base as Class) });
    const variantOf = (value: unknown): StructShape => {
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
