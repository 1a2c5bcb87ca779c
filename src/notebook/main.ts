import { inter } from "../index.ts";

/** What `rasterbook serve` tells the page. */
const served = (name: string): string | undefined =>
  document.querySelector<HTMLMetaElement>(`meta[name="rasterbook-${name}"]`)?.content;

inter.configure({
  catalog: served("catalog"),
  folder: served("folder"),
  offline: served("offline") ? true : undefined,
});

const map = inter.Map();
const segments = inter
  .ImageCollection("SAMPLE")
  .process()
  .band("red")
  .labelcc(40, 160)
  .modulo(256)
  .colorScheme("random");
map.zoomToImageExtent(segments);
map.addLayer(segments.toLayer());
Object.assign(window, { inter, map });
