// Hand-written codecs: a colour in three bytes, and a generic box.
import assert from "node:assert/strict";
import { adapter, decode, encode, registerSchema, type Schema, schemaOfClass, VarStringSchema } from "fatewire";

class Colour {
  constructor(readonly rgb: number) {}
}

registerSchema(
  Colour,
  adapter<Colour>({
    write(writer, { rgb }) {
      writer.writeUnsignedByte(rgb >> 16);
      writer.writeUnsignedShort(rgb & 0xffff);
    },
    read: (reader) => new Colour((reader.readUnsignedByte() << 16) | reader.readUnsignedShort()),
  }),
);

class Box<T> {
  constructor(readonly content: T) {}
}

/** A generic adapter is a function from schemas to a schema. */
function boxOf<T>(content: Schema<T>): Schema<Box<T>> {
  return adapter({
    write: (writer, box) => content.encodeObject(writer, box.content),
    read: (reader) => new Box(content.decodeObject(reader)),
  });
}

const paintBox = boxOf(schemaOfClass(Colour).list());
const paints = new Box([new Colour(0xff8800), new Colour(0x0044cc)]);
const bytes = encode(paints, paintBox);
assert.deepEqual(decode(bytes, paintBox), paints);
console.log(`A box of two colours: ${Buffer.from(bytes).toString("hex")}`);

const letter = boxOf(VarStringSchema);
console.log(`A box of text: ${decode(encode(new Box("hello"), letter), letter).content}`);
