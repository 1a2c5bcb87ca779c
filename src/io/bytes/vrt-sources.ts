/*
 * The files that a VRT draws on. Workers ask for each when they first need it, and the main thread finds it once for
 * all. Opening the VRT again checks the files that were used, and a change gives it a new key.
 */
import { host } from "#host";
import type { FileAddress } from "../../host/address.ts";
import { inTurns } from "../../runtime/concurrency.ts";
import { currentVersion } from "./ranges.ts";

/** By the key of the outermost VRT: how often its files have changed, and each by its location. */
const used = new Map<string, { changes: number; files: Map<string, Promise<FileAddress>> }>();

async function find(location: string, trusting: boolean): Promise<FileAddress> {
  const file = await host.locate(location, undefined);
  if (file.sidecars) return file;
  const version = await currentVersion({ ...file, url: file.at as string }, trusting);
  return { ...file, version, key: `${file.key} ${version}` };
}

export function findSource(root: string, location: string): Promise<FileAddress> {
  const record = used.get(root) ?? { changes: 0, files: new Map() };
  used.set(root, record);
  if (!record.files.has(location)) {
    const finding = find(location, false);
    record.files.set(location, finding);
    finding.catch(() => record.files.delete(location));
  }
  return record.files.get(location);
}

/** The address, with a key that follows what the file draws on. `blobs` are the file and those that were given with it. */
export async function withSources(file: FileAddress, trusting: boolean, blobs?: Blob[]): Promise<FileAddress> {
  const others = (blobs?.slice(1) ?? []) as File[];
  // In Node a File reaches a worker without its name.
  const beside = blobs && new Map(others.map((one) => [one.name, one]));
  const root = [file.key, ...others.map((one) => `${one.name} ${one.size} ${one.lastModified}`)].join("\n");
  const record = used.get(root);
  await inTurns([...(record?.files ?? [])], 12, async ([location, known]) => {
    const [before, now] = await Promise.all([known, find(location, trusting)].map((one) => one.catch(() => undefined)));
    if (record && before?.key !== now?.key && record.files.delete(location)) record.changes++;
  });
  return { ...file, root, beside, key: record?.changes ? `${root}\n${record.changes}` : root };
}
