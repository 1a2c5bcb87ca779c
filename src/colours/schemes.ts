/* Colour schemes by name: our own few, and all of d3-scale-chromatic's. */
import * as d3 from "d3-scale-chromatic";
import { parseColour, readCustomScheme } from "../definition/colours.ts";
import { didYouMean, nearest, quote, RasterbookError } from "../errors.ts";
import { colourBetween, packColour } from "../kernels/paint.ts";

export interface Scheme {
  colours: Uint32Array;
  /** Whether the colours are a set to tell classes apart, and not a gradient. */
  categorical: boolean;
}

const STEPS = 256;

const sample = (colourAt: (t: number, i: number) => number | undefined): Uint32Array =>
  Uint32Array.from({ length: STEPS }, (_, i) => colourAt(i / (STEPS - 1), i) as number);

/** Stops run from 0 to 1. */
function gradient(stops: [number, string][]): Scheme {
  const { values = [], colours } = readCustomScheme(stops);
  return { colours: sample((t) => colourBetween(values, colours, t)), categorical: false };
}

/** Steps of irrational size spread hue, saturation and brightness evenly, and keep successive colours far apart. */
function scatteredColour(i: number): number {
  const hue = 6 * ((i * 0.618033989) % 1);
  const saturation = 0.35 + 0.55 * ((i * 0.754877666 + 0.5) % 1);
  const brightness = 0.55 + 0.45 * ((i * 0.569840291 + 0.8) % 1);
  const [red, green, blue] = [5, 3, 1].map((turn) => {
    const k = (turn + hue) % 6;
    return Math.round(255 * brightness * (1 - saturation * Math.max(0, Math.min(k, 4 - k, 1))));
  });
  return packColour(red, green, blue);
}

const grey = (): Scheme => ({ colours: sample((_, i) => packColour(i, i, i)), categorical: false });

const makers = new Map<string, () => Scheme>([
  ["random", () => ({ colours: sample((_, i) => scatteredColour(i)), categorical: true })],
  [
    "dem",
    () =>
      gradient([
        [0, "#4f9560"],
        [0.15, "#9cc27a"],
        [0.35, "#ece2a0"],
        [0.6, "#cf9f62"],
        [0.82, "#a5806c"],
        [1, "#ffffff"],
      ]),
  ],
  ["grey", grey],
  ["gray", grey],
]);

for (const [key, value] of Object.entries(d3) as [string, unknown][]) {
  const name = key.replace(/^(interpolate|scheme)/, "");
  if (typeof value === "function") {
    makers.set(name, () => ({ colours: sample((t) => parseColour(value(t))), categorical: false }));
  } else if (Array.isArray(value) && !(`interpolate${name}` in d3)) {
    const colours = (): Uint32Array => Uint32Array.from(value, (text: string) => parseColour(text) as number);
    makers.set(name, () => ({ colours: colours(), categorical: true }));
  }
}

export const SCHEME_NAMES = [...makers.keys()];

/** Names match in any letter case. The prefix `inv` reverses a scheme. */
export function splitSchemeName(name: string): { known: string; reversed: boolean } {
  const [, reversed, base] = /^(inv[-_]?)?(?:interpolate|scheme)?(.*)$/is.exec(name) as RegExpExecArray;
  const known = SCHEME_NAMES.find((one) => one.toLowerCase() === base.toLowerCase());
  if (!known) {
    const advice =
      didYouMean(nearest(base, SCHEME_NAMES).map((near) => (reversed ?? "") + near)) ||
      ` The schemes are ${SCHEME_NAMES.join(", ")}. The prefix "inv" reverses one.`;
    throw new RasterbookError("ArgumentError", `There is no colour scheme ${quote(name)}.${advice}`);
  }
  return { known, reversed: reversed !== undefined };
}

export function schemeNamed(name: string): Scheme {
  const { known, reversed } = splitSchemeName(name);
  const scheme = (makers.get(known) as () => Scheme)();
  if (reversed) scheme.colours.reverse();
  return scheme;
}
