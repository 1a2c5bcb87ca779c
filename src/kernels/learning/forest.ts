/* A forest of decision trees, and its votes. */

import { RasterbookError } from "../../errors.ts";
import { MappingWorkspace } from "../mapping-workspace.ts";
import type { Mask, Samples } from "../samples.ts";

/** In a stored tree, a code from this up is a leaf, with its class added. A lower one is a feature, and a float32 follows. */
export const LEAF = 0x8000;

/** Nodes are in preorder, so a node's lower child is the next. */
export interface Forest {
  roots: number[];
  codes: number[];
  /** A value up to this goes to the lower child. */
  thresholds: number[];
  upper: number[];
}

export function decodeForest(bytes: Uint8Array, features: number, classes: number): Forest {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const forest: Forest = { roots: [], codes: [], thresholds: [], upper: [] };
  const waiting: number[] = [];
  let [at, isWhole] = [0, true];
  for (let node = 0; at + 2 <= bytes.length; node++) {
    const code = view.getUint16(at, true);
    if (code < LEAF ? code >= features || at + 6 > bytes.length : code - LEAF >= classes) break;
    if (isWhole) forest.roots.push(node);
    forest.codes.push(code);
    forest.thresholds.push(code < LEAF ? view.getFloat32(at + 2, true) : 0);
    forest.upper.push(0);
    at += code < LEAF ? 6 : 2;
    isWhole = code >= LEAF && waiting.length === 0;
    if (code < LEAF) waiting.push(node);
    else if (!isWhole) forest.upper[waiting.pop() as number] = node + 1;
  }
  if (at === bytes.length && isWhole && at > 0) return forest;
  throw new RasterbookError("FormatError", "The model's forest is damaged.");
}

/** The class that the first tree gives to one sample. */
export function voteOf({ codes, thresholds, upper }: Forest, columns: Float32Array[], sample: number): number {
  let node = 0;
  while (codes[node] < LEAF) node = columns[codes[node]][sample] <= thresholds[node] ? node + 1 : upper[node];
  return codes[node] - LEAF;
}

/** The first of the classes with the most votes. */
export function winnerOf(votes: Uint16Array, sample: number, classes: number): number {
  let best = 0;
  for (let k = 1, at = sample * classes; k < classes; k++) if (votes[at + k] > votes[at + best]) best = k;
  return best;
}

/** For each valid sample, the entry of `values` that stands for its class. As in scikit-learn, features count as float32. */
export function classify(forest: Forest, columns: Samples[], mask: Mask, values: number[], into: Samples): void {
  const [space, count] = [MappingWorkspace.open(), into.length];
  const table = space.allocate(Float32Array, columns.length * count);
  for (const [k, column] of columns.entries()) table.set(column, k * count);
  const { byteOffset } = table;
  const marks = space.putMask(mask, count, Uint16Array);
  space.kernels.classifySamples(
    space.put(forest.codes, Int32Array),
    space.put(forest.thresholds, Float32Array),
    space.put(forest.upper, Int32Array),
    space.put(forest.roots, Int32Array),
    forest.roots.length,
    space.put(values, Uint16Array),
    values.length,
    byteOffset,
    marks,
    count,
  );
  into.set(space.view(Uint16Array, marks, count));
}

let last: { text: string; forest: Forest } | undefined;

/** From base64. The blocks of an image all bring the same. */
export function forestOf(text: string, features: number, classes: number): Forest {
  if (last?.text !== text)
    last = {
      text,
      forest: decodeForest(
        Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)),
        features,
        classes,
      ),
    };
  return last.forest;
}
