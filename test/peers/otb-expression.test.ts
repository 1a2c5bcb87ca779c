import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { GRAMMAR } from "../support/grammar.ts";
import { inter, useFiles } from "../support/library.ts";
import { differences, readTiff, writeTiff } from "../support/tiff.ts";

const { at, written } = useFiles();
const input = writeTiff(at("in.tif"), { width: 6, bands: [Float32Array.of(3, 0.25, 1, 2, 2.5, 6)] });

test.each(GRAMMAR.map(([text]) => text.replaceAll("b1", "im1b1")))("%s agrees with OTB's BandMath", async (text) => {
  execFileSync("otbcli_BandMath", ["-il", input, "-exp", `(${text})`, "-out", at("otb.tif"), "float"], {
    stdio: "pipe",
  });
  const [[ours], [theirs]] = [
    (await written(inter.loadLocalRaster(input).expression(text))).bands,
    (await readTiff(at("otb.tif"))).bands,
  ];
  expect(differences(ours, theirs, 1e-5), `${ours} against ${theirs}`).toBe(0);
});
