import { ADDED_LINE_BREAK } from "../../base/bytes/signatures";
import { startOfZeros } from "../../base/bytes/zeros";
import { SchemaError, TruncatedError } from "../../base/errors/errors";
import { ranOut } from "../../base/errors/path";
import { show } from "../../base/errors/show";
import { beginReading } from "../../engine/codec/guards";
import { probeDeclaration, type StreamTypes } from "../../engine/descriptor/stream-types";
import { classlessPlan } from "../../engine/shape/classless-plan";
import type { Stored } from "../../engine/shape/stored";
import { rootReader, streamCompiler } from "./codecs";
import { DECLARATION, EXTENSION, FIRST_VALUE } from "./format";
import { type DeserializerOptions, MessageValues } from "./values";

/** Reads the values of an object stream from whatever input has been pushed. Every reader of streams is built on it. */
export class StreamValues extends MessageValues {
  truncated = false;
  protected override readonly isOneMessage = false;
  private readonly stopQuietly: boolean;

  constructor(options: DeserializerOptions | undefined) {
    super(options);
    const onTruncated = options?.onTruncated ?? "throw";
    if (onTruncated !== "throw" && onTruncated !== "stop") {
      throw new SchemaError(`onTruncated is "throw" or "stop", not ${show(onTruncated)}.`);
    }
    this.stopQuietly = onTruncated === "stop";
  }

  override skipValue(stored: Stored): void {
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
    if (!this.frames.isCut) return;
    const cut = this.frames.lackOfHeader() ?? this.cutShort();
    if (this.tailIsDamage())
      throw this.frames.damaged("The stream is damaged: a frame's length does not match its contents.");
    this.truncated = true;
    if (!this.stopQuietly) throw cut;
  }

  private cutShort(): TruncatedError {
    const { input, completeUpTo, endsInLineBreak } = this.frames;
    const { available, offset } = input;
    if (endsInLineBreak)
      return new TruncatedError(`The stream goes on after its last value. ${ADDED_LINE_BREAK}`, { offset });
    const reason = `The stream is cut short, ${offset + available - completeUpTo} byte(s) into a value or header. To stop quietly at such an end, set onTruncated: "stop".`;
    return new TruncatedError(reason, { offset: completeUpTo });
  }

  /** A damaged length can reach past the end like a cut. But a frame that was really cut cannot be read to its end. */
  private tailIsDamage(): boolean {
    const { frames, reader } = this;
    const { input, partialPayload } = frames;
    // A checksum has confirmed the length.
    if (frames.dialect.checksum || partialPayload === 0 || frames.zeros.isSuspected) return false;
    reader.at = input.start + partialPayload;
    reader.end = startOfZeros(reader.bytes, reader.at, input.filled);
    const types = frames.types as StreamTypes;
    try {
      const kind = reader.readVarInt();
      const stored: Stored | undefined = types.shapes[kind - FIRST_VALUE];
      if (stored) this.readAsStored(stored);
      else if (kind === DECLARATION) probeDeclaration(types, reader);
      return kind !== EXTENSION;
    } catch (thrown) {
      return !ranOut(thrown);
    }
  }
}
