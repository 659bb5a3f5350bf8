/** A size for people, such as `109.9 kB`. */
export function formatBytes(size: number): string {
  const unit = Math.min(Math.floor(Math.log10(Math.max(size, 1)) / 3), 4);
  return unit === 0 ? `${size} B` : `${(size / 1000 ** unit).toFixed(1)} ${"kMGT"[unit - 1]}B`;
}
