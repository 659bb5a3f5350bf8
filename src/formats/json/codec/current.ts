import type { Type } from "../../../declare/schema/schema";
import { shared } from "../../../engine/classes/shared";
import type { LooseRead } from "../../../engine/evolution/loose/pass";
import type { Declared, Family } from "../../../engine/shape/declared";
import { variantsOf } from "../../../engine/shape/struct";
import { tableFor, usesCodegen } from "../../value/options";
import { JsonEngine } from "../engine";
import { formReader } from "../form/reader";
import { checkTimeZone } from "../form/time-zone";
import { findingKept } from "../kept";
import { CODEC_PRESET, type Mapping, typeKeyIn } from "../mapping";
import { currentTag, requireRoomForTag } from "../tags";
import { TextWriters } from "../write/text";
import type { JsonWrite, TextWrite } from "../write/writing";
import { AdaptedTypes } from "./adapted";
import { refuseIdleMigrations, typesRead } from "./migrations";
import { renameFor } from "./naming";
import type { JsonCodecOptions } from "./options";

/**
 * The type of a codec with its reader and writers. Classes may be declared or overridden later, so it is looked up
 * again then.
 */
export class CurrentType {
  engine!: JsonEngine;
  shape!: Declared;
  readJson!: LooseRead;
  writeJson!: JsonWrite;
  writeText!: TextWrite;
  private texts!: TextWriters;
  private readonly types: AdaptedTypes;
  /** The count of changes to classes at which it was last looked up. */
  private checkedAt = -1;

  constructor(
    private readonly type: Type,
    private readonly options: JsonCodecOptions,
  ) {
    checkTimeZone(options.timeZone);
    this.types = new AdaptedTypes(renameFor(options.naming), options.access);
    this.update();
  }

  update(): this {
    if (this.checkedAt !== shared.changes) this.lookUp();
    return this;
  }

  private lookUp(): void {
    const { options } = this;
    const generates = usesCodegen(options);
    if (this.engine?.mapping.generates !== generates) {
      this.engine = new JsonEngine({
        ...CODEC_PRESET,
        typeKey: typeKeyIn(options),
        hasNonFinite: options.nonFinite === "string",
        readsNullAsMissing: options.nulls === "absent",
        coerces: Boolean(options.coerce),
        readsForms: options.coerce === "form",
        timeZone: options.timeZone,
        access: options.access,
        writesUnchecked: options.checkRules === "read",
        naming: options.naming && (typeof options.naming === "function" ? "renamed" : options.naming),
        keepsUnknownFields: options.unknownFields === "keep",
        generates,
      });
      this.texts = new TextWriters(this.engine.writers);
    }
    const { mapping, readers, writers } = this.engine;
    const shape = (this.shape = this.types.of(tableFor(options).linker.link(this.type)));
    const types = typesRead(shape);
    for (const type of types) if (type.kind === "polymorphic") checkTags(type, mapping);
    if (options.migrations !== "skip") refuseIdleMigrations(types, mapping);
    const read = mapping.readsForms ? formReader(shape, this.engine) : readers.readerOf(shape);
    this.readJson = mapping.keepsUnknownFields ? findingKept(shape, read) : read;
    this.writeJson = writers.presentWriterOf(shape);
    this.writeText = this.texts.presentWriterOf(shape);
    this.checkedAt = shared.changes;
  }
}

function checkTags(family: Family, mapping: Mapping): void {
  const { isRead, key } = currentTag(family, mapping)();
  for (const variant of isRead ? variantsOf(family) : [])
    if (variant.form === "record") requireRoomForTag(variant, key);
}
