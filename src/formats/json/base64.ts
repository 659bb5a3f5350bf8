import { keyOf } from "../../base/bytes/bytes";

/** The group of four is written out, because with `{4}` V8 runs out of stack on a few megabytes. */
const inFours = (digit: string, end: string): string => `^(?:${digit.repeat(4)})*(?:${digit}${digit}(?:${end}))?$`;

const [DIGIT, ANY_DIGIT] = ["[A-Za-z0-9+/]", "[A-Za-z0-9+/_-]"];

/** What is written has padding. What is read may lack it, and may be base64url. */
export const base64Pattern = (isInput: boolean): string =>
  isInput ? inFours(ANY_DIGIT, `(?:==)?|${ANY_DIGIT}=?`) : inFours(DIGIT, `==|${DIGIT}=`);

export function toBase64(bytes: Uint8Array): string {
  return btoa(keyOf(bytes));
}

/** Whether text that `fromBase64` takes has its padding, and is not base64url. */
export const isStandardBase64 = (text: string): boolean => text.length % 4 === 0 && !/[_-]/.test(text);

/** `atob` alone would pass over spaces, and throws where the length or the padding is wrong. */
export function fromBase64(text: string): Uint8Array | undefined {
  const hasRightLength = text.endsWith("=") ? text.length % 4 === 0 : text.length % 4 !== 1;
  if (!hasRightLength || !/^[A-Za-z0-9+/_-]*={0,2}$/.test(text)) return undefined;
  const binary = atob(text.replaceAll("-", "+").replaceAll("_", "/"));
  const bytes = new Uint8Array(binary.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = binary.charCodeAt(index);
  return bytes;
}
