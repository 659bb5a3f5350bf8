import { familyOf } from "../../engine/classes/family";
import { EncodeError, SchemaError } from "../../base/errors/errors";
import { explainEncode } from "../../base/errors/path";
import { show } from "../../base/errors/show";
import type { Declared, DeclaredStruct, Family } from "../../engine/shape/declared";
import { cached } from "../../base/support/collections";
import { type Class, classOf } from "../../base/support/objects";
import type { EntryWriter, Track } from "./entry-writer";
import { FIRST_VERSION_WITH_TIMESTAMPS } from "./format";
import { sameFields } from "./lower";

/** A named series of values of one type. */
export interface Channel<T> {
  readonly name: string;
  /** Writes a message, or nothing if the value does not fit. In version 3, `timestamp` replaces the clock's time. */
  put(value: T, timestamp?: bigint): void;
  /** From now on, drops each message that follows a kept one within `period`: milliseconds, or a bigint of nanoseconds. */
  downsample(period: number | bigint): this;
}

export function toNanoseconds(period: number | bigint): bigint {
  if ((typeof period === "bigint" || Number.isFinite(period)) && period >= 0) {
    return typeof period === "bigint" ? period : BigInt(Math.round(period * 1e6));
  }
  throw new SchemaError(`A period is milliseconds, or a bigint of nanoseconds, from 0 up. Got ${show(period)}.`);
}

export class LogChannel implements Channel<unknown> {
  readonly track: Track;
  /** Set if the channel's type is a class, whose subclasses may need tracks of their own. */
  private readonly family: Family | undefined;
  private readonly tracksByClass = new Map<Class | undefined, Track>();
  private readonly tracksByName = new Map<string, Track>();
  private period = 0n;
  private lastKept: bigint | undefined;

  constructor(
    private readonly entries: EntryWriter,
    readonly name: string,
    shape: Declared,
  ) {
    this.track = entries.track(name, entries.lowering.lower(shape));
    if (shape.kind === "polymorphic" && shape.Base) this.family = shape;
    if (shape.kind === "struct" && shape.owner && !shape.overridden)
      this.family = familyOf(entries.settings.table, shape.owner, shape);
  }

  put(value: unknown, timestamp?: bigint): void {
    const { entries, period, lastKept } = this;
    if (entries.output.busy) return entries.output.postpone(() => this.put(value, timestamp));
    if (timestamp !== undefined && entries.version < FIRST_VERSION_WITH_TIMESTAMPS) {
      throw new EncodeError(
        `A version ${entries.version} log has no timestamps. Use version 3, or a TIMESTAMP channel.`,
        { code: "unsupported" },
      );
    }
    const now = period > 0n ? (timestamp ?? entries.clock()) : timestamp;
    if (now !== undefined && lastKept !== undefined && period > 0n && now - lastKept < period) return;
    const track = this.trackFor(value);
    entries.emit(track, { value, timestamp: now });
    this.lastKept = now;
  }

  downsample(period: number | bigint): this {
    this.period = toNanoseconds(period);
    return this;
  }

  private trackFor(value: unknown): Track {
    const { family } = this;
    const Base = family?.Base;
    if (!Base || (value as object | undefined)?.constructor === Base || !(value instanceof Base)) return this.track;
    try {
      return cached(this.tracksByClass, classOf(value), () => this.subclassTrack(family, family.variantOf(value)));
    } catch (thrown) {
      throw explainEncode(thrown, this.name);
    }
  }

  private subclassTrack(family: Family, variant: DeclaredStruct): Track {
    const { entries, track } = this;
    const base = entries.lowering.struct(variant);
    const own = track.shape.kind === "polymorphic" ? track.shape.base : undefined;
    if (
      variant.owner === family.base?.owner ||
      (own && sameFields(entries.track(this.name, base).shape as DeclaredStruct, own))
    )
      return track;
    const name = `${this.name}/${variant.name}`;
    const shape: Family = { ...family, name: variant.name as string, Base: undefined, base, variantOf: () => base };
    const known = this.tracksByName.get(name);
    // Classes that one hierarchy schema covers share a track.
    if (known && (known.shape as Family).base?.owner === variant.owner) return known;
    this.tracksByName.set(name, entries.track(name, shape));
    return this.tracksByName.get(name) as Track;
  }
}
