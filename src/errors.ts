import { distance } from "fastest-levenshtein";

export type ErrorName =
  /** A call was given something that it cannot use. */
  | "ArgumentError"
  | "BandError"
  | "CatalogError"
  | "EmptyCollectionError"
  /** A file is damaged, or in a form that cannot be read. */
  | "FormatError"
  /** The work is past a stated limit. */
  | "LimitError"
  /** A module is missing or faulty, or does not fit among the others. */
  | "ModuleError"
  | "PlaceError"
  | "ReadError"
  | "WorkerError"
  | "WriteError";

/** A failure that the user can act on. Its `name` tells the kind. */
export class RasterbookError extends Error {
  constructor(
    override readonly name: ErrorName,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** Throws the remedy, if what failed is that WebAssembly got no memory. */
export function checkAddressSpace(cause: unknown): void {
  if (!/WebAssembly.*(out of memory|not allocate)/is.test(messageOf(cause))) return;
  const remedy = globalThis.process?.versions?.node
    ? "Under a limit on address space (ulimit -v), start Node with --disable-wasm-trap-handler, or put that in NODE_OPTIONS"
    : "Close other tabs, or use fewer workers";
  throw new RasterbookError("LimitError", `WebAssembly got no memory. ${remedy}.`, { cause });
}

/** A value as a message shows it. */
export function quote(value: unknown): string {
  let text: string;
  try {
    text = typeof value === "string" || typeof value === "object" ? JSON.stringify(value) : String(value);
  } catch {
    text = "an object";
  }
  return text.length > 200 ? `${text.slice(0, 199)}…` : text;
}

/** The few names that are a likely misspelling away from `given`, nearest first. */
export function nearest(given: string, names: Iterable<string>, most = 3): string[] {
  const wanted = given.toLowerCase();
  const reach = Math.max(1, Math.min(3, Math.floor(wanted.length / 3)));
  const near: [string, number][] = [];
  for (const name of names) {
    if (Math.abs(name.length - wanted.length) > reach) continue;
    const edits = distance(wanted, name.toLowerCase());
    if (edits <= reach) near.push([name, edits]);
  }
  return near
    .sort((a, b) => a[1] - b[1])
    .slice(0, most)
    .map(([name]) => name);
}

/** A sentence to append to a message, or nothing if there is no suggestion. */
export function didYouMean(names: string[]): string {
  return names.length === 0 ? "" : ` Did you mean ${names.map(quote).join(" or ")}?`;
}

/** `toLocaleString` would do, but its first call takes tens of milliseconds. */
const withCommas = (count: number): string => String(count).replace(/\B(?=(\d{3})+$)/g, ",");

export const plural = (count: number, noun: string): string => `${withCommas(count)} ${noun}${count === 1 ? "" : "s"}`;
