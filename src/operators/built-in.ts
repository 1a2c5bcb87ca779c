/* The built-in operators, declared as any module declares its own. */
import { expression, math, modulo, ndvi, unscale } from "./arithmetic.ts";
import { canny } from "./canny.ts";
import { connectedComponents } from "./components.ts";
import { cast, rescale, shiftScale } from "./conversion.ts";
import { gradient, harris, meanFilter, smooth } from "./filters.ts";
import { pansharpen } from "./fusion.ts";
import { elevation, extractROI, orthoRectify, superimpose } from "./geometry.ts";
import { mask, unmask } from "./masking.ts";
import { defineModule } from "./module.ts";
import { filterObjects, mergeSmallRegions, vectorize } from "./objects.ts";
import { labelcc, relabel } from "./segmentation.ts";
import { outlines, segmentMean } from "./segments.ts";
import { band, bands, stack } from "./selection.ts";
import { colorScheme, opacity, scale } from "./styling.ts";
import { hillshade } from "./terrain.ts";
import { classify } from "./thresholds.ts";

export const BUILT_IN = [
  defineModule({
    name: "rasterbook/bands",
    description: "Bands, and arithmetic on them",
    operators: [
      band,
      bands,
      stack,
      expression,
      ndvi,
      math,
      modulo,
      mask,
      unmask,
      classify,
      unscale,
      shiftScale,
      rescale,
      cast,
    ],
  }),
  defineModule({
    name: "rasterbook/filters",
    description: "Filters",
    operators: [gradient, smooth, meanFilter, canny, harris, hillshade, pansharpen],
  }),
  defineModule({
    name: "rasterbook/objects",
    description: "Segments and objects",
    operators: [
      labelcc,
      connectedComponents,
      mergeSmallRegions,
      filterObjects,
      relabel,
      segmentMean,
      outlines,
      vectorize,
    ],
  }),
  defineModule({
    name: "rasterbook/geometry",
    description: "Grids and terrain",
    operators: [extractROI, elevation, orthoRectify, superimpose],
  }),
  defineModule({ name: "rasterbook/styling", description: "Styling", operators: [scale, opacity, colorScheme] }),
] as const;
