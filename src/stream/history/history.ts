import { hexOf } from "../../bytes/bytes";
import type { TypeIds } from "../../bytes/message";
import { ByteWriter } from "../../bytes/writer";
import type { ClassTable } from "../../classes/contracts";
import { DecodeError, EncodeError, SchemaError } from "../../errors/errors";
import { messageOf } from "../../errors/show";
import { resolverFor } from "../../evolution/resolver";
import type { Type } from "../../schema/schema";
import { describe } from "../../shape/describe";
import type { Shape } from "../../shape/shape";
import { cached } from "../../shape/values";
import { type CodecOptions, tableFor } from "../../value/options";
import { FINGERPRINT_SIZE } from "../format";
import { DeclaredTypes } from "../types/declared";
import { Check, type Finding, type NamedType, type VersionFinding } from "./check";
import { exactDescriptor, linesOf, reachedFrom, shapeOfDescriptor, subtypesOf, variantsOf } from "./descriptors";
import { bytesOfHex } from "./fingerprint";
import {
  fingerprintOfType,
  jsonOf,
  keyOfVersion,
  NAMELESS,
  parseVersions,
  type SchemaHistoryJson,
  type Version,
} from "./versions";

/** What a recorded version gives the messages that are written with it. */
interface Numbering {
  readonly fingerprint: Uint8Array;
  /** The id of each type by its descriptor. */
  readonly ids: ReadonlyMap<string, number>;
  readonly idsByShape: WeakMap<object, number>;
}

/** Numbers the types of one message. A class in an untyped value is not the version's own, and adds a fingerprint. */
export class MessageTypeIds implements TypeIds {
  readonly fingerprint: Uint8Array;
  private more: Uint8Array[] | undefined = undefined;

  constructor(
    private readonly own: Numbering,
    private readonly numberingOf: (shape: Shape) => Numbering,
  ) {
    this.fingerprint = own.fingerprint;
  }

  idOf(shape: object): number {
    const { ids, idsByShape } = this.own;
    const id = idsByShape.get(shape) ?? cached(idsByShape, shape, () => ids.get(exactDescriptor(shape as Shape)) ?? -1);
    if (id >= 0) return id;
    const { fingerprint } = this.numberingOf(shape as Shape);
    const more = (this.more ??= []);
    return ids.size + (more.includes(fingerprint) ? more.indexOf(fingerprint) : more.push(fingerprint) - 1);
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
  private readonly versions: Map<string, Version>;
  private readonly table: ClassTable;
  private readonly shapes = new Map<string, Shape>();
  /** By the first half of the fingerprint, which is quick to look up. */
  private readonly readable = new Map<number, { secondHalf: number; types: DeclaredTypes }>();
  private numberings = new WeakMap<Shape, Numbering>();
  private readonly numberingOf = (shape: Shape): Numbering => cached(this.numberings, shape, () => this.number(shape));

  /** Takes what `JSON.stringify` made of a history, parsed or as text. Without it the history is empty. */
  constructor(json: unknown = {}, options?: Pick<CodecOptions, "registry">) {
    this.versions = parseVersions(
      typeof json === "string" ? parseText(json) : json instanceof SchemaHistory ? json.toJSON() : json,
    );
    this.table = tableFor(options);
  }

  /** Adds today's version of the given types and of all that they reach, subclasses included. */
  record(...types: Type[]): this {
    this.recordNamed(this.named(types));
    return this;
  }

  /** Holds today's types against every recorded version of them. No findings means that no data is at risk. */
  check(...types: Type[]): Finding[] {
    return distinctFindings(this.checkNamed(this.named(types), false));
  }

  /** The versions in a fixed order, so that equal histories give equal files. */
  toJSON(): SchemaHistoryJson {
    return jsonOf(this.versions);
  }

  /** @internal */
  named(types: readonly Type[], names: readonly string[] = []): NamedType[] {
    return types.map((type, index) => ({ name: names[index] ?? NAMELESS, shape: this.table.linker.link(type) }));
  }

  /** @internal */
  recordNamed(types: readonly NamedType[]): void {
    const fingerprints = new Map<Shape, string>();
    const fingerprintFor = (shape: Shape): string => cached(fingerprints, shape, () => fingerprintOfType(shape));
    const add = (shape: Shape, name: string): Version =>
      cached(this.versions, fingerprintFor(shape), () => ({
        name: (shape.kind === "struct" && shape.name) || name,
        fingerprint: fingerprintFor(shape),
        descriptor: exactDescriptor(shape),
        schema: linesOf(shape),
        subtypes: subtypesOf(shape).map(fingerprintFor),
        root: false,
        accepted: new Set<string>(),
      }));
    for (const { name, shape } of types) {
      // A message names the class of a typed value itself.
      for (const root of shape.kind === "typed" ? variantsOf(shape) : [shape]) add(root, name).root = true;
      for (const each of reachedFrom(shape)) if (each.kind === "struct" && each.name !== undefined) add(each, NAMELESS);
    }
    this.numberings = new WeakMap();
  }

  /** @internal */
  checkNamed(types: readonly NamedType[], isComplete: boolean): VersionFinding[] {
    const versions = [...this.versions.values()].sort((a, b) => (keyOfVersion(a) < keyOfVersion(b) ? -1 : 1));
    return new Check(
      versions,
      (version) => this.storedTypes(version),
      resolverFor(this.table.linker),
      types,
      isComplete,
    ).findings;
  }

  /** @internal */
  idsFor(shape: Shape): MessageTypeIds {
    return new MessageTypeIds(this.numberings.get(shape) ?? this.numberingOf(shape), this.numberingOf);
  }

  /** @internal */
  typesFor(view: DataView, at: number): DeclaredTypes {
    const secondHalf = view.getInt32(at + 4);
    const known = this.readable.get(view.getInt32(at));
    if (known?.secondHalf === secondHalf) return known.types;
    const fingerprint = hexOf(new Uint8Array(view.buffer, view.byteOffset + at, FINGERPRINT_SIZE));
    const version = this.versions.get(fingerprint);
    if (!version) {
      throw new DecodeError(
        `its type has the fingerprint ${fingerprint}, which this history lacks. The writer's history is newer: give this program that file.`,
        { code: "not-recorded" },
      );
    }
    const types = new DeclaredTypes(2);
    types.shapes.push(...this.storedTypes(version));
    this.readable.set(view.getInt32(at), { secondHalf, types });
    return types;
  }

  private withSubtypes(version: Version): Version[] {
    return [version, ...version.subtypes.map((each) => this.versions.get(each) as Version)];
  }

  private storedTypes(version: Version): Shape[] {
    return this.withSubtypes(version).map(({ descriptor }) =>
      cached(this.shapes, descriptor, () => shapeOfDescriptor(descriptor)),
    );
  }

  private number(shape: Shape): Numbering {
    const descriptor = exactDescriptor(shape);
    // A program may have loaded more or fewer subclasses than were recorded. Any version of the same fields will do then.
    const [alike] = [...this.versions.values()]
      .filter((each) => each.descriptor === descriptor)
      .sort((a, b) => b.subtypes.length - a.subtypes.length || (a.fingerprint < b.fingerprint ? -1 : 1));
    const version = this.versions.get(fingerprintOfType(shape)) ?? alike;
    if (!version) {
      throw new EncodeError(
        `today's version of ${describe(shape)} is not recorded in the history. Run fatewire lock, or call history.record() with it, and give readers the new file.`,
        { code: "not-recorded" },
      );
    }
    const ids = new Map(this.withSubtypes(version).map((each, id) => [each.descriptor, id]));
    return { fingerprint: bytesOfHex(version.fingerprint), ids, idsByShape: new WeakMap() };
  }
}

function parseText(text: string): unknown {
  try {
    return JSON.parse(text.replace(/^\ufeff/, ""));
  } catch (cause) {
    const remedy = /^(<{7}|>{7})/m.test(text)
      ? "It has a merge conflict: keep the entries of both sides."
      : messageOf(cause);
    throw new SchemaError(`The history is not JSON. ${remedy}`, { cause });
  }
}

/** Several versions often share a finding. */
export function distinctFindings(findings: readonly Finding[]): Finding[] {
  return [
    ...new Map(
      findings.map(({ kind, path, message }) => [
        `${kind} ${path} ${kind === "layout" || message}`,
        { kind, path, message },
      ]),
    ).values(),
  ];
}
