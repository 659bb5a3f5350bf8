import { hexOf } from "../../base/bytes/bytes";
import type { TypeIds } from "../../base/bytes/message";
import { FINGERPRINT_SIZE } from "../../base/bytes/signatures";
import { ByteWriter } from "../../base/bytes/writer";
import type { ClassTable } from "../../engine/classes/contracts";
import { StreamTypes } from "../../engine/descriptor/stream-types";
import { DecodeError, EncodeError } from "../../base/errors/errors";
import type { Type } from "../../declare/schema/schema";
import type { Declared } from "../../engine/shape/declared";
import { describe } from "../../engine/shape/describe";
import { storedKey } from "../../engine/shape/stored-key";
import { cached } from "../../base/support/collections";
import { type CodecOptions, tableFor } from "../value/options";
import { Check } from "./check";
import { Contracts, isCodec, type NamedCodec } from "./contracts/contracts";
import { jsonOf, NAMELESS, parseVersions, type SchemaHistoryJson } from "./file";
import { distinctFindings, type Finding } from "./findings";
import { bytesOfHex } from "./fingerprint";
import { KeywordResolver } from "./stricter";
import { type NamedType, Versions } from "./versions";

/** A type, or a `JsonCodec` or its `output`. */
type TypeOrCodec = Type | { readonly "~standard": { readonly jsonSchema: object } };

/** @internal What a program has today. */
export interface Exports {
  readonly types: readonly NamedType[];
  readonly codecs: readonly NamedCodec[];
}

/** What a recorded version gives the messages that are written with it. */
interface Numbering {
  readonly fingerprint: Uint8Array;
  /** The id of each type by its structure. */
  readonly ids: ReadonlyMap<string, number>;
  readonly count: number;
  readonly idsByShape: WeakMap<object, number>;
}

/** Numbers the types of one message. A class in an untyped value is not the version's own, and adds a fingerprint. */
export class MessageTypeIds implements TypeIds {
  readonly fingerprint: Uint8Array;
  private more: Uint8Array[] | undefined = undefined;

  constructor(
    private readonly own: Numbering,
    private readonly numberingOf: (shape: Declared) => Numbering,
  ) {
    this.fingerprint = own.fingerprint;
  }

  idOf(shape: object): number {
    const { ids, idsByShape } = this.own;
    const id =
      idsByShape.get(shape) ?? cached(idsByShape, shape, () => ids.get(storedKey(shape as Declared, "history")) ?? -1);
    if (id >= 0) return id;
    const { fingerprint } = this.numberingOf(shape as Declared);
    const more = (this.more ??= []);
    return this.own.count + (more.includes(fingerprint) ? more.indexOf(fingerprint) : more.push(fingerprint) - 1);
  }

  /** Their count and their bytes, if there are any. */
  moreFingerprints(): Uint8Array | undefined {
    if (!this.more) return undefined;
    const writer = new ByteWriter();
    writer.writeVarUint(this.more.length);
    for (const fingerprint of this.more) writer.writeBytes(fingerprint);
    return writer.toBytes();
  }
}

/**
 * Every version of a program's types that has shipped. Commit its JSON: it tells before a release that a change would
 * lose data, and lets messages carry a fingerprint in place of their types.
 */
export class SchemaHistory {
  /** @internal */ readonly versions: Versions;
  private readonly table: ClassTable;

  /** By the first half of the fingerprint, which is quick to look up. */
  private readonly readable = new Map<number, { secondHalf: number; types: StreamTypes }>();
  private numberings = new WeakMap<Declared, Numbering>();
  private readonly numberingOf = (shape: Declared): Numbering =>
    cached(this.numberings, shape, () => this.number(shape));

  /** Takes what `JSON.stringify` made of a history, parsed or as text. Without it the history is empty. */
  constructor(json: unknown = {}, options?: Pick<CodecOptions, "registry">) {
    this.versions = new Versions(parseVersions(json instanceof SchemaHistory ? json.toJSON() : json));
    this.table = tableFor(options);
  }

  /** Adds today's version of the given types and of all that they reach, subclasses included, or of a codec's JSON. */
  record(...types: TypeOrCodec[]): this {
    this.recordNamed(this.named(types));
    return this;
  }

  /** Holds today's types against every recorded version of them. No findings means that no data is at risk. */
  check(...types: Type[]): Finding[];
  /** A codec is held against the JSON that its recorded versions read, and against the fields that they kept out. */
  check(...types: TypeOrCodec[]): Finding<"exposed">[];
  check(...types: TypeOrCodec[]): Finding<"exposed">[] {
    return distinctFindings(this.checker(this.named(types), false).oldData().findings);
  }

  /** The other direction: what the programs with each recorded version would refuse or misread of the data that today's types write. */
  checkOldReaders(...types: TypeOrCodec[]): Finding[] {
    return distinctFindings(this.checker(this.named(types), false).oldReaders().findings) as Finding[];
  }

  /** The versions in a fixed order, so that equal histories give equal files. */
  toJSON(): SchemaHistoryJson {
    return jsonOf(this.versions.entries);
  }

  private named(given: readonly unknown[]): Exports {
    const types = given.filter((each) => !isCodec(each)) as Type[];
    return {
      types: types.map((type) => ({ name: NAMELESS, shape: this.table.linker.link(type) })),
      codecs: given.filter(isCodec).map((codec) => ({ name: NAMELESS, codec })),
    };
  }

  /** @internal */
  recordNamed({ types, codecs }: Exports): void {
    this.versions.record(types);
    new Contracts(this.versions, codecs, false).record();
    this.numberings = new WeakMap();
  }

  /** @internal */
  checker({ types, codecs }: Exports, isComplete: boolean): Check {
    const contracts = new Contracts(this.versions, codecs, isComplete);
    return new Check(this.versions, new KeywordResolver(this.table.linker), types, contracts, isComplete);
  }

  /** @internal */
  idsFor(shape: Declared): MessageTypeIds {
    return new MessageTypeIds(this.numberings.get(shape) ?? this.numberingOf(shape), this.numberingOf);
  }

  /** @internal */
  typesFor(view: DataView, at: number): StreamTypes {
    const secondHalf = view.getInt32(at + 4);
    const known = this.readable.get(view.getInt32(at));
    if (known?.secondHalf === secondHalf) return known.types;
    const fingerprint = hexOf(new Uint8Array(view.buffer, view.byteOffset + at, FINGERPRINT_SIZE));
    const version = this.versions.withFingerprint(fingerprint);
    if (!version) {
      throw new DecodeError(
        `its type has the fingerprint ${fingerprint}, which this history lacks. The writer's history is newer: give this program that file.`,
        { code: "not-recorded" },
      );
    }
    const types = new StreamTypes(2);
    types.shapes.push(...this.versions.withSubtypes(version).map((each) => this.versions.storedType(each)));
    this.readable.set(view.getInt32(at), { secondHalf, types });
    return types;
  }

  private number(shape: Declared): Numbering {
    const { versions } = this;
    const version = versions.find(shape);
    if (!version) {
      throw new EncodeError(
        `today's version of ${describe(shape)} is not recorded in the history. Run fatewire lock, or call history.record() with it, and give readers the new file.`,
        { code: "not-recorded" },
      );
    }
    const keys = versions.withSubtypes(version).map((each) => storedKey(versions.storedType(each), "history"));
    const ids = new Map(keys.map((key, id) => [key, id]));
    return { fingerprint: bytesOfHex(version.fingerprint), ids, count: keys.length, idsByShape: new WeakMap() };
  }
}
