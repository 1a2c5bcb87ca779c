/*
 * A forest of decision trees, and its votes. All the samples go down a tree together, parted at each node as in quicksort:
 * that loop has no branch to mispredict. A sample is dropped once the trees that are left could not change its class.
 */
import { RasterbookError } from "../../errors.ts";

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

/** Moves the samples whose value is at most the threshold to the front, in order, and returns where they end. */
function part(
  samples: Int32Array,
  spare: Int32Array,
  from: number,
  to: number,
  values: Float32Array,
  threshold: number,
): number {
  let low = from;
  for (let i = from; i < to; i++) {
    const sample = samples[i];
    samples[low] = sample;
    spare[i - low] = sample;
    low += +(values[sample] <= threshold);
  }
  for (let i = low; i < to; i++) samples[i] = spare[i - low];
  return low;
}

/** Adds one tree's votes for some samples, which it reorders. `votes` has a row of `classes` for each sample. */
export function vote(
  { codes, thresholds, upper }: Forest,
  root: number,
  columns: Float32Array[],
  samples: Int32Array,
  spare: Int32Array,
  votes: Uint16Array,
  classes: number,
): void {
  const stack = [root, 0, samples.length];
  while (stack.length > 0) {
    let to = stack.pop() as number;
    const from = stack.pop() as number;
    let node = stack.pop() as number;
    for (; codes[node] < LEAF && from < to; node++) {
      const middle = part(samples, spare, from, to, columns[codes[node]], thresholds[node]);
      if (middle < to) stack.push(upper[node], middle, to);
      to = middle;
    }
    for (let i = from, own = codes[node] - LEAF; i < to; i++) votes[samples[i] * classes + own]++;
  }
}

/** The first of the classes with the most votes. */
export function winnerOf(votes: Uint16Array, sample: number, classes: number): number {
  let best = 0;
  for (let k = 1, at = sample * classes; k < classes; k++) if (votes[at + k] > votes[at + best]) best = k;
  return best;
}

function isSettled(votes: Uint16Array, sample: number, classes: number, treesLeft: number): boolean {
  let [most, second] = [0, 0];
  for (let at = sample * classes, end = at + classes; at < end; at++) {
    second = Math.max(second, Math.min(most, votes[at]));
    most = Math.max(most, votes[at]);
  }
  return most - second > treesLeft;
}

/** So many trees vote between two looks at which samples are settled. */
const STRIDE = 6;

/** For each valid sample, the entry of `values` that stands for its class. */
export function classify(
  forest: Forest,
  columns: Float32Array[],
  mask: Uint8Array | null,
  values: number[],
  into: Uint8Array | Uint16Array,
): void {
  const [count, classes, trees] = [into.length, values.length, forest.roots.length];
  const votes = new Uint16Array(count * classes);
  const [open, samples, spare] = [0, 1, 2].map(() => new Int32Array(count));
  let left = 0;
  for (let p = 0; p < count; p++) if (mask?.[p] !== 0) open[left++] = p;
  for (let tree = 0; tree < trees && left > 0; tree++) {
    samples.set(open.subarray(0, left));
    vote(forest, forest.roots[tree], columns, samples.subarray(0, left), spare, votes, classes);
    if (2 * tree < trees || (tree - (trees >> 1)) % STRIDE > 0) continue;
    const before = left;
    left = 0;
    for (let i = 0; i < before; i++) if (!isSettled(votes, open[i], classes, trees - tree - 1)) open[left++] = open[i];
  }
  for (let p = 0; p < count; p++) if (mask?.[p] !== 0) into[p] = values[winnerOf(votes, p, classes)];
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
