/* Share links: a view and its layers as data, in the fragment of an address. docs/chains.md describes the format. */
import * as v from "valibot";
import { host } from "#host";
import { chainFromJson } from "../builders/json.ts";
import { type Chain, chainToJson } from "../chain/chain.ts";
import { RasterbookError } from "../errors.ts";
import { MAX_ZOOM } from "../raster/grid.ts";

const VERSION = 1;
const LARGEST = 2 ** 20;
const MOST_LAYERS = 64;

const between = (min: number, max: number) => v.pipe(v.number(), v.minValue(min), v.maxValue(max));

const LinkSchema = v.object({
  version: v.literal(VERSION),
  center: v.tuple([between(-90, 90), between(-1e4, 1e4)]),
  zoom: between(0, MAX_ZOOM),
  catalog: v.optional(v.pipe(v.string(), v.regex(/^(https?:\/)?\//))),
  layers: v.array(
    v.object({ name: v.string(), visible: v.boolean(), forceWindowBased: v.boolean(), chain: v.unknown() }),
  ),
});

export interface MapState {
  center: [latitude: number, longitude: number];
  zoom: number;
  catalog?: string;
  layers: { name: string; visible: boolean; forceWindowBased: boolean; chain: Chain }[];
}

const pastLimit = (what: string): RasterbookError =>
  new RasterbookError("LimitError", `This share link ${what}. Share fewer layers, or the notebook.`);

const tooLarge = (): RasterbookError => pastLimit(`is past the limit of ${LARGEST / 2 ** 20} MiB, unpacked`);

function checkLayers({ length }: unknown[]): void {
  if (length > MOST_LAYERS) throw pastLimit(`has ${length} layers, and the limit is ${MOST_LAYERS}`);
}

export async function encodeLink({ catalog, layers, ...view }: MapState, page: string): Promise<string> {
  const url = new URL(page);
  const json = {
    version: VERSION,
    ...view,
    // A catalogue that is served with the page moves with it, as to another port.
    catalog: catalog?.startsWith(`${url.origin}/`) ? catalog.slice(url.origin.length) : catalog,
    layers: layers.map((layer) => ({ ...layer, chain: chainToJson(layer.chain) })),
  };
  const text = new TextEncoder().encode(JSON.stringify(json));
  checkLayers(layers);
  if (text.length > LARGEST) throw tooLarge();
  const bytes = await host.deflate(text);
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  url.hash = `map=${base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
  return url.href;
}

export async function decodeLink(link: string): Promise<MapState> {
  const damaged = (cause?: unknown): RasterbookError =>
    new RasterbookError("FormatError", "This share link is damaged. It may have been cut short when it was sent.", {
      cause,
    });
  let json: { version?: unknown } | null;
  try {
    const base64 = (/#map=([\w-]+)/.exec(link)?.[1] ?? "").replaceAll("-", "+").replaceAll("_", "/");
    const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
    json = JSON.parse(new TextDecoder().decode(await host.inflate(bytes, LARGEST)));
  } catch (cause) {
    throw cause instanceof RangeError && /past its size/.test(cause.message) ? tooLarge() : damaged(cause);
  }
  if (typeof json?.version === "number" && json.version > VERSION) {
    throw new RasterbookError(
      "FormatError",
      `This share link has version ${json.version}, and this Rasterbook reads up to ${VERSION}. Upgrade it.`,
    );
  }
  const result = v.safeParse(LinkSchema, json);
  if (!result.success) {
    const [issue] = result.issues;
    if (!/^(min|max)_value$/.test(issue.type)) throw damaged();
    throw new RasterbookError(
      "FormatError",
      `This share link has ${issue.received} in its ${issue.path?.[0].key}, which must be ${issue.expected}.`,
    );
  }
  const { center, zoom, catalog, layers } = result.output;
  checkLayers(layers);
  return { center, zoom, catalog, layers: layers.map((layer) => ({ ...layer, chain: chainFromJson(layer.chain) })) };
}
