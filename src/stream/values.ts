import type { ByteReader } from "../bytes/reader";
import type { Linker } from "../classes/contracts";
import { shared } from "../classes/shared";
import { SchemaError } from "../errors/errors";
import { explainDecode, ranOut } from "../errors/path";
import { show } from "../errors/show";
import { Resolver } from "../evolution/resolver";
import type { Type } from "../schema/schema";
import { rootName } from "../shape/describe";
import type { Read, Shape } from "../shape/shape";
import { cached } from "../shape/values";
import { type CodecOptions, type Settings, settingsFor } from "../value/options";
import type { DeclaredTypes } from "./declared";
import { DECLARATION, EXTENSION, FIRST_VALUE } from "./format";
import { Frames } from "./frames";

/** The options of everything that reads an object stream. */
export interface DeserializerOptions extends CodecOptions {
  /** What a cut stream does after its last complete value: `"throw"` (the default) or `"stop"` and set `truncated`. */
  readonly onTruncated?: "throw" | "stop";
}

/** How the values of one declared type are read as one wanted type. */
interface Route {
  readonly types: DeclaredTypes | undefined;
  readonly type: Type | undefined;
  readonly revision: number;
  readonly root: string;
  readonly read: Read;
}

const resolvers = new WeakMap<Linker, Resolver>();

/** Reads the values of an object stream from whatever input has been pushed. Every kind of reader is built on it. */
export class StreamValues {
  readonly frames: Frames;
  truncated = false;
  private readonly settings: Settings;
  private readonly reader: ByteReader;
  private readonly stopQuietly: boolean;
  private readonly routes: (Route | undefined)[] = [];

  constructor(options: DeserializerOptions | undefined) {
    const { onTruncated = "throw" } = options ?? {};
    if (onTruncated !== "throw" && onTruncated !== "stop") {
      throw new SchemaError(`onTruncated is "throw" or "stop", not ${show(onTruncated)}.`);
    }
    this.stopQuietly = onTruncated === "stop";
    this.settings = settingsFor("stream", options);
    this.frames = new Frames(this.settings.limits);
    this.reader = this.frames.input.reader;
  }

  /** Reads the ready value. If that fails it stays ready, to be read as another type or skipped. */
  take(type: Type | undefined): unknown {
    const { frames, reader } = this;
    let route = this.routes[frames.typeId];
    if (
      route === undefined ||
      route.type !== type ||
      route.types !== frames.types ||
      route.revision !== shared.revision
    ) {
      this.routes[frames.typeId] = route = this.routeFor(frames.shape, type);
    }
    reader.at = reader.message.origin = frames.bodyStart;
    reader.end = frames.bodyEnd;
    const { limits } = reader;
    let value: unknown;
    try {
      if (reader.end - reader.at > limits.maxMessageBytes) throw reader.exceeds("its size", "maxMessageBytes");
      reader.message.empties = 0;
      value = route.read(reader, limits.maxDepth);
      if (reader.at !== reader.end) reader.requireEnd();
    } catch (thrown) {
      throw explainDecode(thrown, route.root, reader.position, { whole: true });
    }
    frames.consume();
    return value;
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
    const types = frames.types as DeclaredTypes;
    try {
      const kind = reader.readVarInt();
      const stored: Shape | undefined = types.shapes[kind - FIRST_VALUE];
      if (stored) this.settings.compiler.readerOf(stored)(reader, reader.limits.maxDepth);
      else if (kind === DECLARATION) types.probe(reader);
      return kind !== EXTENSION;
    } catch (thrown) {
      return !ranOut(thrown);
    }
  }

  private routeFor(stored: Shape, type: Type | undefined): Route {
    const { table, compiler } = this.settings;
    const { revision } = shared;
    const { linker } = table;
    const wanted = type === undefined ? undefined : linker.link(type);
    const root = rootName(wanted ?? stored);
    try {
      const plan = cached(resolvers, linker, () => new Resolver(linker)).plan(stored, wanted);
      return { types: this.frames.types, type, revision, root, read: compiler.readerOf(plan) };
    } catch (thrown) {
      throw explainDecode(thrown, root, this.frames.input.offset, { whole: true });
    }
  }
}
