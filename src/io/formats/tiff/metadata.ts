/* GDAL's metadata tag: a flat list of <Item name="…" sample="…" role="…">text</Item>. */

export interface Item {
  name: string;
  value: string;
  /** The band, from 0, if the item is about one. */
  sample?: number;
  role?: string;
}

/** Our own item: whether a band holds labels or classes, which must never be interpolated. */
export const KIND_ITEM = "RASTERBOOK_KIND";

/** With a value after it, the name of that class. */
export const CLASS_ITEM = "CLASS_";

export const CHAIN_ITEM = "RASTERBOOK_CHAIN";

const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };
export const unescapeXml = (text: string): string => text.replace(/&(\w+);/g, (whole, name) => ENTITIES[name] ?? whole);
export const escapeXml = (text: string): string =>
  text.replace(/[&<>"]/g, (sign) => `&${Object.keys(ENTITIES).find((name) => ENTITIES[name] === sign)};`);

// GDAL escapes a value once as it builds the item, and again as it writes the XML.
export function parseMetadata(xml: string): Item[] {
  return Array.from(xml.matchAll(/<Item\s([^<>]*)>([^<]*)<\/Item>/g), ([, attributes, value]) => {
    const attribute = (name: string): string | undefined => new RegExp(`\\b${name}="([^"]*)"`).exec(attributes)?.[1];
    const sample = attribute("sample");
    return {
      name: unescapeXml(attribute("name") ?? ""),
      value: unescapeXml(unescapeXml(value)),
      sample: sample === undefined ? undefined : Number(sample),
      role: attribute("role"),
    };
  });
}

export function formatMetadata(items: Item[]): string {
  const lines = items.map(({ name, value, sample, role }) => {
    const band = sample === undefined ? "" : ` sample="${sample}"`;
    return `<Item name="${escapeXml(name)}"${band}${role ? ` role="${role}"` : ""}>${escapeXml(escapeXml(value))}</Item>`;
  });
  return `<GDALMetadata>${lines.join("")}</GDALMetadata>`;
}
