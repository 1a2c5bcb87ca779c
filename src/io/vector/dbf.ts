/* A Shapefile's attributes: a dBASE III table, with its text in UTF-8. */
import type { Samples } from "../../kernels/samples.ts";
import { viewOf } from "../bytes/read.ts";
import { distinctNames, type Features, type Field, utf8 } from "./table.ts";

const LONGEST_NAME = 10;
const WIDTHS = { integer: 11, real: 24, text: 80 };
const DECIMALS = 15;
const SPACE = 0x20;

/** The start of a text that takes at most `bytes`, cut between characters. */
function cut(text: string, bytes: number): string {
  return text.slice(0, new TextEncoder().encodeInto(text, new Uint8Array(bytes)).read);
}

/** A name keeps what tells it from its like: its band, and the digits at its end. */
function shorten(name: string, suffix: string): string {
  const plain = name
    .replace(/^SHAPE_/, "")
    .replace(/^STATS_Band(\d+)_/, "B$1_")
    .replace(/[^\p{L}\p{N}_]/gu, "_");
  const [, stem, digits] = /^(.*?)(\d{0,2})$/.exec(plain) as RegExpExecArray;
  return cut(stem, LONGEST_NAME - digits.length - suffix.length) + digits + suffix;
}

export const WIDEST_TEXT = 254;

const widthOf = ({ type, width = 0 }: Field): number => Math.min(WIDEST_TEXT, Math.max(width, WIDTHS[type]));

const recordSize = (fields: Field[]): number => fields.reduce((size, field) => size + widthOf(field), 1);

export const dbfNames = (fields: Field[]): string[] =>
  distinctNames(
    fields.map(({ name }) => name),
    shorten,
  );

export function dbfHead(fields: Field[], count: number): Uint8Array {
  const head = new Uint8Array(32 * (fields.length + 1) + 1);
  const view = viewOf(head);
  // The date is fixed, so that equal tables are equal files.
  head.set([3, 100, 1, 1]);
  view.setUint32(4, count, true);
  view.setUint16(8, head.length, true);
  view.setUint16(10, recordSize(fields), true);
  const names = dbfNames(fields);
  for (const [i, { type }] of fields.entries()) {
    head.set(utf8(names[i]), 32 * (i + 1));
    head.set(utf8(type === "text" ? "C" : "N"), 32 * (i + 1) + 11);
    head.set([widthOf(fields[i]), type === "real" ? DECIMALS : 0], 32 * (i + 1) + 16);
  }
  head[head.length - 1] = 0x0d;
  return head;
}

/** Each ends at `end` in its record. */
function setNumbers(bytes: Uint8Array, end: number, step: number, width: number, values: Samples): void {
  for (let row = 0; row < values.length; row++) {
    if (!Number.isFinite(values[row])) continue;
    let digits = String(values[row]);
    if (digits.length > width) digits = values[row].toExponential();
    for (let k = 0, at = row * step + end - digits.length; k < digits.length; k++) bytes[at + k] = digits.charCodeAt(k);
  }
}

export function dbfRecords(fields: Field[], { count, columns }: Features): Uint8Array {
  const step = recordSize(fields);
  const bytes = new Uint8Array(count * step).fill(SPACE);
  let at = 1;
  for (const [i, column] of columns.entries()) {
    const width = widthOf(fields[i]);
    if (!Array.isArray(column)) setNumbers(bytes, at + width, step, width, column);
    else for (const [row, text] of column.entries()) bytes.set(utf8(cut(text ?? "", width)), row * step + at);
    at += width;
  }
  return bytes;
}

export const dbfTail = (): Uint8Array => Uint8Array.of(0x1a);
