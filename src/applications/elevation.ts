/* The keys that say what ground lies under a raw image, and how an image is interpolated. */
import type { ImageProcess } from "../builders/process.ts";
import { choice, number, optional, type ParamValues, text, withDefault } from "../definition/params.ts";

export const ELEVATION = [
  optional(text("elev.dem", "A folder of .hgt or GeoTIFF tiles, or one file. By default OTB_DEM_DIRECTORY.")),
  optional(text("elev.geoid", "A .grd, .gtx or GeoTIFF of the geoid. By default OTB_GEOID_FILE.")),
  withDefault(
    number("elev.default", "The height above the ellipsoid, where neither gives one.", { min: -12_000, max: 12_000 }),
    0,
  ),
] as const;

export const onGround = (image: ImageProcess, keys: ParamValues<typeof ELEVATION>): ImageProcess =>
  image.elevation({ dem: keys["elev.dem"], geoid: keys["elev.geoid"], height: keys["elev.default"] });

export const INTERPOLATOR = [
  withDefault(
    choice("interpolator", "Cubic convolution, the nearest pixel, or bilinear.", ["bco", "nn", "linear"]),
    "bco",
  ),
  withDefault(choice("interpolator.bco.radius", "How far cubic convolution reaches.", [2]), 2),
] as const;

const RESAMPLINGS = { bco: "cubic", nn: "nearest", linear: "bilinear" } as const;

export const interpolated = (image: ImageProcess, { interpolator }: ParamValues<typeof INTERPOLATOR>): ImageProcess =>
  image.resample(RESAMPLINGS[interpolator]);
