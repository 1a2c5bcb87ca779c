/* Lays out a little-endian TIFF directory. */

const FIELD_TYPES = {
  short: { code: 3, make: (values: number[]) => new Uint16Array(values) },
  long: { code: 4, make: (values: number[]) => new Uint32Array(values) },
  double: { code: 12, make: (values: number[]) => new Float64Array(values) },
  long8: { code: 16, make: (values: number[]) => BigUint64Array.from(values, BigInt) },
};
const ASCII = 2;

export type Field =
  [tag: number, type: keyof typeof FIELD_TYPES, values: number[]] | [tag: number, type: "ascii", text: string];

/** The bytes of a directory that starts at `offset`. If `more`, another follows straight after them. */
export function layOutDirectory(fields: Field[], offset: number, more: boolean, big: boolean): Uint8Array {
  const entries = fields
    .map(([tag, type, values]) => {
      const array = type === "ascii" ? new TextEncoder().encode(`${values}\0`) : FIELD_TYPES[type].make(values);
      const bytes = new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
      return { tag, code: type === "ascii" ? ASCII : FIELD_TYPES[type].code, count: array.length, bytes };
    })
    .sort((a, b) => a.tag - b.tag);
  const [word, lead] = big ? [8, 8] : [4, 2];
  const entrySize = 4 + 2 * word;
  const spilled = ({ bytes }: { bytes: Uint8Array }): number =>
    bytes.length > word ? bytes.length + (bytes.length & 1) : 0;
  let end = lead + entrySize * entries.length + word;
  const directory = new Uint8Array(entries.reduce((size, entry) => size + spilled(entry), end));
  const view = new DataView(directory.buffer);
  const setWord = (at: number, value: number): void =>
    big ? view.setBigUint64(at, BigInt(value), true) : view.setUint32(at, value, true);
  view.setUint16(0, entries.length, true);
  setWord(end - word, more ? offset + directory.length : 0);
  entries.forEach((entry, i) => {
    const at = lead + entrySize * i;
    view.setUint16(at, entry.tag, true);
    view.setUint16(at + 2, entry.code, true);
    setWord(at + 4, entry.count);
    if (spilled(entry)) setWord(at + 4 + word, offset + end);
    directory.set(entry.bytes, spilled(entry) ? end : at + 4 + word);
    end += spilled(entry);
  });
  return directory;
}
