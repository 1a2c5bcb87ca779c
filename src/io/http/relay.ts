/* How a worker reads files on the web, and finds those of a VRT: through the main thread. */
import { transfer } from "comlink";
import { type ErrorName, RasterbookError } from "../../errors.ts";
import type { ReadBytes } from "../bytes.ts";
import { buffersIn } from "../cache.ts";
import { findSource } from "../drawn-on.ts";
import type { FileAddress, Piece } from "../host.ts";
import { currentVersion, expectRanges, readRanges, type WebFile, type WebVersion } from "./ranges.ts";
import { HttpError } from "./request.ts";

/** An error's class does not survive the trip between threads, so ours travel as data. */
type Relayed<T> = { value: T } | { name: ErrorName; message: string; pause?: number };

async function relayed<T>(work: Promise<T>): Promise<Relayed<T>> {
  try {
    const value = await work;
    return transfer({ value }, [...buffersIn(value)]);
  } catch (error) {
    if (!(error instanceof RasterbookError)) throw error;
    return { name: error.name, message: error.message, pause: (error as HttpError).pause };
  }
}

function received<T>(reply: Relayed<T>): T {
  if ("value" in reply) return reply.value;
  const { name, message, pause } = reply;
  if (pause === undefined) throw new RasterbookError(name, message);
  throw Object.assign(new HttpError("", "", undefined, pause), { message });
}

export const relayApi = {
  version: (file: WebFile) => relayed(currentVersion(file, true)),
  read: (file: WebVersion, pieces: Piece[]) =>
    relayed(readRanges(file, pieces).then((parts) => parts.map((part) => part.slice()))),
  expect: async (file: WebVersion, pieces: Piece[]) => expectRanges(file, pieces),
  source: (root: string, location: string) => relayed(findSource(root, location)),
};

let relay = relayApi;

export function relayThrough(mainThread: typeof relayApi): void {
  relay = mainThread;
}

export const locateSource = async (root: string, location: string): Promise<FileAddress> =>
  received(await relay.source(root, location));

export function httpBytes(url: string, { name, tokens, version }: FileAddress): ReadBytes {
  let opened: Promise<WebVersion> | undefined;
  async function open(): Promise<WebVersion> {
    const file = { url, name, tokens };
    return { ...file, tag: version ?? received(await relay.version(file)) };
  }

  /** The reads of one task go together. A page's timers crawl while it is hidden, and a worker's do not. */
  let batch: { pieces: Piece[]; parts: Promise<Uint8Array[]> } | undefined;
  async function send(pieces: Piece[]): Promise<Uint8Array[]> {
    await new Promise((resolve) => setTimeout(resolve));
    batch = undefined;
    opened ??= open();
    return received(await relay.read(await opened, pieces));
  }

  const read: ReadBytes = async (offset, length) => {
    const pieces: Piece[] = batch?.pieces ?? [];
    batch ??= { pieces, parts: send(pieces) };
    const index = pieces.push({ offset, length }) - 1;
    return (await batch.parts)[index];
  };
  read.expect = (pieces) => void opened?.then((file) => relay.expect(file, pieces));
  return read;
}
