import { cached } from "../../base/support/collections";
import type { Build } from "./building";
import { type AdapterPlan, type Plan, withLazyList } from "./plan";
import type { Stored, StoredStruct } from "./stored";
import { namedField, TUPLE, WRAPPER } from "./struct";

// Stored types as plain values: structs become records, enums their names, and adapters their bytes.

const RAW_BYTES: AdapterPlan = { kind: "adapter", table: {}, read: (reader) => reader.readBytes(reader.remaining) };

export function classlessBuild({ form, polymorphic, name }: StoredStruct): Build {
  return form === "record"
    ? { how: "literal", typeName: polymorphic ? name : undefined }
    : (form === "tuple" ? TUPLE : WRAPPER).build;
}

/** Reads the stored type itself as a plain value, and whatever it holds by the plans that `planOf` gives. */
export function classlessLayer(stored: Stored, planOf: (child: Stored) => Plan): Plan {
  const origin = { stored };
  switch (stored.kind) {
    case "scalar":
    case "string":
    case "typedArray":
    case "constant":
      return stored;
    case "enum":
      return { ...stored, values: stored.names };
    case "array":
      return { ...stored, origin, element: planOf(stored.element) };
    case "map":
      return { ...stored, origin, key: planOf(stored.key), value: planOf(stored.value) };
    case "optional":
      return { ...stored, inner: planOf(stored.inner) };
    case "union":
      return withLazyList({ ...stored, origin }, "variants", () => stored.variants.map(planOf)) as Plan;
    case "struct":
      return withLazyList({ ...stored, origin, build: classlessBuild(stored) }, "fields", () =>
        stored.fields.map(({ name, shape }) => namedField(name, planOf(shape))),
      ) as Plan;
    case "polymorphic":
      return { ...stored, select: planOf };
    case "untyped":
      return { ...stored, instances: { kind: "polymorphic", name: "", select: planOf } };
    case "adapter":
      return RAW_BYTES;
  }
}

const classlessPlans = new WeakMap<Stored, Plan>();

/** Reads a stored type with no classes at all. */
export function classlessPlan(stored: Stored): Plan {
  return cached(classlessPlans, stored, () => classlessLayer(stored, classlessPlan));
}
