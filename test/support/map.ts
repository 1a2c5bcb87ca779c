/** The RGBA that a page's top layer shows over the map's element, read from its canvases where they lie. */
export async function shownPixels(page) {
  const { width, height, base64 } = await page.evaluate(async () => {
    await map.idle();
    const frame = map.leaflet.getContainer().getBoundingClientRect();
    const context = new OffscreenCanvas(frame.width, frame.height).getContext("2d");
    const pane = [...map.leaflet.getContainer().querySelectorAll("[class*=leaflet-rasterbook]")]
      .sort((a, b) => a.style.zIndex - b.style.zIndex)
      .at(-1);
    for (const canvas of pane.querySelectorAll("canvas")) {
      const box = canvas.getBoundingClientRect();
      context.drawImage(canvas, box.x - frame.x, box.y - frame.y, box.width, box.height);
    }
    const reader = new FileReader();
    reader.readAsDataURL(new Blob([context.getImageData(0, 0, frame.width, frame.height).data]));
    await new Promise((resolve) => reader.addEventListener("load", resolve));
    return { width: frame.width, height: frame.height, base64: reader.result.split(",")[1] };
  });
  return { width, height, pixels: new Uint32Array(new Uint8Array(Buffer.from(base64, "base64")).buffer) };
}

/** A four-band image's pixels, in the form that `shownPixels` gives. */
export const packed = ({ bands: [r, g, b, a] }) =>
  Uint32Array.from(r, (_, p) => r[p] | (g[p] << 8) | (b[p] << 16) | (a[p] << 24));

export const colourCount = ({ pixels }) => new Set(pixels).size;

export async function dragMap(page, dx, dy) {
  await page.mouse.move(640, 360);
  await page.mouse.down();
  await page.mouse.move(640 + dx, 360 + dy, { steps: 4 });
  // At rest before the release, so that the map does not coast.
  await page.waitForTimeout(150);
  await page.mouse.up();
}
