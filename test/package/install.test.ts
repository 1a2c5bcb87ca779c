import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { useBrowser } from "../support/browser.ts";
import { drawnColours, soon } from "../support/notebook.ts";
import { installIn, npm, pack, tool } from "../support/package.ts";
import { commitProject } from "../support/repository.ts";
import { startServer } from "../support/served.ts";
import { readTiff, useScratch } from "../support/tiff.ts";

const at = useScratch();
const { newPage } = useBrowser();
let tarball;
beforeAll(() => {
  tarball = pack(at("source"));
});

const PROGRAM = `
  import { inter } from "rasterbook";
  const segments = inter.ImageCollection("SAMPLE_DEM").process().labelcc(5, { omega: 20 });
  await segments.write("labels.tif");
`;

describe.each([
  ["tarball", () => tarball],
  ["git", () => commitProject(at("clone"))],
])("installed from %s", (name, spec) => {
  const cwd = at(name);
  beforeAll(() => void installIn(cwd, spec()));

  test("it imports in Node, lets the program end, and runs commands", async () => {
    execFileSync(process.execPath, ["--input-type=module", "-e", PROGRAM], { cwd, timeout: 100_000 });
    execFileSync("npx", ["--no", "rasterbook", "ExtractROI", "-in", "labels.tif", "-startx", "3", "-out", "part.tif"], {
      cwd,
      stdio: "pipe",
    });
    expect(await readTiff(join(cwd, "part.tif"))).toMatchObject({ width: 400, height: 344 });
  });

  test("npx rasterbook serve shows the sample's segmentation", async () => {
    const page = await newPage();
    await page.goto(
      `${await startServer("npx", ["--no", "--", "rasterbook", "serve", "--port", "0"], { cwd })}?offline`,
    );
    await page.getByRole("listitem", { name: "Segments" }).waitFor();
    await soon(() => drawnColours(page.locator("[class*=leaflet-rasterbook]").last().locator(".."))).toBeGreaterThan(
      100,
    );
  });
});

test("publint and are-the-types-wrong pass", () => {
  expect(tool(at(), "publint", "run", tarball, "--strict")).toContain("All good");
  expect(() => tool(at(), "attw", tarball, "--profile", "esm-only", "--no-definitely-typed")).not.toThrow();
});

test("its types know each operator's parameters, and those of a module that a project lists", () => {
  const cwd = at("tarball");
  for (const words of [
    ["new", "local-range"],
    ["add", "./local-range"],
  ])
    execFileSync("npx", ["--no", "rasterbook", "module", ...words], { cwd, stdio: "pipe" });
  expect(npm(join(cwd, "local-range"), "test")).toMatch(/fail 0/);
  const wrong = ['labelcc("5")', "labelcc({ alfa: 1 })", "modulo()", "sharpen()", 'localRange("2")'];
  const right = 'segments.bands(1, "red").scale(0, 1).localRange(2).hillshade();';
  writeFileSync(
    join(cwd, "main.mts"),
    [
      'import type {} from "local-range";',
      PROGRAM,
      right,
      ...wrong.map((call) => `// @ts-expect-error\nsegments.${call};`),
    ].join("\n"),
  );
  expect(tool(cwd, "tsc", "--noEmit", "--strict", "--module", "nodenext", "--target", "es2023", "main.mts")).toBe("");
  const mode = execFileSync(
    process.execPath,
    ["--input-type=module", "-e", `${PROGRAM} console.log(segments.localRange().mode)`],
    { cwd },
  );
  expect(String(mode)).toBe("window\n");
});
