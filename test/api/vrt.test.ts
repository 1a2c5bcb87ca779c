/* Where a VRT's sources are found, when they are read, and what is refused. test/peers compares pixels with GDAL's. */
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { inter, useFiles } from "../support/library.ts";
import { serveLogged } from "../support/server.ts";
import { readTiff, writeTiff } from "../support/tiff.ts";
import { source, vrtText } from "../support/vrt.ts";

const { at, written } = useFiles();
const tile = (name, ...values) => writeTiff(at(name), { width: 2, bands: [Uint8Array.from(values)] });
const valuesOf = async (file) => [...(await written(inter.loadLocalRaster(file))).bands[0]];
function vrt(name, ...content) {
  writeFileSync(at(name), vrtText(...content));
  return at(name);
}

mkdirSync(at("deep"));
tile("deep/é #1.tif", 1, 2);
tile("b.tif", 3, 4);
vrt("both.vrt", [source("deep/é #1.tif", 0), source("b.tif", 2)]);

test("it reads from a path, a link, an address, and Files that come together", async () => {
  const { url } = await serveLogged(at());
  symlinkSync(at("both.vrt"), at("deep/link.vrt"));
  const files = ["b.tif", "both.vrt", "deep/é #1.tif"].map(
    (name) => new File([readFileSync(at(name))], name.replace("deep/", "")),
  );
  const mixed = vrt("mixed.vrt", [source(at("deep/é #1.tif"), 0, 0), source(`/vsicurl/${url}b.tif`, 2, 0)]);
  for (const file of [at("both.vrt"), at("deep/link.vrt"), `${url}both.vrt`, files, mixed])
    expect(await valuesOf(file)).toEqual([1, 2, 3, 4]);
  await expect(valuesOf(files[1])).rejects.toThrow("Pass the VRT and its files together");
});

test("a changed source is read anew, under a nested VRT and on the web too", async () => {
  let version = 0;
  const { url } = await serveLogged(at(), (request, response) => {
    if (request.url.endsWith(".tif")) response.setHeader("ETag", `"${version}"`);
  });
  vrt("inner.vrt", [source("changing.tif", 0)]);
  vrt("outer.vrt", [source("inner.vrt", 2)]);
  for (version of [5, 6, 7]) {
    tile("changing.tif", version, 9);
    for (const file of [at("outer.vrt"), `${url}outer.vrt`]) expect(await valuesOf(file)).toEqual([0, 0, version, 9]);
  }
});

test("of 500 sources, only the first and those that are needed are opened", async () => {
  const { url, log } = await serveLogged(at());
  const names = Array.from({ length: 500 }, (_, i) => `part${i}.tif`);
  tile(names[300], 8, 9);
  const sources = names.map((name, i) => source(name, 256 * i));
  vrt("many.vrt", sources, 256 * 500);
  await inter.loadLocalRaster(`${url}many.vrt`).write(`${at("part.tif")}?&box=${256 * 300}:0:2:1`);
  const part = await readTiff(at("part.tif"));
  expect([...part.bands[0]]).toEqual([8, 9]);
  expect(log.filter(({ path }) => !/many|part(0|300)\./.test(path))).toEqual([]);
  await expect(valuesOf(`${url}many.vrt`)).rejects.toThrow(/part\d+\.tif.*404/);
});

test("on the web it leads to no local file", async () => {
  const { url } = await serveLogged(at());
  const local = pathToFileURL(at("b.tif")).href;
  for (const name of [at("b.tif"), local, `/vsicurl/${local}`, `/vsicurl?url=${local}`, "C:\\b.tif"])
    for (const relative of [0, 1]) {
      vrt("local.vrt", [source(name, 0, relative)]);
      await expect(valuesOf(`${url}local.vrt`)).rejects.toThrow(/is a local file|only \/vsicurl\/ is/);
    }
});

test("it may not refer to itself, even through another", async () => {
  vrt("ping.vrt", [source("pong.vrt", 0)]);
  vrt("pong.vrt", [source("ping.vrt", 0)]);
  for (const file of [vrt("self.vrt", [source("self.vrt", 0)]), at("ping.vrt")])
    await expect(valuesOf(file)).rejects.toThrow("may not refer to itself");
});

test.each([
  ["<VRTDataset ", '<VRTDataset subClass="VRTWarpedDataset" ', "the subclass VRTWarpedDataset"],
  ["<ComplexSource>", "<PixelFunctionType>sum</PixelFunctionType><ComplexSource>", "a pixel function (sum)"],
  [/ComplexSource/g, "KernelFilteredSource", "<KernelFilteredSource>"],
  ["Byte", "CInt16", "the type CInt16"],
  ["b.tif", "/vsizip/a.zip/b.tif", "only /vsicurl/ is"],
  ["b.tif", "gone.tif", "gone.tif"],
  ["<SourceBand>1", "<SourceBand>2", "band 2 is asked for, and it has 1 band"],
  ["</VRTDataset>", "", "its XML is damaged"],
])("with %s as %s it is refused by name", async (old, change, message) => {
  writeFileSync(at("odd.vrt"), vrtText([source("b.tif", 0)]).replace(old, change));
  await expect(valuesOf(at("odd.vrt"))).rejects.toThrow(message);
});
