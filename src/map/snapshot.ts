import type L from "leaflet";

const QUALITY = 0.88;

/** From Leaflet's own transforms: a browser may not lay out what is far out of sight. */
const placeOf = (part: HTMLElement, container: HTMLElement): DOMMatrix =>
  part === container
    ? new DOMMatrix()
    : placeOf(part.parentElement as HTMLElement, container).multiply(new DOMMatrix(part.style.transform));

/**
 * What a map now shows, as a JPEG in base64, or nothing if it has no size. Tiles from a base map's server are left out,
 * as a page may not read them.
 */
export async function snapshotOf(leaflet: L.Map): Promise<string | undefined> {
  const container = leaflet.getContainer();
  const { x: width, y: height } = leaflet.getSize();
  if (width * height < 1 || container.clientWidth < 1) return undefined;
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  const context = canvas.getContext("2d", { willReadFrequently: true }) as CanvasRenderingContext2D;
  context.fillStyle = getComputedStyle(container).backgroundColor;
  context.fillRect(0, 0, canvas.width, canvas.height);
  const heightOf = (pane: Element): number =>
    Number((pane as HTMLElement).style.zIndex || getComputedStyle(pane).zIndex) || 0;
  const panes = [...(leaflet.getPane("mapPane") as HTMLElement).children].sort((a, b) => heightOf(a) - heightOf(b));
  for (const part of panes.flatMap((pane) => [...pane.querySelectorAll("canvas")])) {
    const { a, d, e, f } = placeOf(part, container);
    const [across, down] = (["width", "height"] as const).map(
      (side) => Number.parseFloat(part.style[side]) || part[side],
    );
    if (part.width * part.height > 0) context.drawImage(part, Math.round(e), Math.round(f), a * across, d * down);
  }
  const blob = await new Promise<Blob | null>((resolve) => canvas.toBlob(resolve, "image/jpeg", QUALITY));
  if (!blob) return undefined;
  const reader = new FileReader();
  reader.readAsDataURL(blob);
  await new Promise((resolve) => reader.addEventListener("loadend", resolve));
  return String(reader.result).split(",")[1];
}
