import { typedArrayName } from "../../base/bytes/bytes";
import type { Linker } from "../../engine/classes/contracts";
import { EncodeError } from "../../base/errors/errors";
import { stepInto } from "../../base/errors/path";
import { show } from "../../base/errors/show";
import type { Declared, DeclaredStruct } from "../../engine/shape/declared";
import { SCALARS, STRING } from "../../engine/shape/scalars";
import { declaredStruct, namedField } from "../../engine/shape/struct";
import { byName } from "../../base/support/collections";
import { type Class, classOf, isBuiltIn, isPlainObject, type Properties, TYPE_KEY } from "../../base/support/objects";

const PRIMITIVES: Partial<Record<string, Declared>> = {
  number: SCALARS.double,
  bigint: SCALARS.long,
  boolean: SCALARS.boolean,
  string: STRING,
};

function cannotInfer(what: string): never {
  throw new EncodeError(`${what} says nothing about its type. Declare the channel with createChannel(name, type).`);
}

/** Works out a channel's shape from its first value. */
export class Inference {
  constructor(
    private readonly linker: Linker,
    private readonly maxDepth: number,
  ) {}

  /** `samples` are the values that stand in one place, such as the elements of an array. The first decides the kind. */
  shapeOf(samples: readonly unknown[], depth = 0): Declared {
    const [value] = samples;
    if (samples.length === 0) cannotInfer("an empty collection");
    if (depth > this.maxDepth)
      throw new EncodeError(`its nesting exceeds limits.maxDepth (${this.maxDepth}).`, { code: "limit-exceeded" });
    const Actual = classOf(value);
    if (!Actual && !isPlainObject(value)) return PRIMITIVES[typeof value] ?? cannotInfer(show(value));
    const alike = [...new Set(samples)].filter((sample) => classOf(sample) === Actual);
    const held = (items: (sample: never) => Iterable<unknown>): Declared =>
      this.child(
        alike.flatMap((sample) => [...items(sample as never)]),
        null,
        value,
        depth,
      );
    const name = typedArrayName(value);
    if (isPlainObject(value)) return this.struct(alike as Properties[], depth);
    if (this.linker.table.boundClassOf(Actual as Class)) return this.linker.link(Actual);
    if (name) return { kind: "typedArray", name, varint: false };
    if (isBuiltIn(value, "Date")) return SCALARS.date;
    if (isBuiltIn(value, "Map")) {
      const [key, item] = [
        held((map: Map<unknown, unknown>) => map.keys()),
        held((map: Map<unknown, unknown>) => map.values()),
      ];
      return { kind: "map", form: "map", varint: false, key, value: item };
    }
    const form = Array.isArray(value) ? "array" : isBuiltIn(value, "Set") ? "set" : undefined;
    return form ? { kind: "array", form, varint: false, element: held((items) => items) } : this.linker.link(Actual);
  }

  private child(samples: readonly unknown[], step: string | null, owner: unknown, depth: number): Declared {
    return stepInto(step, () => this.shapeOf(samples, depth + 1), owner);
  }

  private struct(samples: readonly Properties[], depth: number): DeclaredStruct {
    const names = new Set(Object.keys(samples[0]));
    const fields = [...names].map((name) =>
      namedField(
        name,
        this.child(
          samples.map((sample) => sample[name]),
          name,
          samples[0],
          depth,
        ),
      ),
    );
    // A record that was read from a log stays a typed struct.
    fields.sort((a, b) => Number(b.name === TYPE_KEY) - Number(a.name === TYPE_KEY) || byName(a, b));
    const loose = declaredStruct({ fields });
    const whyUnfit = (value: unknown): string | undefined => {
      const extra = loose.whyUnfit(value) ? undefined : Object.keys(value as object).find((key) => !names.has(key));
      return extra === undefined
        ? loose.whyUnfit(value)
        : `the property ${show(extra)} was not in the channel's first value, and would be lost.`;
    };
    return { ...loose, whyUnfit };
  }
}
