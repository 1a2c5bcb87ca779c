import { connectedComponents } from "../operators/objects/components.ts";
import { mergeSmallRegions } from "../operators/objects/objects.ts";
import { labelcc } from "../operators/objects/segmentation.ts";
import { defineApplication } from "./definition/application.ts";
import { image, output, ram } from "./definition/params.ts";
import { ELEVATION, onGround } from "./elevation.ts";
import { paired } from "./pairing.ts";

const IN = image("in", "The image to segment.");
const OUT = output("out", "Polygons if the name ends as a vector format does, and otherwise the labels.", "uint32");

export const ConnectedComponentSegmentation = defineApplication({
  name: "ConnectedComponentSegmentation",
  doc: connectedComponents.doc,
  params: [IN, OUT, ...connectedComponents.params, ...ELEVATION, ram],
  example: '-in scene.tif -mask "b1>80" -expr "distance<10" -minsize 15 -obia "SHAPE_Elongation>8" -out roads.shp',
  async run({ in: scene, out, expr, mask, minsize, obia, reference, ...keys }, { write }) {
    return {
      out: await write(onGround(scene, keys).connectedComponents({ expr, mask, minsize, obia, reference }), out),
    };
  },
});

export const ConstrainedConnectivity = defineApplication({
  name: "ConstrainedConnectivity",
  doc: labelcc.doc,
  params: [IN, OUT, ...labelcc.params, ram],
  example: "-in B04.tif -alpha 256 -omega 1024 -out labels.tif",
  run: async ({ in: scene, out, alpha, omega, connectivity }, { write }) => ({
    out: await write(scene.labelcc(alpha, omega, connectivity), out),
  }),
});

export const SmallRegionsMerging = defineApplication({
  name: "SmallRegionsMerging",
  doc: mergeSmallRegions.doc,
  params: [
    image("in", "The image that was segmented."),
    image("inseg", "Its labels."),
    OUT,
    mergeSmallRegions.params[0],
    ram,
  ],
  example: "-in smooth.tif -inseg segmentation.tif -out merged.tif -minsize 50",
  async run({ in: scene, inseg, out, minsize }, run) {
    const [labels, values] = await paired([inseg, scene], run);
    return { out: await run.write(labels.mergeSmallRegions(minsize, values), out) };
  },
});
