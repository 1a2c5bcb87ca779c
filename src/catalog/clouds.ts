/* The bands that tell where a scene's clouds are. */
import { namesOfBand, type Scene, type SceneBand } from "./scene.ts";

/** A pixel is hidden if it has one of the `classes`, or any of the `bits`. */
export interface CloudRule {
  classes: number[];
  bits: number;
}

const RULES: [name: RegExp, CloudRule][] = [
  // Sentinel-2: defective pixels, cloud shadow, cloud of medium and high probability, and cirrus.
  [/^scl([-_](\d+m|jp2))?$/i, { classes: [1, 3, 8, 9, 10], bits: 0 }],
  // Landsat collection 2: fill, dilated cloud, cirrus, cloud, and cloud shadow.
  [/^qa_pixel$/i, { classes: [], bits: 0b11111 }],
];

export const cloudRuleOf = (band: SceneBand): CloudRule | undefined =>
  RULES.find(([pattern]) => namesOfBand(band).some((name) => pattern.test(name)))?.[1];

export const cloudBandOf = ({ bands }: Scene): SceneBand | undefined => bands.find(cloudRuleOf);
