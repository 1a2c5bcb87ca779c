/* CCITT's codes for rows of black and white: ITU-T T.4 (Group 3) and T.6 (Group 4). White is 0. */

/** The codes of runs of 0 to 63 pixels, then of 64, 128 and so on. */
const WHITE = `00110101 000111 0111 1000 1011 1100 1110 1111 10011 10100 00111 01000 001000 000011 110100 110101 101010
101011 0100111 0001100 0001000 0010111 0000011 0000100 0101000 0101011 0010011 0100100 0011000 00000010 00000011
00011010 00011011 00010010 00010011 00010100 00010101 00010110 00010111 00101000 00101001 00101010 00101011 00101100
00101101 00000100 00000101 00001010 00001011 01010010 01010011 01010100 01010101 00100100 00100101 01011000 01011001
01011010 01011011 01001010 01001011 00110010 00110011 00110100
11011 10010 010111 0110111 00110110 00110111 01100100 01100101 01101000 01100111 011001100 011001101 011010010
011010011 011010100 011010101 011010110 011010111 011011000 011011001 011011010 011011011 010011000 010011001
010011010 011000 010011011`;
const BLACK = `0000110111 010 11 10 011 0011 0010 00011 000101 000100 0000100 0000101 0000111 00000100 00000111
000011000 0000010111 0000011000 0000001000 00001100111 00001101000 00001101100 00000110111 00000101000 00000010111
00000011000 000011001010 000011001011 000011001100 000011001101 000001101000 000001101001 000001101010 000001101011
000011010010 000011010011 000011010100 000011010101 000011010110 000011010111 000001101100 000001101101 000011011010
000011011011 000001010100 000001010101 000001010110 000001010111 000001100100 000001100101 000001010010 000001010011
000000100100 000000110111 000000111000 000000100111 000000101000 000001011000 000001011001 000000101011 000000101100
000001011010 000001100110 000001100111
0000001111 000011001000 000011001001 000001011011 000000110011 000000110100 000000110101 0000001101100 0000001101101
0000001001010 0000001001011 0000001001100 0000001001101 0000001110010 0000001110011 0000001110100 0000001110101
0000001110110 0000001110111 0000001010010 0000001010011 0000001010100 0000001010101 0000001011010 0000001011011
0000001100100 0000001100101`;
/** Either colour goes on with these, from 1792. */
const LONG = `00000001000 00000001100 00000001101 000000010010 000000010011 000000010100 000000010101 000000010110
000000010111 000000011100 000000011101 000000011110 000000011111`;
/** A change from 3 pixels left of the one above to 3 right of it, then the two other modes. */
const MODES = "0000010 000010 010 1 011 000011 0000011 0001 001";
const [PASS, HORIZONTAL] = [7, 8];
const LONGEST_CODE = 13;

/** By the next 13 bits: a code's place in its list, times 16, plus its length. */
function tableOf(codes: string): Uint16Array {
  const table = new Uint16Array(1 << LONGEST_CODE);
  for (const [i, code] of codes.split(/\s+/).entries()) {
    const [value, spare] = [Number.parseInt(code, 2), LONGEST_CODE - code.length];
    table.fill(16 * i + code.length, value << spare, (value + 1) << spare);
  }
  return table;
}

const RUN_TABLES = [WHITE, BLACK].map((codes) => tableOf(`${codes} ${LONG}`));
const MODE_TABLE = tableOf(MODES);

/** In "mixed" rows a bit tells whether each is coded by itself or against the one above. */
export interface FaxCoding {
  rows: "alone" | "mixed" | "relative";
  /** Each row starts on a multiple of so many bits. Otherwise an end-of-line code may come before it. */
  alignment?: number;
}

/** One bit for each pixel, each row starting on a byte. */
export function decodeFax(stored: Uint8Array, width: number, height: number, coding: FaxCoding): Uint8Array {
  const rowBytes = Math.ceil(width / 8);
  const bytes = new Uint8Array(rowBytes * height);
  let at = 0;
  const peek = (count: number): number => {
    const i = at >>> 3;
    return (((stored[i] << 24) | (stored[i + 1] << 16) | (stored[i + 2] << 8)) << (at & 7)) >>> (32 - count);
  };
  function take(table: Uint16Array): number {
    const entry = table[peek(LONGEST_CODE)];
    at += entry & 15;
    if (entry === 0 || at > 8 * stored.length) throw new RangeError("it holds a code that CCITT's tables lack");
    return entry >> 4;
  }
  function takeRun(colour: number): number {
    for (let length = 0; ; ) {
      const place = take(RUN_TABLES[colour]);
      if (place < 64) return length + place;
      length += 64 * (place - 63);
    }
  }

  /** A row is the columns where its colour changes. The even ones turn it black. */
  function rowAlone(): number[] {
    const changes: number[] = [];
    for (let x = 0; x < width; changes.push(x)) x += takeRun(changes.length & 1);
    return changes;
  }
  function rowUnder(above: number[]): number[] {
    const changes: number[] = [];
    for (let x = -1, b = 0; x < width; ) {
      const colour = changes.length & 1;
      // The first change above that lies right of x, and is to the other colour.
      while (b > 0 && (above[b - 1] ?? width) > x) b--;
      if ((b & 1) !== colour) b++;
      while (above[b] <= x) b += 2;
      const mode = take(MODE_TABLE);
      if (mode === PASS) {
        x = above[b + 1] ?? width;
      } else if (mode === HORIZONTAL) {
        const first = Math.max(x, 0) + takeRun(colour);
        x = first + takeRun(1 - colour);
        changes.push(first, x);
      } else {
        const next = (above[b] ?? width) + mode - 3;
        if (next < Math.max(x, 0)) throw new RangeError("a row runs backwards");
        x = next;
        changes.push(x);
      }
    }
    return changes;
  }

  for (let y = 0, changes: number[] = []; y < height; y++) {
    if (coding.alignment) {
      at = coding.alignment * Math.ceil(at / coding.alignment);
    } else if (coding.rows !== "relative" && peek(11) === 0) {
      while (at < 8 * stored.length && peek(1) === 0) at++;
      at++;
    }
    const isRelative = coding.rows === "mixed" ? peek(1) === 0 : coding.rows === "relative";
    if (coding.rows === "mixed") at++;
    changes = isRelative ? rowUnder(changes) : rowAlone();
    if (changes[changes.length - 1] > width) throw new RangeError("a row is longer than the image is wide");
    for (let i = 0; i < changes.length; i += 2)
      for (let x = changes[i], end = changes[i + 1] ?? width; x < end; x++)
        bytes[y * rowBytes + (x >> 3)] |= 128 >> (x & 7);
  }
  return bytes;
}
