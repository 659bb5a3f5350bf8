import type { StoredChannel } from "../../../formats/log/entry-reader";
import { TIME_FIELD } from "../../../formats/log/format";
import { isObject } from "../../../base/support/objects";
import type { Item } from "../../viewer/scan/scan";

/** What a copy of a version 3 log must know in advance, to keep each message's time in a version that has none. */
export class TimeSurvey {
  /** The channels with a long field `timestamp` that is not the message's time, and whether a double can hold it. */
  readonly falseClocks = new Map<string, boolean>();
  readonly channels = new Set<string>();
  private readonly inexact = new Set<string>();

  note({ series: { name }, value, timestamp }: Item, channel: StoredChannel | undefined): void {
    this.channels.add(name);
    if (timestamp === undefined || !channel?.locateTime || !isObject(value)) return;
    if (!Number.isSafeInteger(Number(value[TIME_FIELD]))) this.inexact.add(name);
    if (value[TIME_FIELD] !== timestamp || this.falseClocks.has(name))
      this.falseClocks.set(name, !this.inexact.has(name));
  }
}
