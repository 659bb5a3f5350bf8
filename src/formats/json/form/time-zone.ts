import { SchemaError } from "../../../base/errors/errors";
import { show } from "../../../base/errors/show";
import { cached } from "../../../base/support/collections";
import { MAX_TIME } from "../../../engine/shape/scalars";
import { lacksZone, parseDate } from "../dates";
import type { Mapping } from "../mapping";

// A local time is what the clocks of some zone show. A `datetime-local` input sends one, and does not name the zone.

const DAY_MS = 86_400_000;

/** Making a formatter takes far longer than using one. */
const formatters = new Map<string, Intl.DateTimeFormat>();

const formatterFor = (timeZone: string): Intl.DateTimeFormat =>
  cached(formatters, timeZone, () => new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName: "longOffset" }));

/** Throws unless the option `timeZone` is left out or names a zone. */
export function checkTimeZone(timeZone: unknown): void {
  if (timeZone === undefined) return;
  const reason = `timeZone is an IANA name such as "Europe/Paris", not ${show(timeZone)}.`;
  if (typeof timeZone !== "string") throw new SchemaError(reason);
  try {
    formatterFor(timeZone);
  } catch (cause) {
    throw new SchemaError(reason, { cause });
  }
}

/** How many milliseconds the clocks of the zone are ahead of UTC at an instant. */
function offsetAt(time: number, timeZone: string): number {
  const text = formatterFor(timeZone).format(Math.max(-MAX_TIME, Math.min(time, MAX_TIME)));
  // The text ends in an offset such as `GMT-03:30`. An offset of zero may be left out.
  const [, sign, hours = 0, minutes = 0, seconds = 0] = /GMT([+−-])(\d+):(\d+)(?::(\d+))?/.exec(text) ?? [];
  return (sign === "+" ? 1000 : -1000) * (3600 * Number(hours) + 60 * Number(minutes) + Number(seconds));
}

/** The instant at which the clocks of UTC show this local time, if the text is one. */
const asIfUtc = (json: unknown): Date | undefined => (lacksZone(json) ? parseDate(`${json}Z`) : undefined);

/** The first instant at which the clocks of the zone show this local time, if they ever do. */
export function parseLocalTime(json: unknown, timeZone: string): Date | undefined {
  const shown = asIfUtc(json)?.getTime();
  if (shown === undefined) return undefined;
  // If the clocks change near this time, they have the old offset a day before it and the new one a day after it.
  // A time that occurs twice fits both, and the old offset gives the earlier instant.
  for (const near of [shown - DAY_MS, shown + DAY_MS]) {
    const time: number = shown - offsetAt(near, timeZone);
    if (Math.abs(time) <= MAX_TIME && time + offsetAt(time, timeZone) === shown) return new Date(time);
  }
  return undefined;
}

/** What the sender is told about a local time that could not be read. It is `undefined` for any other JSON. */
export function localTimeFault(json: unknown, { timeZone, readsForms }: Mapping): string | undefined {
  if (!lacksZone(json)) return undefined;
  if (timeZone !== undefined)
    return asIfUtc(json) ? `is a time that the clocks skip in ${timeZone}` : "must be a day and a time that exist";
  // A visitor cannot add a zone to what a `datetime-local` input sends.
  return readsForms
    ? "is a time with no zone, and this form has no timeZone to read it in"
    : "is a time with no zone. Add Z for UTC, or an offset such as +01:00";
}
