/* How values that are not maps show: as a table where that fits, and otherwise as text. */

import { inspect } from "loupe";
import type { SceneSummary } from "../builders/collection.ts";
import { describeModel, isModel, type Model } from "../definition/model.ts";
import { isPlainObject } from "../definition/params.ts";
import type { Accuracy } from "../engine/learning/accuracy.ts";
import { plural } from "../errors.ts";
import { h } from "../map/dom/dom.ts";
import { formatNumber, table } from "../map/dom/widgets.ts";

/** An output's content, by media type. */
export type Bundle = Record<string, string>;

export const MOST_ROWS = 200;
const WIDEST = 100;

const stylize = (text: string, kind: string): string => (kind === "number" && text === "+0" ? "0" : text);

/** One line if it is short, and otherwise a line for each property. */
export function describe(value: unknown, indent = ""): string {
  const line = inspect(value, { depth: 4, stylize, truncate: 20 * WIDEST });
  const open = isPlainObject(value) || (Array.isArray(value) && value.length <= 20 && value.every(isPlainObject));
  if (line.length <= WIDEST || !open || indent.length > 4)
    return inspect(value, { depth: 4, stylize, truncate: indent ? 2 * WIDEST : 20 * WIDEST });
  const entries = Object.entries(value).slice(0, MOST_ROWS);
  const lines = entries.map(
    ([key, inner]) => `${indent}  ${Array.isArray(value) ? "" : `${key}: `}${describe(inner, `${indent}  `)},\n`,
  );
  return Array.isArray(value) ? `[\n${lines.join("")}${indent}]` : `{\n${lines.join("")}${indent}}`;
}

function tableBundle(heads: string[], rows: string[][], caption?: string): Bundle {
  const shown = rows.slice(0, MOST_ROWS);
  const element = table(heads, shown);
  const note = [caption, shown.length < rows.length && `the first ${MOST_ROWS} of ${rows.length} rows`]
    .filter(Boolean)
    .join("; ");
  if (note) element.prepend(h("caption", {}, note));
  return { "text/html": element.outerHTML, "text/plain": [heads, ...shown].map((row) => row.join("\t")).join("\n") };
}

export function scenesBundle(scenes: SceneSummary[]): Bundle {
  const rows = scenes.map(({ id, date, cloudcover, bands }) => [
    id,
    date?.slice(0, 16).replace("T", " ") ?? "",
    cloudcover === undefined ? "unknown" : `${cloudcover.toFixed(1)}%`,
    bands.join(" "),
  ]);
  return tableBundle(["Scene", "Date (UTC)", "Cloud cover", "Bands"], rows, plural(scenes.length, "scene"));
}

export type FlatRow = Record<string, unknown>;

const isFlat = (row: unknown): row is FlatRow =>
  isPlainObject(row) &&
  Object.entries(row).every(([key, cell]) => cell === null || typeof cell !== "object" || key === "warnings");

export const isTable = (value: unknown): value is FlatRow[] =>
  Array.isArray(value) && value.length > 0 && value.every(isFlat);

export function headsOf(rows: FlatRow[]): string[] {
  const heads = new Set<string>();
  for (const row of rows) for (const head of Object.keys(row)) heads.add(head);
  return [...heads];
}

export const cellText = (cell: unknown): string =>
  typeof cell === "number" ? formatNumber(cell, Math.abs(cell) < 1000 ? 6 : 8) : String(cell ?? "");

export const isHistogram = (value: unknown): boolean =>
  [value].flat().length > 0 &&
  [value].flat().every((one) => isPlainObject(one) && Array.isArray(one.edges) && Array.isArray(one.counts));

const percent = (share: number | null): string => (share === null ? "" : `${(100 * share).toFixed(1)}%`);

function modelBundle(model: Model): Bundle {
  const { classes, outOfBagAccuracy, importance } = model;
  const samples = classes.reduce((sum, one) => sum + one.samples, 0);
  return tableBundle(
    ["Feature", "Importance"],
    Object.entries(importance)
      .sort((a, b) => b[1] - a[1])
      .map(([name, share]) => [name, percent(share)]),
    `${describeModel(model)}. Out of bag, ${percent(outOfBagAccuracy) || "an unknown share"} of ${plural(samples, "sample")} are right`,
  );
}

const isAccuracy = (value: unknown): value is Accuracy =>
  isPlainObject(value) && "kappa" in value && Array.isArray(value.matrix) && Array.isArray(value.classes);

const accuracyBundle = ({ classes, matrix, overall, kappa, count, warnings = [] }: Accuracy): Bundle =>
  tableBundle(
    ["Reference \\ map", ...classes.map(({ name }) => name), "Producer's"],
    [
      ...classes.map(({ name, producers }, i) => [name, ...matrix[i].map(String), percent(producers)]),
      ["User's", ...classes.map(({ users }) => percent(users)), ""],
    ],
    [
      `${percent(overall)} of ${plural(count, "pixel")} are right; kappa is ${kappa?.toFixed(3) ?? "undefined"}.`,
      ...warnings,
    ].join(" "),
  );

export function valueBundle(value: unknown): Bundle {
  if (isModel(value)) return modelBundle(value);
  if (isAccuracy(value)) return accuracyBundle(value);
  if (!isTable(value)) return { "text/plain": typeof value === "string" ? value : describe(value) };
  const heads = headsOf(value);
  return tableBundle(
    heads,
    value.map((row) => heads.map((head) => cellText(row[head]))),
  );
}
