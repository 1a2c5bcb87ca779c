/* A Shapefile's attributes. */
import { viewOf } from "../bytes/read.ts";
import { distinctNames } from "../vector/table.ts";
import { type Column, decoderFor, type Value } from "./table.ts";

const DELETED = 0x2a;
/** The code pages that a table's "language driver" byte names. */
const DRIVERS: Record<number, number> = {
  1: 437,
  2: 850,
  19: 932,
  38: 866,
  77: 936,
  78: 949,
  79: 950,
  80: 874,
  100: 852,
  101: 866,
  120: 950,
  121: 949,
  122: 936,
  123: 932,
  124: 874,
  125: 1255,
  126: 1256,
  200: 1250,
  201: 1251,
  202: 1254,
  203: 1253,
  204: 1257,
};
const PAGES: Record<string, string> = {
  866: "ibm866",
  932: "shift_jis",
  936: "gbk",
  949: "euc-kr",
  950: "big5",
  65001: "utf-8",
};

/** A `.cpg` may say "UTF-8", "1252", "ANSI 1252", "CP1252", "88591" or "ISO-8859-1". */
function encodingNamed(name: string): string {
  const [, part] = /^(?:ISO)?[-_ ]?8859[-_ ]?(\d+)$/i.exec(name) ?? [];
  const [, page] = /^(?:ANSI|OEM|CP|windows)?[- ]?(\d+)$/i.exec(name) ?? [];
  return part ? `iso-8859-${part}` : page ? (PAGES[page] ?? `windows-${page}`) : name;
}

function isUtf8(bytes: Uint8Array): boolean {
  try {
    // A field may be cut within its last character.
    new TextDecoder("utf-8", { fatal: true }).decode(
      bytes.filter((byte) => byte !== 0x20),
      { stream: true },
    );
    return true;
  } catch {
    return false;
  }
}

function valueIn(type: string, text: string): Value {
  if (type === "C") return text.trimEnd() || null;
  const word = text.trim();
  if (type === "L") return /^[ty]/i.test(word) ? true : /^[fn]/i.test(word) ? false : null;
  if (type === "D") return /^(?!0{8})\d{8}$/.test(word) ? word.replace(/(....)(..)/, "$1-$2-") : null;
  if (type !== "N" && type !== "F") return word || null;
  const number = word === "" ? Number.NaN : Number(word.replace(",", "."));
  return Number.isNaN(number) ? null : /^-?\d+$/.test(word) && !Number.isSafeInteger(number) ? word : number;
}

/** Text with no stated encoding is UTF-8 if it can be, and otherwise Latin-1. `kept` lists the records that are not deleted. */
export function readDbase(
  bytes: Uint8Array,
  stated: string | undefined,
  warn: (message: string) => void,
): { columns: Column[]; kept: number[]; count: number } {
  if (bytes.length < 32) throw new Error("its .dbf is cut short");
  const view = viewOf(bytes);
  const [count, start, size] = [view.getUint32(4, true), view.getUint16(8, true), view.getUint16(10, true)];
  if (start + count * size > bytes.length) throw new Error(`its .dbf is cut short: it should have ${count} records`);
  const named = stated?.trim() && !/^(system|ansi|LDID.*)$/i.test(stated.trim()) ? stated.trim() : undefined;
  const page = DRIVERS[bytes[29]];
  const isDos = !named && [437, 850, 852].includes(page);
  const body = bytes.subarray(start, start + count * size);
  if (isDos && body.some((byte) => byte > 127))
    warn(`has text in the DOS code page ${page}, whose accents may be wrong`);
  const decode = decoderFor(encodingNamed(named ?? (page && !isDos ? String(page) : isUtf8(body) ? "utf-8" : "1252")));
  const textAt = (from: number, length: number): string => {
    let text = "";
    for (let i = from; i < from + length && bytes[i] !== 0; i++) {
      if (bytes[i] > 127) return decode(bytes.subarray(from, from + length)).split("\0")[0];
      text += String.fromCharCode(bytes[i]);
    }
    return text;
  };
  const kept = Array.from({ length: count }, (_, i) => i).filter((i) => bytes[start + i * size] !== DELETED);
  const columns: Column[] = [];
  for (let at = 32, offset = 1; at + 32 <= start && bytes[at] !== 0x0d; offset += bytes[at + 16], at += 32) {
    const type = String.fromCharCode(bytes[at + 11]);
    const values = kept.map((i) => valueIn(type, textAt(start + i * size + offset, bytes[at + 16])));
    columns.push({ name: textAt(at, 11).trim(), values });
  }
  const names = distinctNames(columns.map(({ name }) => name));
  return { columns: columns.map(({ values }, i) => ({ name: names[i], values })), kept, count };
}
