/* Strips come in any size, and are read in pieces of one size. */

/** In bytes, roughly. */
export const PIECE = 2 ** 18;

interface Strips {
  height: number;
  offsets: number[];
  lengths: number[];
}

/** Uncompressed strips that follow one another are as good as one for each plane of the image. */
export function joinStrips(strips: Strips, rows: number, rowBytes: number): Strips {
  const { height, offsets, lengths } = strips;
  const count = Math.ceil(rows / height);
  const follows = (offset: number, i: number): boolean =>
    offset === offsets[i - (i % count)] + (i % count) * height * rowBytes && lengths[i] > 0;
  if (!Number.isInteger(height) || height < 1 || offsets.length % count !== 0 || !offsets.every(follows)) return strips;
  const firsts = offsets.filter((_, i) => i % count === 0);
  return { height: rows, offsets: firsts, lengths: firsts.map(() => rows * rowBytes) };
}

export const stripsTogether = (stripBytes: number): number =>
  2 ** Math.max(0, Math.min(6, Math.floor(Math.log2(PIECE / stripBytes))));

/** Pieces may not straddle strips, so where there are several, a piece's rows divide a strip's. */
export function pieceHeight(stripHeight: number, height: number, rowBytes: number): number {
  let rows = Math.max(1, Math.floor(PIECE / rowBytes));
  while (stripHeight < height && stripHeight % rows !== 0) rows--;
  return rows;
}
