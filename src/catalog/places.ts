/* Place names, from a gazetteer that is built into the package and loaded on first use. */

import type { Extent } from "../crs/bounds.ts";
import { RADIANS } from "../crs/crs.ts";
import { didYouMean, nearest, quote, RasterbookError } from "../errors.ts";
import { plainName } from "./plain-name.ts";

interface Place {
  name: string;
  country: string;
  population: number;
  latitude: number;
  longitude: number;
}

/** One line per place, the largest first: plain name, name, country, population, latitude, longitude. */
const load = async (): Promise<string> => (await import("virtual:gazetteer")).default;

function placesNamed(gazetteer: string, plain: string): Place[] {
  const places = [];
  for (let at = gazetteer.indexOf(`\n${plain}\t`); at >= 0; at = gazetteer.indexOf(`\n${plain}\t`, at + 1)) {
    const [, name, country, ...figures] = gazetteer.slice(at + 1, gazetteer.indexOf("\n", at + 1)).split("\t");
    const [population, latitude, longitude] = figures.map(Number);
    places.push({ name, country, population, latitude, longitude });
  }
  return places;
}

const COUNTRY_ALIASES: Record<string, string> = { uk: "GB", usa: "US", england: "GB", scotland: "GB", wales: "GB" };

function isInCountry({ country }: Place, plain: string): boolean {
  const name = new Intl.DisplayNames("en", { type: "region" }).of(country) ?? "";
  return plain === country.toLowerCase() || plain === plainName(name) || COUNTRY_ALIASES[plain] === country;
}

/** The extent of the largest place of a name, such as "Toulouse" or "Toulouse, FR". */
export async function findPlace(query: string): Promise<Extent> {
  if (typeof query !== "string" || plainName(query) === "") {
    throw new RasterbookError("PlaceError", `${quote(query)} is not the name of a place.`);
  }
  const gazetteer = await load();
  const [whole] = placesNamed(gazetteer, plainName(query));
  if (whole) return extentOf(whole);

  const comma = query.lastIndexOf(",");
  const name = plainName(comma < 0 ? query : query.slice(0, comma));
  const country = comma < 0 ? "" : plainName(query.slice(comma + 1));
  const places = placesNamed(gazetteer, name);
  const place = places.find((one) => !country || isInCountry(one, country));
  if (place) return extentOf(place);

  const known = new Set(Array.from(gazetteer.matchAll(/\n([^\t\n]+)\t/g), (match) => match[1]));
  const longer = [...known].filter((other) => other.startsWith(`${name} `));
  const near =
    places.length > 0 ? places : [...nearest(name, known), ...longer].map((other) => placesNamed(gazetteer, other)[0]);
  const suggestions = [...new Set(near.map((one) => `${one.name}, ${one.country}`))].slice(0, 3);
  throw new RasterbookError("PlaceError", `No place is named ${quote(query)}.${didYouMean(suggestions)}`);
}

const PEOPLE_PER_KM2 = 3000;
const KM_PER_DEGREE = 111.2;

/** The gazetteer has points only. A place is taken as the square that would house its people. */
function extentOf({ population, latitude, longitude }: Place): Extent {
  const halfSide = Math.min(30, Math.max(1.5, Math.sqrt(population / PEOPLE_PER_KM2) / 2)) / KM_PER_DEGREE;
  const halfWidth = halfSide / Math.cos(latitude * RADIANS);
  return [
    [latitude - halfSide, longitude - halfWidth],
    [latitude + halfSide, longitude + halfWidth],
  ];
}
