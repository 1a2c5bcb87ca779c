/* Long use must not pile up maps, canvases or listeners. The sizes are counts and bounds, not targets for speed. */
import { expect, test } from "vitest";
import { useBrowser } from "../support/browser.ts";
import { cells, enter, settle, startNotebook } from "../support/notebook.ts";

const { newPage } = useBrowser();
const MIB = 2 ** 20;

async function open() {
  const page = await startNotebook(await newPage({ viewport: { width: 800, height: 600 } }));
  const devtools = await page.context().newCDPSession(page);
  await enter(
    page,
    `const image = inter.ImageCollection("SAMPLE").process();
    const map = (window.map = inter.Map());
    map.leaflet.setView([-25.2, -54.8], 16);
    map.addLayer(image);
    map.addLayer(image.copy().band("red").labelcc(30, 120));
    await map.idle();`,
  );
  const measure = async () => {
    await settle(page);
    for (let i = 0; i < 3; i++) await devtools.send("HeapProfiler.collectGarbage");
    const [{ usedSize, backingStorageSize }, { nodes, jsEventListeners }] = await Promise.all([
      devtools.send("Runtime.getHeapUsage"),
      devtools.send("Memory.getDOMCounters"),
    ]);
    return { heap: usedSize / MIB, arrays: backingStorageSize / MIB, nodes, listeners: jsEventListeners };
  };
  return { page, measure };
}

function expectNoGrowth(early, late) {
  const figures = JSON.stringify({ early, late });
  expect(late.heap - early.heap, figures).toBeLessThan(4);
  expect(late.nodes - early.nodes, figures).toBeLessThan(150);
  expect(late.listeners - early.listeners, figures).toBeLessThan(40);
  console.info(figures);
}

test("200 pans over new ground keep within the caches' bounds", async () => {
  const { page, measure } = await open();
  const pan = (from, to) =>
    page.evaluate(
      async ([from, to]) => {
        for (let i = from; i < to; i++) {
          map.leaflet.panBy(i % 20 === 19 ? [0, 400] : [Math.floor(i / 20) % 2 ? -300 : 300, 0], { animate: false });
          await map.idle();
        }
      },
      [from, to],
    );
  await pan(0, 50);
  const early = await measure();
  await pan(50, 200);
  const late = await measure();
  expectNoGrowth(early, late);
  // The tile cache holds 128 MiB, the cache of scans 96, and the spare memory of pictures 16.
  expect(late.arrays).toBeLessThan(128 + 96 + 16 + 16);
}, 400_000);

test("50 reruns of a cell leave one map's worth of everything", async () => {
  const { page, measure } = await open();
  const rerun = async (times) => {
    for (let i = 0; i < times; i++) {
      await cells(page).first().press("Control+Enter");
      if (i % 3) await settle(page);
    }
  };
  await rerun(5);
  const early = await measure();
  await rerun(45);
  const late = await measure();
  expectNoGrowth(early, late);
  expect(late.arrays - early.arrays).toBeLessThan(8);
}, 400_000);
