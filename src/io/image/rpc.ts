/* Sensor models as files hold them: a TIFF tag, .RPB, _RPC.TXT, .geom, DIMAP, and GDAL's metadata. */

import { LINE, type Rpc, SAMPLE } from "../../crs/rpc.ts";
import { quote } from "../../errors.ts";
import { parseNumber, plainText } from "./text.ts";

const AXES = ["LINE", "SAMP", "LAT", "LONG", "HEIGHT"];
const CUBICS = ["LINE_NUM_COEFF", "LINE_DEN_COEFF", "SAMP_NUM_COEFF", "SAMP_DEN_COEFF"];
const TERMS = 20;
/** The tag starts with two estimates of the error. */
const UNKNOWN_ERRORS = [-1, -1];

export function rpcFromTag(values: number[]): Rpc | undefined {
  if (values.length !== 12 + 4 * TERMS) return undefined;
  const cubics = CUBICS.map((_, i) => values.slice(12 + i * TERMS, 12 + (i + 1) * TERMS));
  return { offsets: values.slice(2, 7), scales: values.slice(7, 12), cubics };
}

export const rpcToTag = ({ offsets, scales, cubics }: Rpc): number[] => [
  ...UNKNOWN_ERRORS,
  ...offsets,
  ...scales,
  ...cubics.flat(),
];

/** Under GDAL's names. */
export const rpcItems = ({ offsets, scales, cubics }: Rpc): [name: string, values: number[]][] => [
  ...AXES.map((axis, i): [string, number[]] => [`${axis}_OFF`, [offsets[i]]]),
  ...AXES.map((axis, i): [string, number[]] => [`${axis}_SCALE`, [scales[i]]]),
  ...CUBICS.map((name, i): [string, number[]] => [name, cubics[i]]),
];

export function formatGeom(rpc: Rpc): string {
  const lines = rpcItems(rpc).flatMap(([name, values]) =>
    values.map(
      (value, k) => `${name.toLowerCase()}${values.length > 1 ? `_${String(k).padStart(2, "0")}` : ""}:  ${value}`,
    ),
  );
  return `${[...lines, "polynomial_format:  B", "type:  ossimRpcModel"].join("\n")}\n`;
}

/** The formats spell the same names in several ways. This gives "LINEOFF", "SAMPNUMCOEF" or "SAMPNUMCOEF7". */
const plainName = (name: string): string =>
  name
    .toUpperCase()
    .replaceAll("_", "")
    .replace("OFFSET", "OFF")
    .replace(/COEFF?(0(?=\d))?/, "COEF");

function entriesOf(text: string): Map<string, string> {
  const found = /^\s*</.test(text)
    ? // DIMAP's direct model leads from the image to the ground, under the same names.
      text
        .replace(/<(Direct_Model|ImagetoGround_Values)>.*?<\/\1>/is, "")
        .matchAll(/<(?:MDI key=")?(\w+)"?>([^<]*)<\//g)
    : text.matchAll(/^[ \t]*(\w+)[ \t]*[:=][ \t]*(\s*\([^)]*\)|[^;\r\n]*)/gm);
  const entries = new Map<string, string>();
  // DIMAP may go on with models of parts of the image.
  for (const [, name, value] of found) if (!entries.has(plainName(name))) entries.set(plainName(name), value.trim());
  return entries;
}

/** Told by content. Nothing if the text has no part of a model. `whole` is set if the model is known to be of a whole product. */
export function parseRpc(given: string): { rpc: Rpc; whole: boolean } | undefined {
  const text = plainText(given);
  const entries = entriesOf(text);
  if (![...entries.keys()].some((name) => /^(LINE|SAMP)(OFF|NUMCOEF)/.test(name))) return undefined;
  if (
    /^A|RPC00A/.test(entries.get("POLYNOMIALFORMAT") ?? entries.get("SPECID") ?? "") ||
    /RPC00A/.test(entries.get("SPECID") ?? "")
  )
    throw new Error("its polynomials are in the order RPC00A, and only RPC00B is read");
  function read(name: string, word = entries.get(plainName(name))?.replace(/\s+(pixel|degree|meter)s?$/i, "")): number {
    if (word === undefined) throw new Error(`its sensor model has no ${name}`);
    const value = parseNumber(word);
    if (Number.isFinite(value)) return value;
    throw new Error(`its ${name} is ${quote(word)}, which is not a number`);
  }
  const cubics = CUBICS.map((name) => {
    const list = entries
      .get(plainName(name))
      ?.split(/[\s,()]+/)
      .filter(Boolean);
    if (list && list.length !== TERMS) throw new Error(`its ${name} has ${list.length} numbers, and needs ${TERMS}`);
    const first = entries.has(plainName(`${name}_0`)) ? 0 : 1;
    return Array.from({ length: TERMS }, (_, k) => (list ? read(name, list[k]) : read(`${name}_${first + k}`)));
  });
  const [offsets, scales] = ["OFF", "SCALE"].map((what) => AXES.map((axis) => read(`${axis}_${what}`)));
  const isDimap = text.includes("<Dimap_Document");
  // DIMAP 2 counts pixels from 1, and DIMAP 3 from 0.
  if (isDimap && !text.includes("<GroundtoImage_Values")) for (const axis of [LINE, SAMPLE]) offsets[axis]--;
  return { rpc: { offsets, scales, cubics }, whole: isDimap || entries.has("POLYNOMIALFORMAT") };
}
