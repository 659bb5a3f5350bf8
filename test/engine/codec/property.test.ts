import fc from "fast-check";
import * as f from "fatewire";

test("random untyped values round-trip through AnySchema", () => {
  const anything = fc.anything({
    withBigInt: true,
    withDate: true,
    withMap: true,
    withSet: true,
    withTypedArray: true,
    withNullPrototype: true,
  });
  fc.assert(
    fc.property(anything, (value) => {
      const bytes = f.encode(value);
      // As text, because no two invalid dates are equal.
      expect(fc.stringify(f.decode(bytes, f.AnySchema))).toBe(fc.stringify(value));
      expect(f.AnySchema.objSize(value)).toBe(bytes.length);
    }),
    { seed: 7, numRuns: 300 },
  );
});
