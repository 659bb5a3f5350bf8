import type { ByteReader } from "../../base/bytes/reader";
import type { ByteWriter } from "../../base/bytes/writer";
import { charge, chargeItems, descendReading, descendWriting } from "../../engine/codec/guards";
import { EncodeError } from "../../base/errors/errors";
import { within } from "../../base/errors/path";
import { show } from "../../base/errors/show";
import { type CodecOptions, tableFor } from "../value/options";
import { type Entry, streamOf } from "./entry";
import {
  ARITIES,
  columnsOf,
  fits,
  holding,
  type JavaType,
  javaTypeOfShape,
  javaTypeOfValue,
  leaf,
  NONE,
  PRIMITIVES,
  unify,
} from "./java-type";
import { readUtf, writeUtf } from "./java-utf";

export type Entries = Map<string, Entry>;

/** The type name of everything that Java has no form for. Its value is a 4-byte length and an object stream. */
const OBJECT = "object";

/** About what an item of a collection takes in memory while it is read. */
const ITEM_HEAP = 96;

/** A cycle that passes through an `object` starts a new stream each time round, so no depth limit would stop it. */
const beingWritten = new Set<Entries>();

/** The byte format of `ByteSerializerStrategy`. */
export class CompoundFormat<Compound> {
  constructor(
    private readonly options: CodecOptions | undefined,
    private readonly wrap: (entries: Entries) => Compound,
  ) {}

  write(w: ByteWriter, entries: Entries, depth: number): void {
    if (beingWritten.has(entries))
      throw new EncodeError("the compound refers back to itself. Store a copy() instead.", { code: "circular-value" });
    const inner = descendWriting(w, depth);
    w.writeInt(entries.size);
    beingWritten.add(entries);
    let key = "";
    try {
      for (const [each, entry] of entries) {
        writeUtf(w, (key = each));
        this.writeEntry(w, entry, inner);
      }
    } catch (error) {
      throw within(error, key);
    } finally {
      beingWritten.delete(entries);
    }
  }

  read(r: ByteReader, depth: number): Compound {
    const inner = descendReading(r, depth);
    const entries: Entries = new Map();
    for (let left = r.readCount(false, 4); left > 0; left--) {
      const key = readUtf(r);
      try {
        charge(r, 2 * ITEM_HEAP);
        if (entries.has(key)) throw r.damaged("the key is stored twice.");
        const name = readUtf(r);
        entries.set(
          key,
          name === OBJECT ? { stored: r.readBytes(r.readCount(false, 1)) } : this.readValue(r, name, inner),
        );
      } catch (error) {
        throw within(error, key);
      }
    }
    return this.wrap(entries);
  }

  private javaTypeOf({ value, type, javaType, stored }: Entry): JavaType | undefined {
    if (stored) return undefined;
    const declared = type ? javaTypeOfShape(tableFor(this.options).linker.link(type)) : javaType;
    if (declared && fits(declared, value)) return declared;
    return type ? undefined : javaTypeOfValue(value);
  }

  private writeEntry(w: ByteWriter, entry: Entry, depth: number): void {
    const type = this.javaTypeOf(entry);
    writeUtf(w, type?.name ?? OBJECT);
    if (type) return this.writeValue(w, type, entry.value, depth);
    const stream = streamOf(entry, this.options);
    w.writeInt(stream.length);
    w.writeBytes(stream);
  }

  private writeValue(w: ByteWriter, { name, of }: JavaType, value: unknown, depth: number): void {
    if (name === "string") return writeUtf(w, value as string);
    if (name === "compound") return this.write(w, (value as { contents: Entries }).contents, depth);
    const primitive = PRIMITIVES.get(name);
    if (primitive) return primitive.write(w, value, depth);
    const inner = descendWriting(w, depth);
    const [, columns] = columnsOf(value) as [string, unknown[][]];
    w.writeInt(columns[0].length);
    for (const held of of) writeUtf(w, held.name);
    columns[0].forEach((_, row) => of.forEach((held, column) => this.writeValue(w, held, columns[column][row], inner)));
  }

  private readValue(r: ByteReader, name: string, depth: number): { value: unknown; javaType: JavaType | undefined } {
    const arity = ARITIES.get(name);
    if (arity === undefined) return { value: this.readLeaf(r, name, depth), javaType: leaf(name) };
    const inner = descendReading(r, depth);
    const size = r.readCount(false, arity);
    chargeItems(r, name === "list" ? "array" : "map", size, ITEM_HEAP);
    const names = Array.from({ length: arity }, () => readUtf(r));
    const of = names.map((held): JavaType | undefined => (ARITIES.has(held) || held === NONE.name ? NONE : leaf(held)));
    const rows: unknown[][] = [];
    while (rows.length < size) {
      rows.push(
        names.map((held, column) => {
          const { value, javaType } = this.readValue(r, held, inner);
          of[column] = unify(of[column], javaType);
          return value;
        }),
      );
    }
    const items = rows.map(([item]) => item);
    const value = name === "list" ? items : name === "set" ? new Set(items) : new Map(rows as [unknown, unknown][]);
    if (!Array.isArray(value) && value.size < size) throw r.damaged(`a ${name} holds the same key twice.`);
    return { value, javaType: holding(name, of) };
  }

  private readLeaf(r: ByteReader, name: string, depth: number): unknown {
    if (name === "string") return readUtf(r);
    if (name === "compound") return this.read(r, depth);
    const primitive = PRIMITIVES.get(name);
    if (!primitive) throw r.damaged(`the type name ${show(name)} is unknown.`);
    return primitive.read(r, depth);
  }
}
