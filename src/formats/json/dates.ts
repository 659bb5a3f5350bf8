import { MAX_TIME } from "../../engine/shape/scalars";

const DAY = "(\\d{4}|[+-]\\d{6})-(0[1-9]|1[0-2])-(0[1-9]|[12]\\d|3[01])";
const TIME = "([01]\\d|2[0-3]):([0-5]\\d)(?::([0-5]\\d|60)(?:[.,](\\d+))?)?";
/** Postgres gives an offset in hours alone, and like Python one with seconds. Java adds the name of the zone. */
const ZONE = "(?:[Zz]|UTC|GMT|([+-])([01]\\d|2[0-3])(?::?([0-5]\\d)(?::?([0-5]\\d))?)?)(?:\\[[\\w/+:-]+\\])?";

/**
 * A bare date, or a time with a zone as RFC 3339, Java, Python, Postgres and Rails print it. The year may also have the
 * six digits that `toISOString` gives a far one.
 */
export const DATE_PATTERN = `^${DAY}(?:[Tt ]${TIME} ?${ZONE})?$`;

const DATE = /* @__PURE__ */ new RegExp(DATE_PATTERN);
const LOCAL_TIME = /* @__PURE__ */ new RegExp(`^${DAY}[Tt ]${TIME}$`);
const MINUTE_MS = 60_000;
/** The calendar repeats itself after 400 years. */
const ERA_MS = 146_097 * 24 * 60 * MINUTE_MS;

export const lacksZone = (json: unknown): boolean => typeof json === "string" && LOCAL_TIME.test(json);

/** `Date.parse` would not do: it takes 30 February, and reads a time with no zone as the machine's own. */
export function parseDate(text: string): Date | undefined {
  const parts = DATE.exec(text);
  if (!parts || parts[1] === "-000000") return undefined;
  const [year, month, day, hour, minute, second] = [1, 2, 3, 4, 5, 6].map((index) => Number(parts[index] ?? 0));
  // `Date.UTC` takes the years up to 99 for those from 1900, so it is given the same day in the era from 2000.
  const eras = Math.floor(year / 400) - 5;
  const midnight = Date.UTC(year - 400 * eras, month - 1, day);
  if (day > 28 && new Date(midnight).getUTCDate() !== day) return undefined;
  const sign = parts[8] === "-" ? -1 : 1;
  const offset = sign * (60 * Number(parts[9] ?? 0) + Number(parts[10] ?? 0));
  const minutes = 60 * hour + minute - offset;
  // A leap second is the last of a day in UTC. A Date has none, and gets the second after it.
  if (second === 60 && (minutes + 1) % (24 * 60) !== 0) return undefined;
  const milliseconds = Number((parts[7] ?? "").slice(0, 3).padEnd(3, "0"));
  const time =
    midnight + eras * ERA_MS + minutes * MINUTE_MS + 1000 * (second - sign * Number(parts[11] ?? 0)) + milliseconds;
  return Math.abs(time) <= MAX_TIME ? new Date(time) : undefined;
}
