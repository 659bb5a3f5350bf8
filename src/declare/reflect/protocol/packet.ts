import type { Linker } from "../../../engine/classes/contracts";
import { nameOf } from "../../../engine/classes/shared";
import { misfitOf } from "../../../engine/codec/values/check";
import { refuseUnknownField } from "../../../engine/codec/closures/struct";
import { UNREADABLE, type Unreadable } from "../../../engine/codec/untyped/untyped";
import { DecodeError } from "../../../base/errors/errors";
import { causeOf, explainDecode } from "../../../base/errors/path";
import { refusePromise } from "../../../base/errors/promises";
import { show } from "../../../base/errors/show";
import { readUntypedAs } from "../../../engine/evolution/loose/untyped";
import type { ReadSettings } from "../../../engine/shape/building";
import type { Declared, DeclaredField } from "../../../engine/shape/declared";
import { describe } from "../../../engine/shape/describe";
import { SCALARS, VAR_STRING } from "../../../engine/shape/scalars";
import { type Class, isObject, type Properties } from "../../../base/support/objects";
import type { PacketValues, ProtocolInput, ProtocolOutput } from "./protocol";

const { boolean, byte, short, char, int, long, float, double } = SCALARS;

/** The order is on the wire, behind `any`. */
const TYPED: Record<keyof PacketValues, Declared> = {
  Boolean: boolean,
  Byte: byte,
  Short: short,
  Char: char,
  Int: int,
  Long: long,
  Float: float,
  Double: double,
  String: VAR_STRING,
  Bytes: { kind: "typedArray", name: "Uint8Array", varint: true },
};

const ANY = "any";

/** A packet is a list of values, each under the label of its type: `[{ int: 7 }, { any: [1, 2] }]`. */
export function packetShape(linker: Linker): Declared {
  const labels = [ANY, ...Object.keys(TYPED).map((name) => name.toLowerCase())];
  const variants = [{ ...linker.any, deferred: true }, ...Object.values(TYPED)];
  return { kind: "array", form: "array", varint: true, element: { kind: "union", variants, labels } };
}

export function collectPacket(write: (out: ProtocolOutput) => unknown): Properties[] {
  const packet: Properties[] = [];
  const out: Properties = { write: (value: unknown) => void packet.push({ [ANY]: value }) };
  for (const name in TYPED) out[`write${name}`] = (value: unknown) => void packet.push({ [name.toLowerCase()]: value });
  refusePromise(write(out as ProtocolOutput), "The write of a protocol");
  return packet;
}

export interface Entry {
  readonly label: string;
  readonly value: unknown;
  /** Set for the fields of a `@Container`. */
  readonly field?: DeclaredField;
}

export function packetEntries(packet: unknown): Entry[] {
  return (packet as Properties[]).flatMap(Object.entries).map(([label, value]) => ({ label, value }));
}

export function fieldEntry(field: DeclaredField, value: unknown): Entry {
  const stored = describe(field.shape);
  const name = Object.keys(TYPED).find((each) => describe(TYPED[each as keyof PacketValues]) === stored);
  return { label: name?.toLowerCase() ?? ANY, value, field };
}

/** The entries that a protocol has read, noted only where the others are to be refused. */
const taken = new WeakSet<Entry>();

/** The sub-deserializer of one class in a chain. */
class PacketInput {
  private next = 0;

  constructor(
    private readonly Owner: Class,
    private readonly entries: readonly Entry[],
    private readonly base: PacketInput | undefined,
    private readonly linker: Linker,
    private readonly settings: ReadSettings,
  ) {}

  /** The first value of this packet or of a base's that the protocol has not read, by its name or its place. */
  unread(): string | undefined {
    const index = this.entries.findIndex((entry) => !taken.has(entry));
    return index < 0 ? this.base?.unread() : (this.entries[index].field?.name ?? String(index));
  }

  get superclass(): PacketInput {
    return this.base ?? this.fail("no base class has a packet. Give one a protocol or @Container.");
  }

  supertype(Base: Class): PacketInput {
    for (let input = this.base; input; input = input.base) if (input.Owner === Base) return input;
    return this.fail(`${nameOf(Base)} is not a base class with a stored packet.`);
  }

  hasNext(): boolean {
    return this.next < this.entries.length;
  }

  read(fieldOrType?: unknown): unknown {
    if (fieldOrType === undefined || typeof fieldOrType === "string") return this.take(fieldOrType).value;
    const { value, field } = this.take(undefined);
    const shape = this.linker.link(fieldOrType);
    // The value of a field has been through its own conversions.
    return field && !misfitOf(shape, value) ? value : this.checked(value, shape);
  }

  readTyped(name: keyof PacketValues, field: string | undefined): unknown {
    const { label, value } = this.take(field);
    if (label === name.toLowerCase()) return value;
    if (label === ANY) return this.checked(value, TYPED[name]);
    return this.fail(`read${name}() met a stored ${label}. Read the values in the order and types they were written.`);
  }

  private checked(value: unknown, shape: Declared): unknown {
    try {
      return readUntypedAs(shape, value, this.settings);
    } catch (thrown) {
      const error = causeOf(thrown);
      if (!(error instanceof DecodeError) || error.cause || error.code === "unknown-field") throw thrown;
      return this.fail(`expected ${describe(shape)}, but ${show(value)} is stored.`);
    }
  }

  private take(name: string | undefined): Entry {
    const entry = name === undefined ? this.entries[this.next++] : this.fieldNamed(name);
    if (!entry && name !== undefined) this.fail(`there is no field ${show(name)}.`);
    if (!entry) this.fail(`read past the end of its ${this.entries.length} value(s). Ask hasNext() first.`);
    if (isObject(entry.value) && UNREADABLE in entry.value) {
      this.fail(explainDecode((entry.value as unknown as Unreadable)[UNREADABLE], "value", 0).reason);
    }
    if (this.settings.refusesUnknownFields) taken.add(entry);
    return entry;
  }

  private fieldNamed(name: string): Entry | undefined {
    return this.entries.find(({ field }) => field?.name === name || field?.key === name) ?? this.base?.fieldNamed(name);
  }

  private fail(reason: string): never {
    throw new DecodeError(`in the packet of ${nameOf(this.Owner)}, ${reason}`, { code: "type-mismatch" });
  }

  static {
    for (const name of Object.keys(TYPED) as (keyof PacketValues)[]) {
      Reflect.set(this.prototype, `read${name}`, function (this: PacketInput, field?: string) {
        return this.readTyped(name, field);
      });
    }
  }
}

export function packetInput(
  Owner: Class,
  entries: readonly Entry[],
  base: ProtocolInput | undefined,
  linker: Linker,
  settings: ReadSettings,
): ProtocolInput {
  return new PacketInput(Owner, entries, base as unknown as PacketInput, linker, settings) as unknown as ProtocolInput;
}

export function refuseUnread(input: ProtocolInput): void {
  const unread = (input as unknown as PacketInput).unread();
  if (unread !== undefined) refuseUnknownField(unread);
}
