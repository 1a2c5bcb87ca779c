import { kml } from "@tmcw/togeojson";
import { DOMParser, onErrorStopParsing } from "@xmldom/xmldom";
import { decodeText } from "../bytes/read.ts";
import { readGeoJson } from "./geojson.ts";
import type { Read, Warn } from "./table.ts";

/** How a placemark looks is no field of it. */
const LOOKS = ["Style", "StyleMap", "styleUrl", "visibility", "open"];

/** All the placemarks, whatever their folders. */
export function readKml(bytes: Uint8Array, warn: Warn): Read {
  const declared = /^<\?xml[^>]*encoding=["']([\w-]+)/.exec(String.fromCharCode(...bytes.subarray(0, 100)))?.[1];
  const text = decodeText(bytes, /^utf/i.test(declared ?? "utf") ? "windows-1252" : declared).trim();
  // Google Earth reads files that use these prefixes without declaring them.
  const xmlns = { gx: "http://www.google.com/kml/ext/2.2", xsi: "http://www.w3.org/2001/XMLSchema-instance" };
  const plain = text.replace(/<(\/?)kml:/g, "<$1");
  const document = new DOMParser({ onError: onErrorStopParsing, xmlns }).parseFromString(plain, "text/xml");
  if (!/^(kml|Document|Folder|Placemark)$/.test(document.documentElement?.tagName ?? ""))
    throw new Error("it is XML, but not KML");
  const all = (tag: string) => [...document.getElementsByTagName(tag)];
  for (const tag of ["NetworkLink", "GroundOverlay"]) if (all(tag).length > 0) warn(`has a ${tag}, which is not read`);
  for (const element of [...LOOKS, "NetworkLink", "GroundOverlay"].flatMap(all))
    element.parentNode?.removeChild(element);
  for (const element of all("coordinates")) element.textContent = element.textContent?.replace(/\s*,\s*/g, ",") ?? "";
  const features = kml(document as never).features.map(({ geometry, properties }) => {
    const { description, coordinateProperties: _, ...others } = properties ?? {};
    return {
      geometry,
      properties: { ...others, ...(description && { description: description.value ?? description }) },
    };
  });
  return readGeoJson(features);
}
