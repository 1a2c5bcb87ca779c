/** MurmurHash3's last step. No two numbers of 32 bits get the same. */
export function markOf(place: number): number {
  const a = Math.imul(place ^ (place >>> 16), 0x85ebca6b);
  const b = Math.imul(a ^ (a >>> 13), 0xc2b2ae35);
  return (b ^ (b >>> 16)) >>> 0;
}
