/* A Shapefile's attributes: a dBASE III table, with its text in UTF-8. */
import { viewOf } from "../bytes.ts";
import { distinctNames, type Feature, type Field, utf8 } from "./table.ts";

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

const recordSize = (fields: Field[]): number => fields.reduce((size, { type }) => size + WIDTHS[type], 1);

export function dbfHead(fields: Field[], count: number): Uint8Array {
  const head = new Uint8Array(32 * (fields.length + 1) + 1);
  const view = viewOf(head);
  // The date is fixed, so that equal tables are equal files.
  head.set([3, 100, 1, 1]);
  view.setUint32(4, count, true);
  view.setUint16(8, head.length, true);
  view.setUint16(10, recordSize(fields), true);
  const names = distinctNames(
    fields.map(({ name }) => name),
    shorten,
  );
  for (const [i, { type }] of fields.entries()) {
    head.set(utf8(names[i]), 32 * (i + 1));
    head.set(utf8(type === "text" ? "C" : "N"), 32 * (i + 1) + 11);
    head.set([WIDTHS[type], type === "real" ? DECIMALS : 0], 32 * (i + 1) + 16);
  }
  head[head.length - 1] = 0x0d;
  return head;
}

export function dbfRecords(fields: Field[], features: Feature[]): Uint8Array {
  const bytes = new Uint8Array(features.length * recordSize(fields)).fill(SPACE);
  let at = 0;
  const widths = fields.map(({ type }) => WIDTHS[type]);
  for (let row = 0; row < features.length; row++) {
    at++;
    for (let i = 0; i < fields.length; i++) {
      const value = features[row].values[i];
      const width = widths[i];
      if (typeof value === "string") bytes.set(utf8(cut(value, width)), at);
      at += width;
      if (typeof value !== "number") continue;
      let digits = String(value);
      if (digits.length > width) digits = value.toExponential();
      for (let k = 0; k < digits.length; k++) bytes[at - digits.length + k] = digits.charCodeAt(k);
    }
  }
  return bytes;
}

export const dbfTail = (): Uint8Array => Uint8Array.of(0x1a);
