/* Lays out a little-endian TIFF directory. */

const FIELD_TYPES = {
  ascii: { code: 2, array: Uint8Array },
  short: { code: 3, array: Uint16Array },
  long: { code: 4, array: Uint32Array },
  double: { code: 12, array: Float64Array },
} as const;

export type Field =
  [tag: number, type: "short" | "long" | "double", values: number[]] | [tag: number, type: "ascii", text: string];

/** The bytes of a directory that starts at `offset`. If `more`, another follows straight after them. */
export function layOutDirectory(fields: Field[], offset: number, more: boolean): Uint8Array {
  const entries = fields
    .map(([tag, type, values]) => {
      const array = type === "ascii" ? new TextEncoder().encode(`${values}\0`) : new FIELD_TYPES[type].array(values);
      const bytes = new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
      return { tag, code: FIELD_TYPES[type].code, count: array.length, bytes };
    })
    .sort((a, b) => a.tag - b.tag);
  const spilled = ({ bytes }: { bytes: Uint8Array }): number =>
    bytes.length > 4 ? bytes.length + (bytes.length & 1) : 0;
  let end = 2 + 12 * entries.length + 4;
  const directory = new Uint8Array(entries.reduce((size, entry) => size + spilled(entry), end));
  const view = new DataView(directory.buffer);
  view.setUint16(0, entries.length, true);
  view.setUint32(end - 4, more ? offset + directory.length : 0, true);
  entries.forEach((entry, i) => {
    const at = 2 + 12 * i;
    view.setUint16(at, entry.tag, true);
    view.setUint16(at + 2, entry.code, true);
    view.setUint32(at + 4, entry.count, true);
    if (spilled(entry)) view.setUint32(at + 8, offset + end, true);
    directory.set(entry.bytes, spilled(entry) ? end : at + 8);
    end += spilled(entry);
  });
  return directory;
}
