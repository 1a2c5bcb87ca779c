import { totalmem } from "node:os";
import { afterEach, expect, test, vi } from "vitest";

afterEach(() => vi.unstubAllEnvs());

async function settingsWith(environment) {
  vi.resetModules();
  for (const [name, value] of Object.entries(environment)) vi.stubEnv(name, value);
  return import("../../src/runtime/settings.ts");
}

test.each([
  [{ GDAL_CACHEMAX: "64" }, { blockCache: 64 }],
  [{ GDAL_CACHEMAX: "99999" }, { blockCache: 99_999 }],
  [{ GDAL_CACHEMAX: String(2 ** 23) }, { blockCache: 8 }],
  [{ GDAL_CACHEMAX: "2GB" }, { blockCache: 2048 }],
  [{ GDAL_CACHEMAX: "5%" }, { blockCache: expect.closeTo(totalmem() / 2 ** 20 / 20) }],
  [{ GDAL_CACHEMAX: "64", RASTERBOOK_CACHEMAX: "7" }, { blockCache: 7 }],
  [{ GDAL_NUM_THREADS: "all_cpus", OPJ_NUM_THREADS: "3" }, { workers: undefined }],
  [{ OPJ_NUM_THREADS: "0" }, { workers: 1 }],
])("%j gives %j", async (environment, expected) => {
  const { settings, environmentFaults } = await settingsWith(environment);
  expect([settings, environmentFaults]).toEqual([expect.objectContaining(expected), []]);
});

test("one of GDAL's variables that makes no sense is reported", async () => {
  expect((await settingsWith({ GDAL_CACHEMAX: "lots" })).environmentFaults).toEqual([
    expect.stringContaining("GDAL_CACHEMAX is ignored"),
  ]);
});
