import {
  ClassificationMapRegularization,
  ComputeConfusionMatrix,
  ImageClassifier,
  KMeansClassification,
  TrainImagesClassifier,
} from "./classes.ts";
import { defineModule } from "./definition/module.ts";
import { ExtractROI } from "./extract.ts";
import { Canny, EdgeExtraction, Harris, Rescale, ShiftScale, Smoothing } from "./filters.ts";
import { BandMath, Convert, runChain } from "./images.ts";
import { BinaryMorphologicalOperation, GrayScaleMorphologicalOperation } from "./morphology.ts";
import { OrthoFusion, OrthoRectification, Pansharpening, Superimpose } from "./ortho.ts";
import { CompareImages, ReadImageInfo } from "./reports.ts";
import { ConnectedComponentSegmentation, ConstrainedConnectivity, SmallRegionsMerging } from "./segmentation.ts";
import { Rasterization, ZonalStatistics } from "./vectors.ts";

export const builtInApplications = defineModule({
  name: "rasterbook/applications",
  description: "The jobs of Orfeo ToolBox",
  applications: [
    ...[ConnectedComponentSegmentation, ConstrainedConnectivity, SmallRegionsMerging],
    ...[EdgeExtraction, Smoothing, Canny, Harris, Rescale, ShiftScale, BandMath],
    ...[ExtractROI, OrthoRectification, Superimpose, Pansharpening, OrthoFusion],
    ...[ZonalStatistics, Rasterization],
    ...[
      KMeansClassification,
      TrainImagesClassifier,
      ImageClassifier,
      ComputeConfusionMatrix,
      ClassificationMapRegularization,
    ],
    ...[BinaryMorphologicalOperation, GrayScaleMorphologicalOperation],
    ...[Convert, ReadImageInfo, CompareImages, runChain],
  ],
});
