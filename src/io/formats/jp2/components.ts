/*
 * The codec hands over only images of one or three components. A JP2 file may map its codestream's components to
 * other channels, so one is made around the codestream, with just the components that are wanted.
 */

const bigEndian = (value: number, count: number): number[] =>
  Array.from({ length: count }, (_, i) => (value >>> (8 * (count - 1 - i))) & 255);

const lettersOf = (text: string): number[] => Array.from(text, (letter) => letter.charCodeAt(0));

const box = (type: string, ...parts: number[][]): number[] => [
  ...bigEndian(8 + parts.flat().length, 4),
  ...lettersOf(type),
  ...parts.flat(),
];

/** All that comes before a codestream of `count` components, for the `wanted` to come out with the given depth. */
export function boxesFor(width: number, height: number, count: number, wanted: number[], depth: number): Uint8Array {
  const header = [
    box("ihdr", bigEndian(height, 4), bigEndian(width, 4), bigEndian(count, 2), [depth, 7, 0, 0]),
    box("colr", [1, 0, 0], bigEndian(wanted.length === 1 ? 17 : 16, 4)),
    // A mapping needs a palette, even if no channel goes through it.
    box(
      "pclr",
      [0, 1, wanted.length],
      wanted.map(() => depth),
      wanted.flatMap(() => bigEndian(0, ((depth & 127) >> 3) + 1)),
    ),
    box("cmap", ...wanted.map((component) => [...bigEndian(component, 2), 0, 0])),
  ];
  return Uint8Array.from([
    ...box("jP  ", [13, 10, 135, 10]),
    ...box("ftyp", lettersOf("jp2 \0\0\0\0jp2 ")),
    ...box("jp2h", ...header),
    ...lettersOf("\0\0\0\0jp2c"),
  ]);
}

/** Segments for the end of the main header, which quantise each other component to no bits, so that none is decoded. */
export function silencing(count: number, needed: (component: number) => boolean): Uint8Array {
  const size = count > 256 ? 2 : 1;
  const segments = Array.from({ length: count }, (_, component) =>
    needed(component) ? [] : [0xff, 0x5d, 0, 5 + size, ...bigEndian(component, size), 1, 0, 0],
  );
  return Uint8Array.from(segments.flat());
}
