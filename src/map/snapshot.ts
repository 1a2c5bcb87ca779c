import type L from "leaflet";

const QUALITY = 0.88;

/**
 * What a map now shows, as a JPEG in base64, or nothing if it has no size. Tiles from a base map's server are left out,
 * as a page may not read them.
 */
export async function snapshotOf(leaflet: L.Map): Promise<string | undefined> {
  const container = leaflet.getContainer();
  const frame = container.getBoundingClientRect();
  if (frame.width * frame.height < 1) return undefined;
  const canvas = Object.assign(document.createElement("canvas"), { width: frame.width, height: frame.height });
  const context = canvas.getContext("2d", { willReadFrequently: true }) as CanvasRenderingContext2D;
  context.fillStyle = getComputedStyle(container).backgroundColor;
  context.fillRect(0, 0, canvas.width, canvas.height);
  const heightOf = (pane: Element): number => Number(getComputedStyle(pane).zIndex) || 0;
  const panes = [...(leaflet.getPane("mapPane") as HTMLElement).children].sort((a, b) => heightOf(a) - heightOf(b));
  for (const part of panes.flatMap((pane) => [...pane.querySelectorAll("canvas")])) {
    const { x, y, width, height } = part.getBoundingClientRect();
    if (part.width * width > 0)
      context.drawImage(part, Math.round(x - frame.x), Math.round(y - frame.y), width, height);
  }
  const blob = await new Promise<Blob | null>((resolve) => canvas.toBlob(resolve, "image/jpeg", QUALITY));
  if (!blob) return undefined;
  const reader = new FileReader();
  reader.readAsDataURL(blob);
  await new Promise((resolve) => reader.addEventListener("loadend", resolve));
  return String(reader.result).split(",")[1];
}
