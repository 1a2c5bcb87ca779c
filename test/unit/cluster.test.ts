import { writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { expect, test } from "vitest";
import { localise } from "../../src/cluster/addresses.ts";
import { Parcel } from "../../src/cluster/parcel.ts";
import { host } from "../../src/host/node/host.ts";
import { openBytes } from "../../src/io/bytes/read.ts";
import { useScratch } from "../support/tiff.ts";

const at = useScratch();

async function readOn(machine, file) {
  await localise([file], { versions: {} }, { machine, sample: "file:///the/client/sample/" }, []);
  return new TextDecoder().decode(await openBytes(file)(0, 6));
}

test("a worker on another machine reads its own copy of a file, if that has the size of the client's", async () => {
  writeFileSync(at("image"), "pixels");
  const ofClient = (size, name = "image") => ({ name, key: name, at: host.toUrl(at(name)), version: `${size} 1 1` });
  expect(await readOn("the client", ofClient(6))).toBe("pixels");
  await expect(readOn("the client", ofClient(7))).rejects.toThrow("has another file under");
  await expect(readOn("the client", ofClient(6, "absent"))).rejects.toThrow("Every worker needs it");
  await expect(readOn(hostname(), ofClient(6))).rejects.toThrow("it changed");
});

test("a parcel gives each reader its own copy of what was put last", () => {
  const value = { labels: Uint32Array.of(1, 2, 3).subarray(1), none: undefined, limit: Infinity };
  const writer = new Parcel(at("parcel"));
  for (const [key, one] of [
    ["a", 1],
    ["é", value],
    ["a", undefined],
  ])
    writer.put(key, one);
  const reader = new Parcel(at("parcel"));
  reader.get("é").labels.fill(0);
  expect([reader.get("é"), reader.get("a")]).toEqual([value, undefined]);
  expect(() => reader.get("b")).toThrow('"b"');
});
