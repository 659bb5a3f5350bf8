import { DEFAULT_LIMITS, limitsFrom } from "../../base/bytes/limits";
import type { ByteReader } from "../../base/bytes/reader";
import type { ClassTable } from "../../engine/classes/contracts";
import { shared } from "../../engine/classes/shared";
import { defaultTable } from "../../engine/classes/table";
import { beginReading, readWhole } from "../../engine/codec/guards";
import type { StreamTypes } from "../../engine/descriptor/stream-types";
import { SchemaError } from "../../base/errors/errors";
import { explainDecode, ranOut } from "../../base/errors/path";
import { show } from "../../base/errors/show";
import { resolverFor } from "../../engine/evolution/resolver";
import type { SchemaHistory } from "../history/history";
import type { Type } from "../../declare/schema/schema";
import type { Declared } from "../../engine/shape/declared";
import { rootName } from "../../engine/shape/describe";
import { classlessPlan } from "../../engine/shape/classless-plan";
import type { Stored } from "../../engine/shape/stored";
import type { Read } from "../../engine/shape/wire";
import { type ReadOptions, refusesUnknownFields, tableFor, usesCodegen } from "../value/options";
import { rootReader, streamCompiler } from "./codecs";
import { CHECKSUM_SIZE, DECLARATION, type Dialect, EXTENSION, FIRST_VALUE } from "./format";
import { Frames, type ShortHeaders } from "./frames";
import type { TypeArchive } from "./headers";

/** The options of everything that reads an object stream. */
export interface DeserializerOptions extends ReadOptions {
  /** What a cut stream does after its last complete value: `"throw"` (the default) or `"stop"` and set `truncated`. */
  readonly onTruncated?: "throw" | "stop";
  /** The history that messages were written with, if they were. */
  readonly history?: SchemaHistory;
}

/** How the values of one declared type are read as one wanted type. */
interface ReadRoute {
  readonly stored: Stored;
  type: Type | undefined;
  readonly dialect: Dialect;
  readonly table: ClassTable;
  readonly codegen: boolean;
  readonly wanted: Declared;
  /** The count of changes to classes at which `wanted` was last known to be current. */
  checkedAt: number;
  readonly root: string;
  readonly heap: number;
  readonly read: Read;
}

/** The last route of each stored shape, for the next stream that declares it. */
const lastRoutes = new WeakMap<Stored, ReadRoute>();

/** Reads the values of an object stream from whatever input has been pushed. Every kind of reader is built on it. */
export class StreamValues implements ShortHeaders {
  readonly frames: Frames;
  archive: TypeArchive | undefined = undefined;
  truncated = false;
  /** The input is one message, so its value reaches to the end. */
  isOneMessage = false;
  private table: ClassTable = defaultTable;
  private codegen = true;
  private stopQuietly = false;
  private readonly reader: ByteReader;
  private readonly routes: (ReadRoute | undefined)[] = [];

  constructor(options: DeserializerOptions | undefined) {
    this.frames = new Frames(DEFAULT_LIMITS, this);
    this.reader = this.frames.input.reader;
    this.configure(options);
  }

  configure(options: DeserializerOptions | undefined): void {
    const onTruncated = options?.onTruncated ?? "throw";
    if (onTruncated !== "throw" && onTruncated !== "stop") {
      throw new SchemaError(`onTruncated is "throw" or "stop", not ${show(onTruncated)}.`);
    }
    this.stopQuietly = onTruncated === "stop";
    this.table = tableFor(options);
    this.codegen = usesCodegen(options);
    this.archive = historyIn(options);
    this.reader.limits = limitsFrom(options?.limits);
    this.reader.refusesUnknownFields = options !== undefined && refusesUnknownFields(options);
  }

  /** Reads the ready value. If that fails it stays ready, to be read as another type or skipped. */
  take(type: Type | undefined): unknown {
    const { frames, reader } = this;
    const stored = frames.shape;
    let route = this.routes[frames.typeId];
    if (!this.leadsThere(route, stored, type)) this.routes[frames.typeId] = route = this.routeFor(stored, type);
    reader.at = frames.bodyStart;
    reader.end = frames.bodyEnd;
    let value: unknown;
    try {
      value = readWhole(reader, route.read, route.heap);
    } catch (thrown) {
      const isUnframed = this.isOneMessage && frames.lacksLength;
      throw explainDecode(thrown, route.root, reader.position, { whole: !isUnframed });
    }
    frames.consume();
    return value;
  }

  skipValue(stored: Stored): void {
    const { reader } = this;
    const { dialect } = this.frames;
    if (this.isOneMessage)
      return void reader.take(Math.max(1, reader.remaining - (dialect.checksum ? CHECKSUM_SIZE : 0)));
    this.readAsStored(stored);
  }

  /** Reads a value from where the reader stands, with no classes. */
  readAsStored(stored: Stored): void {
    const { reader } = this;
    const compiler = streamCompiler(this.frames.dialect, this.codegen);
    beginReading(reader, compiler.sizes.heap(stored));
    rootReader(compiler, classlessPlan(stored))(reader, reader.limits.maxDepth);
  }

  /** Judges the end of the input, once no value is left. */
  finish(): void {
    const cut = this.frames.truncation();
    if (!cut) return;
    if (this.tailIsDamage())
      throw this.frames.damaged("The stream is damaged: a frame's length does not match its contents.");
    this.truncated = true;
    if (!this.stopQuietly) throw cut;
  }

  /** A damaged length can reach past the end like a cut. But a frame that was really cut cannot be read to its end. */
  private tailIsDamage(): boolean {
    const { frames, reader } = this;
    if (!frames.openUnguardedTail()) return false;
    const types = frames.types as StreamTypes;
    try {
      const kind = reader.readVarInt();
      const stored: Stored | undefined = types.shapes[kind - FIRST_VALUE];
      if (stored) this.readAsStored(stored);
      else if (kind === DECLARATION) types.probe(reader);
      return kind !== EXTENSION;
    } catch (thrown) {
      return !ranOut(thrown);
    }
  }

  private leadsThere(route: ReadRoute | undefined, stored: Stored, type: Type | undefined): route is ReadRoute {
    return (
      route !== undefined &&
      route.stored === stored &&
      route.dialect === this.frames.dialect &&
      route.table === this.table &&
      route.codegen === this.codegen &&
      ((route.type === type && route.checkedAt === shared.changes) || this.stillLeadsTo(route, type))
    );
  }

  /** A class has changed, or the type is another object, such as a new thunk. Both may still mean the same. */
  private stillLeadsTo(route: ReadRoute, type: Type | undefined): boolean {
    const { changes } = shared;
    if (this.wantedFor(type) !== route.wanted) return false;
    [route.type, route.checkedAt] = [type, changes];
    return true;
  }

  private wantedFor(type: Type | undefined): Declared {
    return type === undefined ? this.table.linker.any : this.table.linker.link(type);
  }

  private routeFor(stored: Stored, type: Type | undefined): ReadRoute {
    const last = lastRoutes.get(stored);
    if (this.leadsThere(last, stored, type)) return last;
    const { table, codegen } = this;
    const { dialect } = this.frames;
    const checkedAt = shared.changes;
    const { linker } = table;
    const wanted = this.wantedFor(type);
    const root = rootName(type === undefined ? stored : wanted);
    try {
      const compiler = streamCompiler(dialect, codegen);
      const plan = resolverFor(linker).plan(stored, wanted);
      const route = {
        stored,
        type,
        dialect,
        table,
        codegen,
        checkedAt,
        wanted,
        root,
        heap: compiler.sizes.heap(plan),
        read: rootReader(compiler, plan),
      };
      lastRoutes.set(stored, route);
      return route;
    } catch (thrown) {
      throw explainDecode(thrown, root, this.frames.input.offset, { whole: true });
    }
  }
}

export function historyIn(options: Pick<DeserializerOptions, "history"> | undefined): SchemaHistory | undefined {
  const history = options?.history;
  if (history === undefined || typeof history?.typesFor === "function") return history;
  throw new SchemaError(
    `The history option takes a SchemaHistory, got ${show(history)}. Pass its JSON to new SchemaHistory().`,
  );
}
