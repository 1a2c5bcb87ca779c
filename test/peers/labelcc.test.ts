import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { inter, useFiles } from "../support/library.ts";
import { data } from "../support/peers.ts";

const { written } = useFiles();
const rows = readFileSync(data("labelcc-expected.tsv"), "utf8")
  .trim()
  .split("\n")
  .slice(1)
  .map((line) => line.split("\t"));

test.each(rows)(
  "JRC's labels: %s %s, alpha %s, omega %s, %s neighbours",
  async (scene, bands, alpha, omega, neighbours, segments, sha256) => {
    inter.configure({ catalog: data("catalog/catalog.json") });
    const image = inter.ImageCollection("S2").filterOn("id", "=", scene).process().bands(bands.split(","));
    const [labels] = (await written(image.labelcc(Number(alpha), Number(omega), Number(neighbours)))).bands;
    expect(labels.reduce((a, b) => Math.max(a, b))).toBe(Number(segments));
    expect(createHash("sha256").update(labels).digest("hex")).toBe(sha256);
  },
);
