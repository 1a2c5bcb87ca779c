/* The built-in operators, declared as any module declares its own. */

import type { OperatorModule } from "../definition/module.ts";
import { expression, math, modulo, ndvi, unscale } from "./bands/arithmetic.ts";
import { cast, rescale, shiftScale } from "./bands/conversion.ts";
import { mask, unmask } from "./bands/masking.ts";
import { band, bands, stack } from "./bands/selection.ts";
import { classify } from "./bands/thresholds.ts";
import { canny } from "./filters/canny.ts";
import { gradient, harris, meanFilter, smooth } from "./filters/filters.ts";
import { pansharpen } from "./filters/fusion.ts";
import { hillshade } from "./filters/terrain.ts";
import { elevation, extractROI, orthoRectify, superimpose } from "./geometry.ts";
import { connectedComponents } from "./objects/components.ts";
import { filterObjects, mergeSmallRegions, vectorize } from "./objects/objects.ts";
import { labelcc, relabel } from "./objects/segmentation.ts";
import { outlines, segmentMean } from "./objects/segments.ts";
import { colorScheme, opacity, scale } from "./styling.ts";
import { composite } from "./time.ts";
import { clip, rasterize } from "./vectors.ts";

export const BUILT_IN = [
  {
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
  },
  {
    name: "rasterbook/filters",
    description: "Filters",
    operators: [gradient, smooth, meanFilter, canny, harris, hillshade, pansharpen],
  },
  {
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
  },
  {
    name: "rasterbook/geometry",
    description: "Grids and terrain",
    operators: [extractROI, elevation, orthoRectify, superimpose],
  },
  { name: "rasterbook/vectors", description: "Features and time", operators: [clip, rasterize, composite] },
  { name: "rasterbook/styling", description: "Styling", operators: [scale, opacity, colorScheme] },
] as const satisfies OperatorModule[];
