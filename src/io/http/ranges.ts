/* Reads a file on the web by ranges. Reads that are asked together and lie together become one request. */
import type { ReadBytes } from "../bytes.ts";
import type { FileAddress } from "../host.ts";
import { keepRanges, keepVersion, keptRanges, keptVersion, type Version } from "./kept.ts";
import { HttpError, type Reply } from "./request.ts";
import { signedRequest } from "./tokens.ts";

/** Fetching a gap this small costs less than another request. */
const WIDEST_GAP = 2 ** 13;
const LARGEST_MERGE = 2 ** 22;
/** How long a file is taken as unchanged, if its server does not say. */
const FRESH_SECONDS = 3600;

interface Wanted {
  offset: number;
  length: number;
  resolve(bytes: Uint8Array): void;
  reject(error: unknown): void;
}

// Chromium's own cache serves ranges of one file in turn, and can return one short when they overlap in time.
const rangeOf = (offset: number, length: number): RequestInit => ({
  headers: { Range: `bytes=${offset}-${offset + length - 1}` },
  cache: "no-store",
});

/** A page sees only the headers that a server exposes to it. */
function versionIn({ headers, status, body }: Reply): Version {
  const size = status === 200 ? body.size : headers.get("content-range")?.split("/")[1];
  const tag = [headers.get("etag")?.replace(/^W\//, "") ?? headers.get("last-modified"), size]
    .filter(Boolean)
    .join(" ");
  const control = headers.get("cache-control") ?? "";
  const seconds = /no-cache|no-store/.test(control) ? 0 : Number(/max-age=(\d+)/.exec(control)?.[1] ?? FRESH_SECONDS);
  return { tag, freshUntil: Date.now() + 1000 * seconds };
}

/** Asks the server for one byte, unless `trusting` and what was kept of the file is still fresh. */
export async function currentVersion({ at, name, tokens }: FileAddress, trusting: boolean): Promise<string> {
  const kept = trusting ? await keptVersion(at as string) : undefined;
  if (kept && kept.freshUntil > Date.now()) return kept.tag;
  const version = versionIn(await signedRequest(at as string, tokens, rangeOf(0, 1), name));
  await keepVersion(at as string, version);
  return version.tag;
}

export function httpBytes(url: string, address: FileAddress): ReadBytes {
  const { name, tokens } = address;
  /** Every reply must carry the same. */
  let tag = address.version;
  /** Set once the server has shown that it ignores ranges. */
  let whole: Blob | undefined;
  let batch: Wanted[] = [];

  async function fetchRange(offset: number, length: number): Promise<Blob> {
    if (whole) return whole.slice(offset, offset + length);
    const reply = await signedRequest(url, tokens, rangeOf(offset, length), name);
    const version = versionIn(reply);
    if (reply.status === 416 && (!tag || Number(tag.split(" ").at(-1)) <= offset || !/\d$/.test(tag)))
      return new Blob();
    if (tag === undefined) await keepVersion(url, version);
    tag ??= version.tag;
    if (version.tag !== tag) {
      await keepVersion(url, undefined);
      throw new HttpError(name, "it changed on the server while it was being read. Try again");
    }
    if (reply.status !== 206) {
      whole = reply.body;
      return fetchRange(offset, length);
    }
    const [first = offset, , size] = reply.headers.get("content-range")?.match(/\d+/g)?.map(Number) ?? [];
    if (first !== offset) throw new HttpError(name, "the server sent another range than was asked for");
    // Some servers send no more than so much at once.
    const got = reply.body.size;
    const more = got > 0 && got < length && offset + got < size;
    return more ? new Blob([reply.body, await fetchRange(offset + got, length - got)]) : reply.body;
  }

  const keyOf = ({ offset, length }: Wanted): string => `${url} ${tag} ${offset}+${length}`;

  async function fetchRun(run: Wanted[]): Promise<void> {
    const start = run[0].offset;
    const end = Math.max(...run.map(({ offset, length }) => offset + length));
    const bytes = new Uint8Array(await (await fetchRange(start, end - start)).arrayBuffer());
    const parts = run.map(({ offset, length }) => bytes.subarray(offset - start, offset - start + length));
    // With nothing to tell a change by, nothing is kept.
    if (tag) void keepRanges(run.map((wanted, i) => [keyOf(wanted), parts[i]]));
    for (const [i, { resolve }] of run.entries()) resolve(parts[i]);
  }

  async function serve(all: Wanted[]): Promise<void> {
    if (tag === undefined && (await keptVersion(url))) tag = await currentVersion(address, true);
    const kept = tag ? await keptRanges(all.map(keyOf)) : [];
    for (const [i, bytes] of kept.entries()) if (bytes) all[i].resolve(bytes);
    for (const run of mergeRanges(all.filter((_, i) => !kept[i]))) fetchRun(run).catch((error) => failAll(run, error));
  }

  return (offset, length) =>
    new Promise((resolve, reject) => {
      if (batch.push({ offset, length, resolve, reject }) > 1) return;
      setTimeout(() => {
        const all = batch;
        batch = [];
        serve(all).catch((error) => failAll(all, error));
      });
    });
}

function failAll(all: Wanted[], error: unknown): void {
  for (const { reject } of all) reject(error);
}

function mergeRanges(all: Wanted[]): Wanted[][] {
  const runs: Wanted[][] = [];
  let end = -Infinity;
  for (const wanted of all.toSorted((a, b) => a.offset - b.offset)) {
    const run = runs.at(-1);
    const joins =
      run && wanted.offset <= end + WIDEST_GAP && wanted.offset + wanted.length - run[0].offset <= LARGEST_MERGE;
    if (joins) run.push(wanted);
    else runs.push([wanted]);
    end = Math.max(joins ? end : 0, wanted.offset + wanted.length);
  }
  return runs;
}
