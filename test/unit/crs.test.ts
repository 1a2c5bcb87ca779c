import { describe, expect, test } from "vitest";
import { acrossAntimeridian } from "../../src/crs/control-points.ts";
import { commonCrs } from "../../src/crs/crs.ts";
import { parseCrs } from "../../src/crs/epsg.ts";
import { projectionOf } from "../../src/crs/projection.ts";
import { wktOf } from "../../src/crs/wkt.ts";

const GCS =
  'GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]';
const esri = (method, values, tail = 'UNIT["Meter",1.0]') =>
  `PROJCS["WGS_1984_UTM_Zone_31N",${GCS},PROJECTION["${method}"],${Object.entries(values).map(([name, value]) => `PARAMETER["${name}",${value}]`)},${tail}]`;
const UTM = { False_Easting: 500000, Central_Meridian: 3, Scale_Factor: 0.9996 };
const dms = (degrees, minutes, seconds) => degrees + minutes / 60 + seconds / 3600;

/** The worked examples of IOGP's Guidance Note 7-2. */
const EXAMPLES = [
  [
    esri("Stereographic_South_Pole", {
      False_Easting: 6e6,
      False_Northing: 6e6,
      Central_Meridian: 70,
      Standard_Parallel_1: -71,
    }),
    [120, -75],
    [7255380.79, 7053389.56],
  ],
  ["+proj=ups +datum=WGS84", [44, 73], [3320416.75, 632668.43]],
  ["+proj=merc +lat_ts=42 +lon_0=51 +ellps=krass", [53, 53], [165704.29, 5171848.07]],
  [
    "+proj=lcc +lat_1=28d23'N +lat_2=30d17'N +lat_0=27d50'N +lon_0=99dW +x_0=609601.2192 +ellps=clrk66 +units=us-ft",
    [-96, 28.5],
    [2963503.91, 254759.8],
  ],
  ["+proj=ortho +lat_0=55 +lon_0=5", [dms(2, 7, 46.38), dms(53, 48, 33.82)], [-189011.711, -128640.567]],
  ["ESRI:102100", [-dms(100, 20, 0), dms(24, 22, 54.433)], [-11169055.58, 2800000]],
];

test.each(EXAMPLES)(
  "%s projects as IOGP's example does, and so does the WKT that is written for it",
  async (text, place, point) => {
    const crs = await parseCrs(text);
    for (const one of [crs, await parseCrs(await wktOf(crs))]) {
      const { forward, inverse } = projectionOf(one);
      expect(forward(...place)).toEqual(point.map((value) => expect.closeTo(value, 1)));
      expect(inverse(...point)).toEqual(place.map((value) => expect.closeTo(value, 6)));
    }
  },
);

test("one CRS has one text in all its spellings", async () => {
  const spellings = ["32631", "urn:ogc:def:crs:EPSG::32631", "+init=epsg:32631", "+proj=utm +zone=31 +datum=WGS84"];
  for (const text of [...spellings, esri("Transverse_Mercator", UTM)])
    expect(await parseCrs(text)).toEqual(commonCrs(32631));
  const lambert = await parseCrs("EPSG:2154");
  expect((await parseCrs(await wktOf(lambert))).proj).toBe(lambert.proj);
});

test("neither a name nor a code outranks the parameters", async () => {
  const text = esri("Transverse_Mercator", { ...UTM, False_Easting: 0 }, 'UNIT["Meter",1.0],AUTHORITY["EPSG","32631"]');
  const crs = await parseCrs(text);
  expect(crs.epsg).toBeUndefined();
  expect(projectionOf(crs).inverse(0, 0)).toEqual([expect.closeTo(3, 9), expect.closeTo(0, 9)]);
});

test.each([
  "EPSG:32631+6360",
  "EPSG:8767",
  `${esri("Transverse_Mercator", UTM)},VERTCS["NAVD_1988",VDATUM["NAVD"],UNIT["Foot_US",0.3048006096012192]]`,
  `COMPD_CS["both",${GCS},VERT_CS["NAVD88",VERT_DATUM["NAVD",2005],UNIT["ftUS",0.304800609601219]]]`,
  "+proj=longlat +datum=WGS84 +vunits=us-ft",
])("%s has heights in feet", async (text) => expect((await parseCrs(text)).heightUnit).toBe("US survey foot"));

test.each([
  [esri("Fuller", { Option: 0 }), /method, "Fuller", is not supported/],
  [esri("Transverse_Mercator", { ...UTM, Twist: 1 }), /parameter "Twist"/],
  [esri("Transverse_Mercator", { ...UTM, Azimuth: 10 }), /takes no parameter alpha/],
  [esri("Mercator_Auxiliary_Sphere", { Auxiliary_Sphere_Type: 2 }), /takes no parameter option/],
  [esri("Transverse_Mercator", UTM).slice(0, -9), /cut short/],
  ['LOCAL_CS["site",UNIT["metre",1]]', /"site" is neither/],
  ["+proj=tmerc +lon_0=east", /lon_0 is not a number/],
  ["+proj=utm +zone=31 +units=furlong", /\+units=furlong/],
  ["+proj=utm +zone=31 +nadgrids=local.gsb", /\+nadgrids=local.gsb/],
  ["+proj=longlat +R=3396190", /another body/],
  ["EPSG:1", /EPSG:1 is not known/],
])("%s is declined with the cause", (text, cause) => expect(parseCrs(text)).rejects.toThrow(cause));

describe("control points that are far apart in longitude", () => {
  const corners = (west, east) =>
    [0, 1, 2, 3].map((i) => [100 * (i & 1), 50 * (i >> 1), i & 1 ? east : west, 60 - 5 * (i >> 1)]);

  test("are joined across 180°, or across 0° if they count to 360°", () => {
    expect(acrossAntimeridian(corners(178, -177), 360)).toEqual(corners(178, 183));
    expect(acrossAntimeridian(corners(358, 3), 360)).toEqual(corners(358, 363));
  });

  test("stay as they are on a map of the world", () => {
    for (const edge of [180, 170, 100]) expect(acrossAntimeridian(corners(-edge, edge), 360)).toBeUndefined();
  });
});
