import { DEFAULT_LIMITS, limitsFrom } from "../../base/bytes/limits";
import type { ByteReader } from "../../base/bytes/reader";
import { SchemaError } from "../../base/errors/errors";
import { explainDecode } from "../../base/errors/path";
import { show } from "../../base/errors/show";
import type { Type } from "../../declare/schema/schema";
import type { ClassTable } from "../../engine/classes/contracts";
import { defaultTable } from "../../engine/classes/table";
import { type HeapPerByte, heapPerByte } from "../../engine/codec/allowance";
import type { Compiler } from "../../engine/codec/codec";
import type { OnBuilt } from "../../engine/codec/graph/read";
import { readWhole } from "../../engine/codec/guards";
import { keepingReader } from "./keep/reading";
import { keepingResolver } from "./keep/resolver";
import { resolverFor } from "../../engine/evolution/resolver";
import { rootName } from "../../engine/shape/describe";
import type { Stored } from "../../engine/shape/stored";
import type { Read } from "../../engine/shape/wire";
import type { SchemaHistory } from "../history/history";
import { linkOrAny, Route } from "../value/cache";
import { type ReadOptions, refusesUnknownFields, tableFor, usesCodegen } from "../value/options";
import { rootReader, streamCompiler } from "./codecs";
import { CHECKSUM_SIZE } from "./format";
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

/** Reads the value of a message from its frames. `StreamValues` adds what an input of several values needs. */
export class MessageValues implements ShortHeaders {
  readonly frames: Frames;
  archive: TypeArchive | undefined = undefined;
  protected readonly isOneMessage: boolean = true;
  private table: ClassTable = defaultTable;
  protected codegen = true;
  protected readonly reader: ByteReader;
  private readonly routes: (ReadRoute | undefined)[] = [];

  constructor(options: DeserializerOptions | undefined) {
    this.frames = new Frames(DEFAULT_LIMITS, this);
    this.reader = this.frames.input.reader;
    this.configure(options);
  }

  configure(options: DeserializerOptions | undefined): void {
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

  /** The input is one message, so its value reaches to the end. */
  skipValue(_stored: Stored): void {
    const { reader, frames } = this;
    reader.take(Math.max(1, reader.remaining - (frames.dialect.checksum ? CHECKSUM_SIZE : 0)));
  }
}

export function historyIn(options: Pick<DeserializerOptions, "history"> | undefined): SchemaHistory | undefined {
  const history = options?.history;
  if (history === undefined || typeof history?.typesFor === "function") return history;
  throw new SchemaError(
    `The history option takes a SchemaHistory, got ${show(history)}. Pass its JSON to new SchemaHistory().`,
  );
}
