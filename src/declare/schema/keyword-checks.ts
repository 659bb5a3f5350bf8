// The checks behind the keywords of `refine`. Each takes time in line with the size of its value.

export function codePoints(text: string): number {
  let count = 0;
  for (let at = 0; at < text.length; count++) at += (text.codePointAt(at) as number) > 0xffff ? 2 : 1;
  return count;
}

/** The digits that JavaScript prints for a finite number, and the power of ten that they are multiplied by. */
function decimalOf(value: number | bigint): [digits: bigint, exponent: number] {
  const [mantissa, exponent = 0] = String(value).split("e");
  const [whole, fraction = ""] = mantissa.split(".");
  return [BigInt(whole + fraction), Number(exponent) - fraction.length];
}

/** Goes by the decimal digits, because in binary 0.3 is no multiple of 0.1. */
export function isMultiple(value: number | bigint, step: number | bigint): boolean {
  if (typeof value === "number") {
    if (!Number.isFinite(value)) return false;
    if (Number.isSafeInteger(step)) return value % (step as number) === 0;
  }
  const [[digits, exponent], [stepDigits, stepExponent]] = [decimalOf(value), decimalOf(step)];
  const scale = 10n ** BigInt(Math.abs(exponent - stepExponent));
  return (exponent < stepExponent ? digits % (stepDigits * scale) : (digits * scale) % stepDigits) === 0n;
}

/** A number beyond the range of floats stays as it is. */
export const nearestFloat = (value: number): number =>
  Number.isFinite(Math.fround(value)) ? Math.fround(value) : value;

/** The number with the fewest digits that is stored as the same float. It turns 0.10000000149 back into 0.1. */
export function shortestOfFloat(value: number): number {
  const float = Math.fround(value);
  for (let digits = 6; digits <= 9 && !Number.isInteger(float); digits++) {
    const short = Number(float.toPrecision(digits));
    if (Math.fround(short) === float) return short;
  }
  return float;
}

const EMAIL = /^[\w!#$%&'*+/=?^`{|}~.-]{1,64}@[a-z\d-]+\.[a-z\d.-]+$/i;
/** A dot at the start, at the end or beside another, and a hyphen at either end of a part of the domain. */
const MISPLACED_IN_EMAIL = /^\.|\.[.@]|@-|@.*(-\.|\.-)|[.-]$/;

/** RFC 3986: a scheme, perhaps `//user@host:port`, a path with its query, and perhaps a fragment. */
const URI =
  /^[a-z][a-z\d+.-]*:(\/\/([\w.~%!$&'()*+,;=:-]*@)?(\[[\da-f:.]+]|[\w.~%!$&'()*+,;=-]*)(:\d*)?(?![^/?#])|(?!\/\/))[\w.~%!$&'()*+,;=:@/?-]*(#[\w.~%!$&'()*+,;=:@/?-]*)?$/i;

/** Brackets can only be those around the host, which must then be an IPv6 address. */
const isUri = (text: string): boolean =>
  URI.test(text) && !/%(?![\da-f]{2})/i.test(text) && URL.canParse(`ws://${/\[.*]/.exec(text) ?? "a"}`);

/** A `Date` would take 30 February for a day in March. */
const isDate = (text: string): boolean => /^\d{4}-\d\d-\d\d$/.test(text) && new Date(text).toJSON()?.startsWith(text);

/** A leap second is the last of a day in UTC. */
const isDateTime = (text: string): boolean =>
  /^.{10}T([01]\d|2[0-3]):[0-5]\d:([0-5]\d|60)(\.\d+)?(Z|[+-]([01]\d|2[0-3]):[0-5]\d)$/i.test(text) &&
  isDate(text.slice(0, 10)) &&
  (!text.includes(":60") || /T23:59/.test(new Date(text.replace(":60", ":59")).toJSON()));

export const FORMATS: Record<string, [message: string, check: (text: string) => boolean]> = {
  email: [
    "must be an email address",
    (text) => text.length <= 254 && EMAIL.test(text) && !MISPLACED_IN_EMAIL.test(text),
  ],
  uri: ["must be a URI", isUri],
  date: ["must be a date such as 2024-02-29", isDate],
  "date-time": ["must be a time such as 2024-02-29T12:00:00Z", isDateTime],
  uuid: ["must be a UUID", (text) => /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text)],
};
