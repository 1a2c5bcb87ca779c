/* The one way to a CRS. The codes of WGS 84, its UTM zones and Web Mercator load nothing; the rest is in spellings.ts. */
import { type Crs, commonCrs } from "./crs.ts";

/** A point in the CRS, near which it is to be used. */
export type Near = [x: number, y: number];

export async function epsgCrs(epsg: number, near?: Near): Promise<Crs> {
  return commonCrs(epsg) ?? (await import("./spellings.ts")).crsOfCode(epsg, near);
}

/** From "EPSG:2154", "ESRI:54009", "EPSG:6529+6360", WKT, or a PROJ string. */
export async function parseCrs(text: string, near?: Near): Promise<Crs> {
  const common = commonCrs(Number(/^(?:EPSG:)?(\d+)$/i.exec(text)?.[1] ?? 0));
  return common ?? (await import("./spellings.ts")).crsOfText(text, near);
}

/** The unit of a vertical or compound CRS's heights, unless that is the metre. */
export async function heightUnitOf(epsg: number): Promise<string | undefined> {
  const IN_METRES = [3855, 4979, 5030, 5703, 5714, 5773];
  return IN_METRES.includes(epsg) ? undefined : (await import("./spellings.ts")).listedHeightUnit(epsg);
}
