import type { Binding, BoundClass, ClassTable, Linker } from "../../../engine/classes/contracts";
import { classTraits } from "../../../engine/classes/family";
import { derivedBehind } from "../../../engine/classes/override";
import { declaredNames, nameOf } from "../../../engine/classes/shared";
import { assembler, getField } from "../../../engine/codec/values/assembly";
import { refuseUnknownField } from "../../../engine/codec/closures/struct";
import { DecodeError, SchemaError } from "../../../base/errors/errors";
import { refusePromise } from "../../../base/errors/promises";
import { show } from "../../../base/errors/show";
import { classSchema } from "../../schema/class-schemas";
import { schemaFor } from "../../schema/schema";
import type { ReadSettings } from "../../../engine/shape/building";
import type { DeclaredStruct } from "../../../engine/shape/declared";
import { declaredStruct } from "../../../engine/shape/struct";
import { firstDuplicate } from "../../../base/support/collections";
import { ancestorsOf, type Class } from "../../../base/support/objects";
import { fieldsOf, linkFields } from "../fields";
import { classRecord, type FieldRecord, ownFields } from "../metadata";
import { collectPacket, type Entry, fieldEntry, packetEntries, packetInput, packetShape, refuseUnread } from "./packet";
import type { Protocol, ProtocolInput } from "./protocol";

interface ProtocolBinding extends Binding {
  readonly protocol: Protocol<unknown>;
}

/** One class of an inheritance chain, with the parts of the struct that make up its packet. */
interface Link {
  readonly Member: Class;
  readonly protocol: Protocol<unknown> | undefined;
  /** A protocol that writes has one part, its packet. Otherwise each `@Field` of the class is a part. */
  readonly parts: readonly FieldRecord[];
}

function protocolOf(table: ClassTable, Member: Class): Protocol<unknown> | undefined {
  return (table.exact.get(Member) as ProtocolBinding | undefined)?.protocol;
}

/** Throws if `Member`, storing state of its own, has a base whose protocol is static. */
export function checkStatic(table: ClassTable, Member: Class): void {
  const Static = ancestorsOf(Member).find((Base) => protocolOf(table, Base)?.static);
  if (!Static || !(protocolOf(table, Member)?.write ?? ownFields(Member).length > 0)) return;
  throw new SchemaError(
    `${nameOf(Member)} cannot write state of its own, because the protocol of its base ${nameOf(Static)} is static. ` +
      "Give it only a read, or drop static.",
  );
}

function packetPart(Member: Class, protocol: Protocol<unknown>, linker: Linker): FieldRecord {
  const [name, ...aliases] = linker.table.namesOf(Member).map((each) => `@${each}`);
  const get = (value: unknown): unknown => collectPacket((out) => protocol.write?.(out, value));
  const type = schemaFor(packetShape(linker));
  return { name, key: name, aliases, type, default: () => [], reflected: () => undefined, access: { get, set() {} } };
}

/** The classes that store something for `Leaf`, base first. */
function chainOf(Leaf: Class, linker: Linker): Link[] {
  const { table } = linker;
  let members = [Leaf, ...ancestorsOf(Leaf)];
  for (const Member of members) checkStatic(table, Member);
  members = members.slice(0, members.findIndex((Member) => protocolOf(table, Member)?.static) + 1 || undefined);
  const decorated = members.filter((Member) => !protocolOf(table, Member)?.write);
  const fields = fieldsOf(Leaf, table, decorated);
  const declares = (Member: Class, field: FieldRecord): boolean =>
    ownFields(Member).some((own) => own.reflected === field.reflected);
  return members.reverse().flatMap((Member) => {
    const protocol = protocolOf(table, Member);
    const parts = protocol?.write
      ? [packetPart(Member, protocol, linker)]
      : fields.filter((field) => declares(Member, field));
    return protocol || parts.length > 0 || classRecord(Member).container ? [{ Member, protocol, parts }] : [];
  });
}

function inputsFor(
  chain: readonly Link[],
  struct: DeclaredStruct,
  values: unknown[],
  linker: Linker,
  settings: ReadSettings,
): ProtocolInput[] {
  const inputs: ProtocolInput[] = [];
  let index = 0;
  let entries: Entry[] = [];
  for (const { Member, protocol, parts } of chain) {
    // Below a static protocol there is one packet, which each subclass reads as its own.
    if (inputs.length === 0 || !chain[0].protocol?.static) {
      entries = protocol?.write
        ? packetEntries(values[index++])
        : parts.map(() => fieldEntry(struct.fields[index], values[index++]));
    }
    inputs.push(packetInput(Member, entries, inputs.at(-1), linker, settings));
  }
  return inputs;
}

function readChain(
  Leaf: Class,
  chain: readonly Link[],
  struct: DeclaredStruct,
  values: unknown[],
  linker: Linker,
  settings: ReadSettings,
): unknown {
  const at = chain.findLastIndex(({ Member, protocol }) =>
    protocol ? protocol.read && (Member === Leaf || protocol.fallback) : classRecord(Member).fallback,
  );
  if (at < 0) {
    throw new DecodeError(`the protocol of ${nameOf(Leaf)} has no read. Add one, or set fallback: true on a base.`, {
      code: "invalid-schema",
    });
  }
  const { Member, protocol } = chain[at];
  if (protocol?.read) {
    const inputs = inputsFor(chain, struct, values, linker, settings);
    const value = refusePromise(protocol.read(inputs[at]), "The read of a protocol");
    if (settings.refusesUnknownFields) refuseUnread(inputs.at(-1) as ProtocolInput);
    return value;
  }
  const base = linker.structOf(linker.table.boundClassOf(Member) as BoundClass);
  const names = struct.fields.map((field) => field.name);
  const unknown = names.find((name) => !base.fields.some((field) => field.name === name));
  if (unknown !== undefined && settings.refusesUnknownFields) refuseUnknownField(unknown);
  // The struct of the chain runs the hooks.
  return assembler({ ...base, afterRead: undefined })(
    base.fields.map((field) => values[names.indexOf(field.name)]),
    settings,
  );
}

/** The whole chain is one struct, so evolution, fallbacks and skipping work as they do for any class. */
function chainStruct(Leaf: Class, linker: Linker): DeclaredStruct {
  const chain = chainOf(Leaf, linker);
  const parts = chain.flatMap((link) => link.parts);
  const duplicate = firstDuplicate(parts.map((part) => part.name));
  if (duplicate !== undefined) {
    throw new SchemaError(
      `Two classes in the chain of ${nameOf(Leaf)} store ${show(duplicate)}. Give one protocol a name.`,
    );
  }
  const struct: DeclaredStruct = declaredStruct({
    ...classTraits(linker.table, Leaf),
    polymorphic: true,
    overridden: true,
    hasProtocol: true,
    derived: derivedBehind(linker.table, Leaf),
    split: (value) => parts.map((part) => getField(part, value)),
    build: { how: "call", make: (values, settings) => readChain(Leaf, chain, struct, values, linker, settings) },
  });
  linkFields(struct, parts, linker);
  return struct;
}

/** For a subclass that only a fallback covers. */
let stateless: Binding | undefined;

export function protocolBinding(protocol: Protocol<unknown>): ProtocolBinding {
  const binding: ProtocolBinding = {
    source: protocol,
    protocol,
    fallback: protocol.fallback,
    names: (Bound) => [protocol.name ?? declaredNames(Bound)[0], ...(protocol.aliases ?? [])],
    isPolymorphic: () => true,
    struct: chainStruct,
    schema: (Bound, table) => classSchema(Bound, binding, table),
    claim(Subclass, Base) {
      if (classRecord(Subclass).container) {
        throw new SchemaError(
          `${nameOf(Subclass)} is a @Container, but its base ${nameOf(Base)} has a protocol, whose state the fields ` +
            `cannot restore. Call defineProtocol(${nameOf(Subclass)}, { read }) and use input.superclass.`,
        );
      }
      return protocol.fallback ? { Owner: Subclass, binding: (stateless ??= protocolBinding({})) } : undefined;
    },
  };
  return binding;
}
