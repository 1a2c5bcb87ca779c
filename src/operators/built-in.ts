/* The built-in operators, declared as any module declares its own. */

import type { OperatorModule } from "../definition/module.ts";
import { expression, math, modulo, ndvi, unscale } from "./bands/arithmetic.ts";
import { cast, rescale, shiftScale } from "./bands/conversion.ts";
import { mask, unmask, where } from "./bands/masking.ts";
import { band, bands, stack } from "./bands/selection.ts";
import { classify, remap } from "./bands/thresholds.ts";
import { canny } from "./filters/canny.ts";
import { gradient, harris, meanFilter, smooth } from "./filters/filters.ts";
import { pansharpen } from "./filters/fusion.ts";
import { closing, dilate, erode, majority, medianFilter, opening } from "./filters/ranks.ts";
import { aspect, hillshade, slope } from "./filters/terrain.ts";
import { elevation, extractROI, orthoRectify, superimpose } from "./geometry.ts";
import { connectedComponents } from "./objects/components.ts";
import { kmeans, predict } from "./objects/learning.ts";
import { mergeRegions } from "./objects/merging.ts";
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
      where,
      classify,
      remap,
      unscale,
      shiftScale,
      rescale,
      cast,
    ],
  },
  {
    name: "rasterbook/filters",
    description: "Filters",
    operators: [
      gradient,
      smooth,
      meanFilter,
      canny,
      harris,
      hillshade,
      slope,
      aspect,
      pansharpen,
      medianFilter,
      majority,
      erode,
      dilate,
      opening,
      closing,
    ],
  },
  {
    name: "rasterbook/objects",
    description: "Segments and objects",
    operators: [
      labelcc,
      connectedComponents,
      mergeRegions,
      mergeSmallRegions,
      filterObjects,
      relabel,
      segmentMean,
      outlines,
      vectorize,
      kmeans,
      predict,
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
