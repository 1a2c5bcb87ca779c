import { readJson } from "../io/bytes/read.ts";
import { fromIpynb, type Notebook } from "./ipynb.ts";

/** The files in public/notebooks, and what the list calls them. */
export const EXAMPLES = new Map([
  ["tour", "Tour"],
  ["toulouse", "Toulouse on Sentinel-2"],
  ["fields", "Outlining fields"],
  ["cover", "A land-cover map"],
  ["ndvi", "NDVI"],
  ["seasons", "Fields through a year"],
  ["terrain", "Terrain"],
]);

export const loadExample = async (name: string): Promise<Notebook> =>
  fromIpynb(await readJson(new URL(`notebooks/${name}.ipynb`, document.baseURI).href), name);
