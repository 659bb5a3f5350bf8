import type { Bytes } from "../../base/bytes/bytes";
import { crc32 } from "../../base/bytes/crc32";
import { type Limits, limitsFrom } from "../../base/bytes/limits";
import { HISTORY_MARK } from "../../base/bytes/signatures";
import { ByteWriter } from "../../base/bytes/writer";
import { SchemaError } from "../../base/errors/errors";
import { explainEncode } from "../../base/errors/path";
import { Pool } from "../../base/support/pool";
import type { Input, Type } from "../../declare/schema/schema";
import type { ClassTable } from "../../engine/classes/contracts";
import type { Compiler } from "../../engine/codec/codec";
import { rootName } from "../../engine/shape/describe";
import type { SchemaHistory } from "../history/history";
import { tableFor, usesCodegen } from "../value/options";
import { writingCompiler } from "./codecs";
import { type Dialect, SHORT_HEADER_SIZE } from "./format";
import { shortHeaderFlags } from "./headers";
import { MessageTypes } from "./message-types";
import { insert, writeBody, writeFrames, type WriteRoute, WriteRoutes } from "./routes";
import { historyIn } from "./values";
import { dialectFor, type SerializerOptions } from "./write-options";

/** The options of `serialize`. */
export interface SerializeOptions extends SerializerOptions {
  /** Stores a fingerprint in place of the types, which must be recorded in this history. */
  readonly history?: SchemaHistory;
}

/** A buffer that one large value blew up is let go of. */
const KEPT_BUFFER = 256 * 1024;

/** Writes messages under one set of options, one at a time. */
class MessageWriter {
  busy = false;

  private readonly writer = new ByteWriter();
  private readonly routes: WriteRoutes;
  /** The header and declaration that the buffer still starts with, from the last message. */
  private opening: Uint8Array | undefined = undefined;

  private readonly table: ClassTable;
  private readonly compiler: Compiler;
  private readonly dialect: Dialect;
  private readonly isCanonical: boolean;
  /** For a writer that was made without options: the default of `codegen` at that time. */
  private readonly defaultCodegen: boolean | undefined;

  constructor(options: SerializerOptions | undefined) {
    this.defaultCodegen = options === undefined ? usesCodegen(options) : undefined;
    this.table = tableFor(options);
    this.dialect = dialectFor(options);
    this.isCanonical = Boolean(options?.canonical);
    this.compiler = writingCompiler(this.dialect, options);
    this.routes = new WriteRoutes(this.table, this.compiler, false);
    this.writer.limits = limitsFrom(options?.limits);
  }

  suits(options: SerializerOptions | undefined): boolean {
    if (options === undefined) return this.defaultCodegen === usesCodegen(options);
    const dialect = dialectFor(options);
    return (
      this.table === tableFor(options) &&
      this.dialect === dialect &&
      this.compiler === writingCompiler(dialect, options) &&
      sameLimits(this.writer.limits, limitsFrom(options?.limits))
    );
  }

  write(value: unknown, type: Type | undefined, history: SchemaHistory | undefined): Bytes {
    const { writer } = this;
    const route = this.routes.for(value, type);
    writer.message.origin = writer.at = 0;
    this.busy = true;
    try {
      if (history) this.withFingerprint(route, value, history);
      else this.withDeclarations(route, value);
      if (writer.message.hasKept) this.withKept(route, value);
      return writer.bytes.slice(0, writer.at);
    } catch (thrown) {
      throw explainEncode(thrown, rootName(route.shape));
    } finally {
      this.busy = false;
      writer.at = 0;
      if (writer.end > KEPT_BUFFER) {
        writer.moveTo(new Uint8Array(KEPT_BUFFER));
        this.opening = undefined;
      }
    }
  }

  /** No history has the types of kept data, so such a message declares its own. */
  private withKept(route: WriteRoute, value: unknown): void {
    this.routes.withKept(route, value, this.writer, (keeping) => {
      this.writer.at = 0;
      this.withDeclarations(keeping, value);
    });
  }

  private withDeclarations(route: WriteRoute, value: unknown): void {
    const { writer } = this;
    const types =
      (writer.message.types =
      route.types ??=
        new MessageTypes(route.shape, this.dialect, writer.limits, this.isCanonical));
    writer.message.origin = types.opening.length;
    if (this.opening === types.opening) writer.at = types.opening.length;
    else writer.copyIn(types.opening);
    this.opening = types.opening;
    try {
      writeFrames(writer, route, value, types, this.dialect.checksum);
    } finally {
      types.reset();
    }
  }

  private withFingerprint(route: WriteRoute, value: unknown, history: SchemaHistory): void {
    const { writer, dialect } = this;
    if (dialect.version === 1)
      throw new SchemaError("A history needs version 2 of the stream. Drop the option version: 1.", {
        code: "unsupported",
      });
    const types = history.idsFor(route.shape);
    this.opening = undefined;
    writer.message.types = types;
    writer.writeUnsignedShort(HISTORY_MARK);
    writer.writeUnsignedByte(shortHeaderFlags(dialect, false));
    writer.copyIn(types.fingerprint);
    writeBody(writer, route, value);
    const more = types.moreFingerprints();
    if (more) {
      writer.bytes[2] = shortHeaderFlags(dialect, true);
      insert(writer, SHORT_HEADER_SIZE, more);
    }
    if (dialect.checksum) writer.writeInt(crc32(writer.view, 0, writer.at));
  }
}

const writers = /* @__PURE__ */ new Pool<MessageWriter, SerializerOptions | undefined>(
  (options) => new MessageWriter(options),
  (writer, options) => writer.suits(options),
);

function sameLimits(a: Limits, b: Limits): boolean {
  return a === b || (Object.keys(a) as (keyof Limits)[]).every((name) => a[name] === b[name]);
}

/**
 * Turns one value into bytes that describe its type, and so survive changes to it. Without a type, it is written with
 * the schema of its class, or else with `AnySchema`. The result owns its buffer.
 */
export function serialize<S extends Type = Type>(value: Input<S>, type?: S, options?: SerializeOptions): Bytes {
  return writers.idle(options).write(value, type, historyIn(options));
}
