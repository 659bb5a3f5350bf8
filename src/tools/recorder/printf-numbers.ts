// Java rounds the shortest decimal digits of a double half up, and not its exact value as `toFixed` does.

/** The digits of a magnitude, and the power of ten of the first one. */
function decimal(magnitude: number | bigint): [digits: string, exponent: number] {
  if (typeof magnitude === "bigint") return [String(magnitude), String(magnitude).length - 1];
  const [mantissa, exponent] = magnitude.toExponential().split("e");
  return [mantissa.replace(".", ""), Number(exponent)];
}

/** The first `count` digits, rounded. There is one more if rounding carries over. */
function leading(digits: string, count: number): string {
  if (count < 0) return "0";
  return String(BigInt(digits.padEnd(count, "0").slice(0, count)) + (digits[count] >= "5" ? 1n : 0n));
}

function fixed(magnitude: number | bigint, precision: number): string {
  const [digits, exponent] = decimal(magnitude);
  const all = leading(digits, exponent + 1 + precision).padStart(precision + 1, "0");
  return precision === 0 ? all : `${all.slice(0, -precision)}.${all.slice(-precision)}`;
}

function significant(magnitude: number | bigint, count: number): [digits: string, exponent: number] {
  const [digits, exponent] = decimal(magnitude);
  const rounded = leading(digits, count).padStart(count, "0");
  return [rounded.slice(0, count), exponent + rounded.length - count];
}

function scientific(magnitude: number | bigint, precision: number): string {
  const [digits, exponent] = significant(magnitude, precision + 1);
  const power = `${exponent < 0 ? "-" : "+"}${String(Math.abs(exponent)).padStart(2, "0")}`;
  return `${digits[0]}${precision > 0 ? "." : ""}${digits.slice(1)}e${power}`;
}

function floatDigits(conversion: string, magnitude: number | bigint, precision: number): string {
  if (conversion !== "g") return (conversion === "f" ? fixed : scientific)(magnitude, precision);
  const count = precision || 1;
  const [, exponent] = significant(magnitude, count);
  return exponent >= -4 && exponent < count ? fixed(magnitude, count - 1 - exponent) : scientific(magnitude, count - 1);
}

const wholeOf = (value: number | bigint): bigint => (typeof value === "bigint" ? value : BigInt(Math.trunc(value)));

/** Hex and octal have no sign. A negative number is taken for a Java int if it fits one, and a bigint for a long. */
function unsigned(value: number | bigint): bigint {
  const whole = wholeOf(value);
  const mask = typeof value === "number" && whole >= -(2n ** 31n) ? 0xffff_ffffn : 0xffff_ffff_ffff_ffffn;
  return whole < 0n && whole >= -(2n ** 63n) ? whole & mask : whole;
}

export function formatNumber(
  conversion: string,
  given: number | bigint,
  flags: string,
  width: number,
  precision = 6,
): string {
  if (Number.isNaN(given)) return "NaN";
  const isFinite = typeof given === "bigint" || Number.isFinite(given);
  const isFloat = "feg".includes(conversion);
  const radix = { x: 16, o: 8 }[conversion];
  const value = isFloat || !isFinite ? given : radix ? unsigned(given) : wholeOf(given);
  const isNegative = value < 0 || Object.is(value, -0);
  const magnitude = isNegative ? -value : value;
  let digits = !isFinite
    ? "Infinity"
    : isFloat
      ? floatDigits(conversion, magnitude, precision)
      : magnitude.toString(radix);
  if (flags.includes(",")) digits = digits.replace(/^\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));
  if (flags.includes("#") && isFloat && isFinite && !digits.includes(".")) digits = digits.replace(/^[\d,]+/, "$&.");
  const inBrackets = isNegative && flags.includes("(");
  const sign = inBrackets ? "(" : isNegative ? "-" : flags.includes("+") ? "+" : flags.includes(" ") ? " " : "";
  const prefix = sign + ((flags.includes("#") && { x: "0x", o: "0" }[conversion]) || "");
  const suffix = inBrackets ? ")" : "";
  const zeroPadded = flags.includes("0") && !flags.includes("-") && isFinite;
  return prefix + (zeroPadded ? digits.padStart(width - prefix.length - suffix.length, "0") : digits) + suffix;
}
