import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { expectAgreement } from "../support/agreement.ts";
import { useBrowser } from "../support/browser.ts";
import { inter, useFiles } from "../support/library.ts";
import { downloaded } from "../support/notebook.ts";
import { data } from "../support/peers.ts";
import { differences, readTiff } from "../support/tiff.ts";

const { at, written } = useFiles();
const { openLibrary } = useBrowser(() => data("formats"));
const FILES = readdirSync(data("formats"), { recursive: true }).filter((name) => /\.(tiff?|png|jp2|ovr)$/.test(name));

/** JPEG whose bands are stored as they are goes through another inverse transform than libjpeg's. */
const LOSSY = { "cogeotiff/cog.tiff": 3, "rasterio/alpha.tif": 3 };
/** Comparing all its 419 million pixels takes minutes, so kinds.test.ts compares a part of each level. `EVERY_PIXEL=1` takes it here too. */
const TOO_LARGE = "cogeotiff/sparse.tiff";

test.each(FILES.filter((name) => process.env.EVERY_PIXEL || name !== TOO_LARGE))(
  "%s agrees with GDAL in values, mask and corners",
  (name) => expectAgreement(data("formats", name), at("copy.tif"), { lossy: LOSSY[name] }),
);

test.each(["otb/ROI_QB_MUL_4.tif", "otb/QB_Suburb.png", "elevation/srtm/N44E005.hgt"])("%s agrees with GDAL", (name) =>
  expectAgreement(data(name), at("copy.tif")),
);

test("an impossible control point leaves an image in pixel coordinates, with a warning", async () => {
  const { warnings } = await inter.loadLocalRaster(data("otb/QB_Toulouse_Ortho_PAN.tif")).write(at("copy.tif"));
  expect(warnings).toEqual([expect.stringContaining("is taken in pixel coordinates")]);
});

test("a browser reads each codec as Node does", async () => {
  const page = await openLibrary({ expected: /404/ });
  const kinds = /re-encoded|sentinel2|be_cog|cog\.tiff|big\.endian|packbits|rgba8_strip/;
  for (const name of FILES.filter((file) => kinds.test(file))) {
    const { bytes } = await downloaded(page, () =>
      page.evaluate(`inter.loadLocalRaster(${JSON.stringify(name)}).write("copy.tif")`),
    );
    const [ours, node] = [await readTiff(bytes), await written(inter.loadLocalRaster(data("formats", name)))];
    expect([ours.corner, ours.bands.map((band, i) => differences(band, node.bands[i]))], name).toEqual([
      node.corner,
      node.bands.map(() => 0),
    ]);
  }
});
