import { DecodeError } from "../../base/errors/errors";
import { show } from "../../base/errors/show";
import { extendsOrIs } from "../../base/support/objects";
import type { Type } from "../../declare/schema/schema";
import { familyOf } from "../../engine/classes/family";
import { heapPerByte } from "../../engine/codec/allowance";
import type { Declared, DeclaredStruct, Family } from "../../engine/shape/declared";
import type { Stored, StoredStruct } from "../../engine/shape/stored";
import { ownerOf } from "../../engine/shape/struct";
import type { Read } from "../../engine/shape/wire";
import type { Settings } from "../value/options";
import type { StoredChannel } from "./entry-reader";
import { withTimeDouble } from "./false-clock";
import { FIRST_VERSION_WITH_MAPS, isTypedStruct } from "./format";
import { logResolver } from "./raise";

/** Picks one channel out of a log, along with the `<name>/<type>` channels of its class's subclasses. */
export class Selection {
  private readonly wanted: Declared | undefined;
  private own: Stored | undefined;

  constructor(
    private readonly name: string,
    type: Type | undefined,
    private readonly settings: Settings,
  ) {
    this.wanted = type === undefined ? undefined : settings.table.linker.link(type);
  }

  visit(channel: StoredChannel): void {
    channel.wanted = channel.name === this.name;
    if (channel.wanted) {
      this.own = channel.shape;
      if (this.wanted) channel.read = this.readerFor(channel, this.wanted);
      return;
    }
    const family = this.familyFor(channel);
    if (!family) return;
    const [skip, read] = [channel.read, this.readerFor(channel, family)];
    // Only the values show whether this is a subclass's channel, or one that merely sits below ours in the tree.
    channel.read = (r, depth) => {
      const start = r.at;
      channel.wanted = channel.name === `${this.name}/${r.readString()}`;
      r.at = start;
      return (channel.wanted ? read : skip)(r, depth);
    };
  }

  /** Called at the end of the log, with the names of all its channels. */
  requireFound(names: readonly string[]): void {
    if (this.own) return;
    const listed = names
      .slice(0, 200)
      .map((name) => JSON.stringify(name))
      .join(", ");
    const has = names.length === 0 ? "It has no channels" : `It has ${listed}${names.length > 200 ? " and more" : ""}`;
    throw new DecodeError(`The log has no channel ${show(this.name)}. ${has}.`, { code: "unknown-type" });
  }

  private readerFor({ name, shape, version }: StoredChannel, wanted: Declared): Read {
    const { table, compiler } = this.settings;
    try {
      const resolver = logResolver(table.linker, version >= FIRST_VERSION_WITH_MAPS);
      const plan = resolver.plan(withTimeDouble(name, shape), wanted);
      const [read, perByte] = [compiler.readerOf(plan), heapPerByte(plan, compiler)];
      return (r, depth) => ((r.message.heapPerByte = perByte), read(r, depth));
    } catch (thrown) {
      // Failing at the first message gives the error the channel's name and an offset.
      return () => {
        throw thrown;
      };
    }
  }

  private familyFor({ name, shape }: StoredChannel): Family | undefined {
    const { wanted, own } = this;
    const { table } = this.settings;
    const Base = wanted && ownerOf(wanted);
    if (!Base || own?.kind !== "struct" || !name.startsWith(`${this.name}/`) || !isTypedStruct(shape)) return undefined;
    const named = table.classesNamed(name.slice(this.name.length + 1));
    const fieldNames = (shape as StoredStruct).fields.map((field) => field.name);
    // An unknown type counts as a subclass if it has the base's fields: skipping it would lose messages.
    const isSubclass =
      named.length > 0
        ? named.some((Named) => Named !== Base && extendsOrIs(Named, Base))
        : own.fields.every((field) => fieldNames.includes(field.name));
    if (!isSubclass) return undefined;
    return wanted?.kind === "polymorphic" ? wanted : familyOf(table, Base, wanted as DeclaredStruct);
  }
}
