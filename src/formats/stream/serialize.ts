import type { Bytes } from "../../base/bytes/bytes";
import { crc32 } from "../../base/bytes/crc32";
import { type Limits, limitsFrom } from "../../base/bytes/limits";
import { HISTORY_MARK } from "../../base/bytes/signatures";
import { ByteWriter } from "../../base/bytes/writer";
import { SchemaError } from "../../base/errors/errors";
import { explainEncode } from "../../base/errors/path";
import { Pool } from "../../base/support/pool";
import type { Input, Type } from "../../declare/schema/schema";
import { rootName } from "../../engine/shape/describe";
import type { SchemaHistory } from "../history/history";
import { tableFor, usesCodegen } from "../value/options";
import { writingCompiler } from "./codecs";
import { type Dialect, SHORT_HEADER_SIZE } from "./format";
import { shortHeaderFlags } from "./headers";
import { MessageTypes } from "./message-types";
import { Slabs } from "./pooled";
import { insert, writeBody, writeFrames, type WriteRoute, WriteRoutes } from "./routes";
import { historyIn } from "./values";
import { dialectFor, type SerializerOptions } from "./write-options";

/** The options of `serialize`. */
export interface SerializeOptions extends SerializerOptions {
  /** Stores a fingerprint in place of the types, which must be recorded in this history. */
  readonly history?: SchemaHistory;
  /** The result may be a view of a shared buffer, which is faster. Never transfer or store its `buffer`. Default: `false`. */
  readonly pooled?: boolean;
}

/** A buffer that one large value blew up is let go of. */
const KEPT_BUFFER = 256 * 1024;

/** Writes messages under one set of options, one at a time. */
class MessageWriter {
  busy = false;

  private readonly writer = new ByteWriter();
  private readonly slabs = new Slabs();
  private readonly routes: WriteRoutes;
  /** The header and declaration that the buffer still starts with, from the last message. */
  private opening: Uint8Array | undefined = undefined;

  private readonly dialect: Dialect;
  /** A copy, because the caller may change its options between calls. */
  private readonly options: SerializerOptions;

  constructor(options: SerializerOptions | undefined) {
    const { registry, version, checksum, references, canonical } = options ?? {};
    this.options = { registry, version, checksum, references, canonical, codegen: usesCodegen(options) };
    this.dialect = dialectFor(options);
    this.routes = new WriteRoutes(tableFor(options), writingCompiler(this.dialect, options), false);
    this.writer.limits = limitsFrom(options?.limits);
  }

  suits(given: SerializerOptions | undefined): boolean {
    const { options, writer } = this;
    return (
      options.registry === given?.registry &&
      options.version === given?.version &&
      options.checksum === given?.checksum &&
      options.references === given?.references &&
      options.canonical === given?.canonical &&
      options.codegen === usesCodegen(given) &&
      sameLimits(writer.limits, limitsFrom(given?.limits))
    );
  }

  write(value: unknown, type: Type | undefined, history: SchemaHistory | undefined, isPooled: boolean): Bytes {
    const { writer } = this;
    const route = this.routes.for(value, type);
    writer.message.origin = writer.at = 0;
    this.busy = true;
    try {
      if (history) this.withFingerprint(route, value, history);
      else this.withDeclarations(route, value);
      if (writer.message.hasKept) this.withKept(route, value);
      return isPooled ? this.slabs.copy(writer.bytes, writer.at) : writer.bytes.slice(0, writer.at);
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
        new MessageTypes(route.shape, this.dialect, writer.limits, Boolean(this.options.canonical)));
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
 * the schema of its class, or else with `AnySchema`. The result owns its buffer, unless it is `pooled`.
 */
export function serialize<S extends Type = Type>(value: Input<S>, type?: S, options?: SerializeOptions): Bytes {
  return writers.idle(options).write(value, type, historyIn(options), options?.pooled === true);
}
