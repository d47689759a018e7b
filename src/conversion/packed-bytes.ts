/**
 * Many byte strings as three query parameters, for `substr($1::bytea, start, length)` over `unnest($2, $3)`.
 * The driver sends one bytea as it is, but an array of them as hex text.
 */
export function pack(parts: Uint8Array[]): [bytes: Buffer, starts: number[], lengths: number[]] {
  let end = 1;
  const starts = parts.map((part) => (end += part.length) - part.length);
  return [Buffer.concat(parts), starts, parts.map((part) => part.length)];
}
