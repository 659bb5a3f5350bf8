import { DEFAULT_LIMITS, limitsFrom } from "../../base/bytes/limits";
import type { ByteReader } from "../../base/bytes/reader";
import { SchemaError } from "../../base/errors/errors";
import { explainDecode, ranOut } from "../../base/errors/path";
import { show } from "../../base/errors/show";
import type { Type } from "../../declare/schema/schema";
import type { ClassTable } from "../../engine/classes/contracts";
import { defaultTable } from "../../engine/classes/table";
import { type HeapPerByte, heapPerByte } from "../../engine/codec/allowance";
import type { Compiler } from "../../engine/codec/codec";
import type { OnBuilt } from "../../engine/codec/graph/read";
import { beginReading, readWhole } from "../../engine/codec/guards";
import type { StreamTypes } from "../../engine/descriptor/stream-types";
import { keepingReader } from "./keep/reading";
import { keepingResolver } from "./keep/resolver";
import { resolverFor } from "../../engine/evolution/resolver";
import { classlessPlan } from "../../engine/shape/classless-plan";
import { rootName } from "../../engine/shape/describe";
import type { Stored } from "../../engine/shape/stored";
import type { Read } from "../../engine/shape/wire";
import type { SchemaHistory } from "../history/history";
import { linkOrAny, Route } from "../value/cache";
import { type ReadOptions, refusesUnknownFields, tableFor, usesCodegen } from "../value/options";
import { rootReader, streamCompiler } from "./codecs";
import { CHECKSUM_SIZE, DECLARATION, EXTENSION, FIRST_VALUE } from "./format";
import { Frames, type ShortHeaders } from "./frames";
import type { TypeArchive } from "./headers";

/** The options of everything that reads an object stream. */
export interface DeserializerOptions extends ReadOptions {
  /** What a cut stream does after its last complete value: `"throw"` (the default) or `"stop"` and set `truncated`. */
  readonly onTruncated?: "throw" | "stop";
  /** The history that messages were written with, if they were. */
  readonly history?: SchemaHistory;
}

/** How the values of one stored type are read as one wanted type. */
class ReadRoute extends Route {
  readonly root: string;
  readonly heap: number;
  readonly heapPerByte: HeapPerByte;
  readonly read: Read;

  constructor(
    readonly stored: Stored,
    readonly keeps: boolean,
    type: Type | undefined,
    table: ClassTable,
    compiler: Compiler,
    offset: number,
  ) {
    super(linkOrAny(type, table), table, compiler);
    this.root = rootName(type === undefined ? stored : this.declared);
    try {
      const plan = (keeps ? keepingResolver : resolverFor)(table.linker).plan(stored, this.declared);
      this.heap = compiler.sizes.heap(plan);
      this.heapPerByte = heapPerByte(plan, compiler);
      const readerWith = (onBuilt?: OnBuilt): Read => rootReader(compiler, plan, onBuilt);
      this.read = keeps
        ? keepingReader(this.declared, plan, table.linker.any, compiler.references, readerWith)
        : readerWith();
    } catch (thrown) {
      throw explainDecode(thrown, this.root, offset, { whole: true });
    }
  }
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
    this.reader.keepsUnknownFields = options?.unknownFields === "keep";
  }

  /** Reads the ready value. If that fails it stays ready, to be read as another type or skipped. */
  take(type: Type | undefined): unknown {
    const { frames, reader, table } = this;
    const stored = frames.shape;
    const compiler = streamCompiler(frames.dialect, this.codegen);
    let route = this.routes[frames.typeId];
    const keeps = reader.keepsUnknownFields;
    if (route?.stored !== stored || route.keeps !== keeps || !route.isFor(type, table, compiler)) {
      route = lastRoutes.get(stored);
      if (route?.keeps !== keeps || !route.serves(type, table, compiler))
        lastRoutes.set(stored, (route = new ReadRoute(stored, keeps, type, table, compiler, frames.input.offset)));
      this.routes[frames.typeId] = route;
    }
    reader.at = frames.bodyStart;
    reader.end = frames.bodyEnd;
    let value: unknown;
    try {
      value = readWhole(reader, route.read, route.heap, route.heapPerByte);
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
}

export function historyIn(options: Pick<DeserializerOptions, "history"> | undefined): SchemaHistory | undefined {
  const history = options?.history;
  if (history === undefined || typeof history?.typesFor === "function") return history;
  throw new SchemaError(
    `The history option takes a SchemaHistory, got ${show(history)}. Pass its JSON to new SchemaHistory().`,
  );
}
