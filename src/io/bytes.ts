import { host } from "#host";
import { messageOf, quote, RasterbookError } from "../errors.ts";
import type { FileAddress } from "./host.ts";
import { request } from "./http.ts";

/** Reads a range of a file. Past the end the result is short. The result must not be changed. */
export type ReadBytes = (offset: number, length: number) => Promise<Uint8Array>;

export function openBytes({ at, name }: FileAddress): ReadBytes {
  if (typeof at !== "string") return blobBytes(at);
  return at.startsWith("file:") ? (offset, length) => host.readLocal(at, offset, length) : httpBytes(at, name);
}

const blobBytes =
  (blob: Blob): ReadBytes =>
  async (offset, length) =>
    new Uint8Array(await blob.slice(offset, offset + length).arrayBuffer());

function httpBytes(url: string, name: string): ReadBytes {
  /** Set once the server has shown that it ignores ranges. */
  let whole: ReadBytes | undefined;
  return async (offset, length) => {
    if (whole) return whole(offset, length);
    // Chromium's cache serves ranges of one file in turn, and can return one short when they overlap in time.
    const init = { headers: { Range: `bytes=${offset}-${offset + length - 1}` }, cache: "no-store" } as const;
    const response = await request(url, init, name);
    try {
      if (response.status === 416) return new Uint8Array();
      if (response.status === 206) return new Uint8Array(await response.arrayBuffer());
      whole = blobBytes(await response.blob());
    } catch (cause) {
      throw new RasterbookError("ReadError", `Cannot read ${quote(name)}: the reply broke off (${messageOf(cause)}).`);
    }
    return whole(offset, length);
  };
}

export async function readJson(url: string): Promise<unknown> {
  const bytes = url.startsWith("file:")
    ? await host.readLocal(url, 0, Infinity)
    : await (await request(url)).arrayBuffer();
  try {
    return JSON.parse(decodeText(new Uint8Array(bytes)));
  } catch (cause) {
    throw new RasterbookError("FormatError", `${quote(url)} is not JSON: ${messageOf(cause)}`, { cause });
  }
}

/** Text as editors save it: UTF-8, or UTF-16 with a byte-order mark. */
export function decodeText(bytes: Uint8Array): string {
  const mark = (bytes[0] << 8) | bytes[1];
  return new TextDecoder(mark === 0xfffe ? "utf-16le" : mark === 0xfeff ? "utf-16be" : "utf-8").decode(bytes);
}
