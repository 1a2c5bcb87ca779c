/* Units of length. */

/** EPSG's code, the metres in one, and its names: GDAL's first, then PROJ's and others. */
const LENGTHS: [code: number, metres: number, ...names: string[]][] = [
  [9001, 1, "metre", "m", "meter"],
  [9002, 0.3048, "foot", "ft", "feet", "international foot", "international feet", "foot_intl"],
  [9003, 1200 / 3937, "US survey foot", "us-ft", "foot_us", "US survey feet", "US foot", "US feet", "survey feet"],
  [9005, 0.3047972654, "Clarke's foot"],
  [9014, 1.8288, "fathom", "fath"],
  [9030, 1852, "nautical mile", "kmi"],
  [9036, 1000, "kilometre", "km", "kilometer"],
  [9093, 1609.344, "Statute mile", "mi"],
  [9095, 0.3048007491, "British foot (1936)"],
  [9096, 0.9144, "yard", "yd"],
  [9097, 20.1168, "chain", "ch"],
  [9098, 0.201168, "link"],
  [9084, 0.91439523, "Indian yard", "ind-yd"],
  [9031, 1.0000135965, "German legal metre"],
  [9037, 0.9143917962, "Clarke's yard"],
  [9039, 0.201166195164, "Clarke's link"],
  [9040, 0.914398414616, "British yard (Sears 1922)"],
  [9041, 0.3047994715387, "British foot (Sears 1922)"],
  [9042, 20.11676512155, "British chain (Sears 1922)"],
  [9062, 20.11678249438, "British chain (Benoit 1895 B)"],
  [9094, 0.3047997101815, "Gold Coast foot"],
  [9301, 20.116756, "British chain (Sears 1922 truncated)"],
  [1025, 0.001, "millimetre", "mm", "millimeter"],
  [1033, 0.01, "centimetre", "cm", "centimeter"],
  [0, 0.1, "decimetre", "dm", "decimeter"],
  [0, 0.0254, "inch", "in", "inches"],
  [0, 3600 / 3937, "US survey yard", "us-yd"],
];

const plain = (name: string): string =>
  name
    .toLowerCase()
    .replace(/^ft.?us$/, "usft")
    .replace(/[^a-z0-9]|s$/g, "");

/** Nothing if the name or code is of no length that we know. */
export function metresIn(unit: string | number | undefined): number | undefined {
  if (!unit) return undefined;
  const found = LENGTHS.find(([code, , ...names]) =>
    typeof unit === "number" ? code === unit : names.some((name) => plain(name) === plain(unit)),
  );
  return found?.[1];
}

export const nameOfLength = (metres: number | undefined): string | undefined =>
  LENGTHS.find(([, size]) => Math.abs(size / Number(metres) - 1) < 1e-7)?.[2];
