/* The built package, as a program imports it. */
import { inter } from "../../dist/node/index.js";
import { readTiff, useScratch, writeTiff } from "./tiff.ts";

export { inter };

export function useFiles() {
  const at = useScratch();
  let count = 0;
  const fresh = () => at(`${++count}.tif`);
  return {
    at,
    /** A chain on a new file. */
    load: (image) => inter.loadLocalRaster(writeTiff(fresh(), image)),
    /** What a chain writes on its own grid. */
    written: async (chain, options) => readTiff((await chain.write(fresh(), options)).name),
    /** What a chain exports over an extent. */
    exported: async (chain, extent, zoom, options) =>
      readTiff((await chain.exportImage(extent, zoom, fresh(), options)).name),
  };
}

export const coloursOf = ({ bands }) => Array.from(bands[0], (_, p) => bands.map((band) => band[p]));
