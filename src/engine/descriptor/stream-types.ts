import { BytesCache, MAX_CACHED_COST } from "../../base/bytes/bytes-cache";
import { descriptorCost, version1Cost } from "../../base/bytes/limits";
import type { ByteReader } from "../../base/bytes/reader";
import type { Stored } from "../shape/stored";
import { tooManySchemas } from "./reader";
import { StreamDescriptorReader } from "./stream-reader";
import { descriptorOf } from "./writer";

/** A version 2 declaration, as it is cached for the next stream that has the same bytes. */
interface Declaration {
  readonly id: number;
  readonly shape: Stored;
  readonly parts: readonly Stored[];
  /** The declarations that it points to. Equal bytes are the same type only if these are the same too. */
  readonly needs: readonly Declaration[];
  readonly cost: number;
  readonly isCached: boolean;
}

// Equal declarations give the same stored type, so that a new stream finds its readers already compiled.
const version1Shapes = /* @__PURE__ */ new BytesCache<Stored>();
const version2Declarations = /* @__PURE__ */ new BytesCache<Declaration>();

function follows({ needs }: Declaration, earlier: readonly Declaration[]): boolean {
  for (const needed of needs) if (earlier[needed.id] !== needed) return false;
  return true;
}

/** The types that a stream has declared since its last header. */
export class StreamTypes {
  /** By id. A repaired stream lacks those that were damaged. */
  readonly shapes: Stored[] = [];
  /** For each type, what goes into the checksums of its values. */
  readonly salts: number[] = [];
  /** All ids below this one are declared. */
  gapless = 0;
  private readonly declarations: Declaration[] = [];
  names: string[] | undefined = undefined;
  private cost = 0;

  constructor(readonly version: 1 | 2) {}

  /** Reads the rest of a declaration frame, whose checksum is given, or else 0. */
  read(reader: ByteReader, checksum: number): void {
    const { limits, remaining, at, end } = reader;
    if (this.cost + remaining > limits.maxDescriptorBytes) throw tooManySchemas(reader);
    if (this.version === 1) return this.readVersion1(reader);
    let declaration = version2Declarations.get(reader.view, at, end, follows, this.declarations);
    if (!declaration) {
      declaration = this.parse(reader);
      reader.requireEnd();
      if (declaration.isCached) version2Declarations.add(reader.bytes, at, end, declaration, declaration.cost);
    }
    reader.at = end;
    const { id, shape, cost } = declaration;
    if (id < this.shapes.length) throw reader.damaged(`the type ${id} is declared twice, or out of order.`);
    this.admit(reader, id, cost);
    this.declarations[id] = declaration;
    this.shapes[id] = shape;
    this.salts[id] = checksum;
  }

  private admit(reader: ByteReader, id: number, cost: number): void {
    if (id >= reader.limits.maxTypes) throw reader.exceeds("the number of types", "maxTypes");
    if ((this.cost += cost) > reader.limits.maxDescriptorBytes) throw tooManySchemas(reader);
    if (id === this.gapless) this.gapless++;
  }

  parse(reader: ByteReader): Declaration {
    const start = reader.at;
    const id = reader.readCount(true, 0);
    const needs = new Set<Declaration>();
    const partsOf = (other: number): readonly Stored[] | undefined => {
      const earlier: Declaration | undefined = this.declarations[other];
      if (earlier) needs.add(earlier);
      return earlier?.parts;
    };
    const descriptor = new StreamDescriptorReader(reader, { format: 2, id, partsOf });
    const shape = descriptor.read();
    const cost = descriptorCost(reader.at - start, descriptor.schemas);
    const isCached = cost <= MAX_CACHED_COST && [...needs].every((needed) => needed.isCached);
    return { id, shape, parts: descriptor.parts, needs: [...needs], cost, isCached };
  }

  private readVersion1(reader: ByteReader): void {
    const { remaining } = reader;
    const descriptor = new StreamDescriptorReader(reader, { format: 1, names: (this.names ??= []) });
    const shape = descriptor.read();
    reader.requireEnd();
    const alone = descriptorOf(shape, 1, reader.limits);
    const cost = version1Cost(remaining, alone, descriptor.schemas);
    this.admit(reader, this.shapes.length, cost);
    this.shapes.push(version1Shapes.intern(alone, shape, cost));
  }
}

/** Reads a declaration without keeping it. */
export function probeDeclaration(types: StreamTypes, reader: ByteReader): void {
  reader.end = Math.min(reader.end, reader.at + reader.limits.maxDescriptorBytes);
  if (types.version === 1) new StreamDescriptorReader(reader, { format: 1, names: [...(types.names ?? [])] }).read();
  else types.parse(reader);
}
