/* Points in a table, as spreadsheets save it: with any separator, decimal mark and encoding. */
import { dsvFormat } from "d3-dsv";
import { quote } from "../../errors.ts";
import { POINT } from "../../kernels/shapes/parts.ts";
import { ShapesBuilder } from "../../kernels/shapes/shapes.ts";
import { decodeText } from "../bytes/read.ts";
import { distinctNames } from "../vector/table.ts";
import { decoderFor, type Read, type Value, type VectorReading, type Warn } from "./table.ts";

/** The names of each axis: those that mean degrees, and those that may not. */
const AXES = {
  x: [/^(lon|lng|long|longitude|longitud|lange|langengrad)$/, /^(x|xcoord|east|easting|ostwert|rechtswert)$/],
  y: [/^(lat|latitude|latitud|breite|breitengrad)$/, /^(y|ycoord|north|northing|nordwert|hochwert)$/],
};
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const MISSING = /^(|NA|N\/A|NaN|null|#(N\/A|[A-Z/0]+[!?]))$/i;
/** A code with leading zeros, or with more digits than a number holds. */
const CODE = /^[+-]?(0\d|\d{16,}$)/;

/** In a column with such a word in its name, 1.10 and 1E5 are not numbers. */
const NAMES_CODES = /^(id|code|key|ref|no|nr|zip|phone|tel|parcel|plot)$/;

const wordsOf = (name: string): string[] =>
  name
    .normalize("NFD")
    .replace(/\p{M}/gu, "")
    .replace(/(?<=[a-z])(?=[A-Z])/g, " ")
    .toLowerCase()
    .match(/[a-z]+/g) ?? [];

/** A whole name outranks a word in one. `stated` is false if the name leaves the CRS open. */
function findAxis(names: string[], axis: "x" | "y", given: string | undefined): { index: number; stated: boolean } {
  const advice = `Name its columns with { x, y }. They are ${names.map(quote).join(", ")}`;
  const meansDegrees = (name: string): boolean => wordsOf(name).some((word) => AXES[axis][0].test(word));
  if (given !== undefined) {
    if (!names.includes(given)) throw new Error(`it has no column ${quote(given)}. ${advice}`);
    return { index: names.indexOf(given), stated: meansDegrees(given) };
  }
  const what = axis === "x" ? "longitude or x" : "latitude or y";
  for (const whole of [true, false]) {
    for (const pattern of AXES[axis]) {
      const fits = names.filter((name) =>
        (whole ? [wordsOf(name).join("")] : wordsOf(name)).some((word) => pattern.test(word)),
      );
      if (fits.length > 1) throw new Error(`${fits.map(quote).join(" and ")} could each be the ${what}. ${advice}`);
      if (fits.length === 1) return { index: names.indexOf(fits[0]), stated: meansDegrees(fits[0]) };
    }
  }
  throw new Error(`no column is named as the ${what}. ${advice}`);
}

/** The header is among so many rows, below any titles. */
const MOST_TITLES = 12;

/** How much a row looks like the header: it names both axes, and has many cells. */
function fitness(row: string[], { x, y }: VectorReading): number {
  const names = (axis: "x" | "y", given?: string) => (cell: string) =>
    given === undefined
      ? wordsOf(cell).some((word) => AXES[axis].some((pattern) => pattern.test(word)))
      : cell.trim() === given;
  const [across, up] = [row.findIndex(names("x", x)), row.findLastIndex(names("y", y))];
  return (across >= 0 && up >= 0 && across !== up ? 1e6 : 0) + row.filter((cell) => cell.trim() !== "").length;
}

const bestOf = <T>(all: T[], score: (one: T) => number): T =>
  all.reduce((best, one) => (score(one) > score(best) ? one : best), all[0]);

/** From the header on, by the separator that gives the best one. `lines` has each row's number in a spreadsheet. */
function splitRows(given: string, reading: VectorReading): { rows: string[][]; lines: number[]; separator: string } {
  const [line, stated] = /^"?sep=(.)"?[\r\n]+/i.exec(given) ?? [""];
  const text = given.slice(line.length).replace(/\p{Cc}+$/u, "");
  const score = (row: string[] = []): number => fitness(row, reading);
  const headerIn = (rows: string[][]): string[] =>
    rows.slice(0, MOST_TITLES).find((row) => score(row) >= 1e6) ?? bestOf(rows.slice(0, MOST_TITLES), score);
  const separator =
    stated ?? bestOf(["\t", ";", ",", "|"], (one) => score(headerIn(dsvFormat(one).parseRows(text.slice(0, 2 ** 16)))));
  // Spaces before a quote would make it part of the text.
  const tidy = text.replace(/"(?:[^"]|"")*"|([,;|]) +(?=")/g, (all, before) => (before === separator ? before : all));
  const all = dsvFormat(separator).parseRows(tidy);
  const hasSwallowed = (row: string[], i: number): boolean =>
    row.some(
      (cell) =>
        /[\r\n]/.test(cell) &&
        (separator === "\t"
          ? cell.includes("\t")
          : i === all.length - 1 && !text.includes('"', text.lastIndexOf("\n"))),
    );
  const open = all.findIndex(hasSwallowed);
  if (open >= 0) throw new Error(`row ${open + 1} has a quotation mark that is not closed`);
  const first = all.indexOf(headerIn(all));
  const lines = [...all.keys()].filter((i) => i >= first && all[i].some((cell) => cell.trim() !== ""));
  return { rows: lines.map((i) => all[i]), lines: lines.map((i) => i + 1), separator };
}

/** Numbers, if all the cells are. Thousands may be marked, unless 1.234 or 1,234 could be either. */
function typed(given: string[], decimalComma: boolean, doubt: (row: number) => void): Value[] {
  const cells = given.map((cell) => cell.trim());
  const [mark, other] = decimalComma ? [",", "."] : [".", ","];
  const hasDecimals = cells.some((cell) => cell.includes(mark));
  const grouped = new RegExp(`^[+-]?[1-9]\\d{0,2}([${other} ']\\d{3})+([${mark}]\\d*)?$`);
  const plain = cells.map((cell) => {
    const own = cell.normalize("NFKC").replace("−", "-");
    if (!grouped.test(own)) return own.replace(mark, ".");
    return hasDecimals || own.split(other).length !== 2
      ? own.replace(/[^-\d]/g, (sign) => (sign === mark ? "." : ""))
      : "unsure";
  });
  const stated = plain.filter((cell) => !MISSING.test(cell));
  const isText = (cell: string): boolean => !MISSING.test(cell) && !NUMBER.test(cell);
  const texts = stated.filter(isText).length;
  if (stated.length > 0 && texts === 0 && !stated.some((cell) => CODE.test(cell)))
    return plain.map((cell) => (MISSING.test(cell) ? null : Number(cell)));
  if (texts > 0 && (2 * texts < stated.length || plain.includes("unsure"))) doubt(plain.findIndex(isText));
  return cells.map((cell) => cell || null);
}

const holdsCodes = (name: string, cells: string[]): boolean =>
  NAMES_CODES.test(wordsOf(name).at(-1) ?? "") &&
  cells.some((cell) => NUMBER.test(cell.trim()) && String(Number(cell)) !== cell.trim());

export function readCsv(bytes: Uint8Array, reading: VectorReading, warn: Warn): Read {
  const text = reading.encoding ? decoderFor(reading.encoding)(bytes) : decodeText(bytes, "windows-1252");
  if (text.includes("\0")) throw new Error("it is not text, or is UTF-16 with no byte-order mark");
  const { rows: all, lines, separator } = splitRows(text, reading);
  if (all.length === 0) throw new Error("it is empty");
  const [head, rows] = [all[0].map((name) => name.trim()), all.slice(1)];
  const long = rows.findIndex((row) => row.slice(head.length).some((cell) => cell.trim() !== ""));
  if (long >= 0)
    throw new Error(`row ${lines[long + 1]} has ${rows[long].length} cells, but there are ${head.length} columns`);
  const names = distinctNames(head.map((name, i) => name || `column${i + 1}`));
  const cellsAt = (index: number): string[] => rows.map((row) => row[index] ?? "");
  const axes = (["x", "y"] as const).map((axis) => findAxis(names, axis, reading[axis]));
  const [xs, ys] = axes.map(({ index }) =>
    cellsAt(index).map((cell, row) => {
      const plain = cell.replace(/[\s°]/g, "").replace(",", ".").replace("−", "-");
      if (MISSING.test(plain) || NUMBER.test(plain)) return MISSING.test(plain) ? null : Number(plain);
      throw new Error(
        `row ${lines[row + 1]} has ${quote(cell)} for ${quote(names[index])}, which is not a decimal number`,
      );
    }),
  );
  for (const [k, { index }] of axes.entries())
    if (/^(w|west|s|south)$/.test(wordsOf(names[index]).at(-1) ?? "") && [xs, ys][k].some((value) => Number(value) > 0))
      warn(`has positive numbers in ${quote(names[index])}, which are taken as ${k === 0 ? "east" : "north"}`);
  const builder = new ShapesBuilder();
  for (const [i, x] of xs.entries()) {
    if (x !== null && ys[i] !== null) builder.part(POINT, [[x, ys[i]]]);
    builder.endFeature();
  }
  const coordinates = axes.flatMap(({ index }) => cellsAt(index)).join("");
  const decimalComma = coordinates.includes(",") || (separator === ";" && !coordinates.includes("."));
  const valuesAt = (i: number): Value[] =>
    i === axes[0].index
      ? xs
      : i === axes[1].index
        ? ys
        : holdsCodes(names[i], cellsAt(i))
          ? cellsAt(i).map((cell) => cell.trim() || null)
          : typed(cellsAt(i), decimalComma, (row) =>
              warn(
                `has ${quote(rows[row][i])} in row ${lines[row + 1]}, which is not surely a number, so ${quote(names[i])} is text`,
              ),
            );
  const columns = names
    .map((name, i) => ({ name, values: valuesAt(i) }))
    .filter(({ values }, i) => head[i] || values.some((one) => one !== null));
  return { shapes: builder.finish(), columns, crs: "EPSG:4326", guessed: !axes.every(({ stated }) => stated) };
}
