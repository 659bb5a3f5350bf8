import fc from "fast-check";
import * as f from "fatewire";
import { LogReader, LogWriter } from "fatewire/log";
import { chunked, hex, streamOf } from "../../support/helpers";
import { typed } from "../../support/random-types";

test("random schemas: both back ends agree, values round-trip everywhere, and objSize is exact", () => {
  const cases = typed.chain(([schema, values]) => fc.tuple(fc.constant(f.tuple(schema)), fc.tuple(values)));
  fc.assert(
    fc.property(cases, ([schema, value]) => {
      const [generated, closures] = [{ codegen: true }, { codegen: false }];
      const bytes = f.encode(value, schema, generated);
      const stream = streamOf([value, value], schema, generated);
      expect(hex(f.encode(value, schema, closures))).toBe(hex(bytes));
      expect(hex(streamOf([value, value], schema, closures))).toBe(hex(stream));
      expect(schema.objSize(value)).toBe(bytes.length);
      expect(f.decode(bytes, schema)).toEqual(value);
      expect([...f.deserializer(chunked(stream, 7)).values(schema)]).toEqual([value, value]);
      expect([...f.deserializer(stream, { registry: new f.SchemaRegistry() })]).toHaveLength(2);
      expect(f.deserialize(f.serialize(value, schema, { references: true }), schema)).toEqual(value);
      for (const version of [1, 3]) {
        const log = new LogWriter(undefined, { version });
        log.createChannel("c", schema).put(value);
        expect([...new LogReader(log.toBytes()).messages("c", schema)][0].value).toEqual(value);
      }
    }),
    { seed: 20261220, numRuns: 400 },
  );
});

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
