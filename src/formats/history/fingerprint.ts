/** FNV-1a over 64 bits, in hex. It tells versions apart, and is no defence against someone who forges one. */
export function fingerprintText(text: string): string {
  let hash = 0xcbf29ce484222325n;
  // This masks, because `BigInt.asUintN` gives negative results on QuickJS.
  for (let at = 0; at < text.length; at++)
    hash = ((hash ^ BigInt(text.charCodeAt(at))) * 0x100000001b3n) & 0xffffffffffffffffn;
  return hash.toString(16).padStart(16, "0");
}

export function bytesOfHex(hex: string): Uint8Array {
  return Uint8Array.from(hex.match(/../g) ?? [], (pair) => parseInt(pair, 16));
}
