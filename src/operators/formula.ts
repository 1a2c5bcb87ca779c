/* An expression, bound to the bands of a layout. */
import { quote } from "../errors.ts";
import { compile, type Loop, substitute } from "../kernels/expression/compile.ts";
import { expressionError, parse, variablesOf } from "../kernels/expression/parse.ts";
import { allocate, type PixelType, type Samples } from "../kernels/samples.ts";
import { applyAffine, type Grid } from "../raster/grid.ts";
import type { Raster } from "../raster/raster.ts";
import { indexOfBand, type Layout, listBands } from "./layout.ts";

/** The index of the band that a variable means: `b4` or `im1b4` by number, and any other by name. -1 if there is none. */
export function bandCalled(name: string, layout: Layout): number {
  const number = /^(?:im1)?b(\d+)$/.exec(name)?.[1];
  return indexOfBand(layout, number ? Number(number) : name);
}

/** What `resolve` makes of each variable, in the order that `calculate` takes them. `valid` lists the names that it knows. */
export function bind<T>(
  text: string,
  resolve: (name: string) => T | undefined,
  noun: string,
  valid: (name: string) => string,
): T[] {
  return Array.from(variablesOf(parse(text)), ([name, at]) => {
    const found = resolve(name);
    if (found === undefined) throw expressionError(text, at, `Unknown ${noun} ${quote(name)}`, valid(name));
    return found;
  });
}

/** A pixel's column and row on the grid being computed, and the map coordinates of its centre. */
export const POSITIONS = new Map<string, (grid: Grid, column: number, row: number) => number>([
  ["idxX", (_, column) => column],
  ["idxY", (_, __, row) => row],
  ["idxPhyX", ({ transform }, column, row) => applyAffine(transform, column + 0.5, row + 0.5)[0]],
  ["idxPhyY", ({ transform }, column, row) => applyAffine(transform, column + 0.5, row + 0.5)[1]],
]);

const variablesIn = (text: string, layout: Layout): (number | string)[] =>
  bind(
    text,
    (name) => (bandCalled(name, layout) >= 0 ? bandCalled(name, layout) : POSITIONS.has(name) ? name : undefined),
    "band",
    () => ` In ${layout.name}, b1 is band 1. ${listBands(layout)}`,
  );

/** The indices of the bands that band maths reads. */
export const bandsIn = (text: string, layout: Layout): number[] =>
  variablesIn(text, layout).filter((variable) => typeof variable === "number");

/** Band maths on a block. */
export function calculateBands(text: string, layout: Layout, { bands, grid }: Raster, type: PixelType): Samples {
  const { length } = bands[0];
  const inputs = variablesIn(text, layout).map((variable) => {
    const position = POSITIONS.get(variable as string);
    if (!position) return bands[variable as number];
    return new Float64Array(length).map((_, p) =>
      position(grid, grid.x + (p % grid.width), grid.y + Math.floor(p / grid.width)),
    );
  });
  return calculate(text, inputs, type, length);
}

const MOST_LOOPS = 64;
const loops = new Map<string, Loop>();

/** Per variable, an expression over `x0`, `x1` and so on, which are the inputs. */
export type Definitions = Record<string, string>;

function loopFor(text: string, count: number, definitions?: Definitions): Loop {
  const tree = parse(text, Infinity);
  if (!definitions) return compile(tree);
  const names = Array.from({ length: count }, (_, i) => `x${i}`);
  return compile(
    substitute(tree, (name) => parse(definitions[name], Infinity)),
    names,
  );
}

/** With no definitions, `inputs` are the variables, in the order in which they first appear. */
export function calculate(
  text: string,
  inputs: Samples[],
  type: PixelType,
  length: number,
  definitions?: Definitions,
): Samples {
  // A loop that meets one set of array types stays fast.
  const key = `${type} ${inputs.map((input) => input.constructor.name)} ${text} ${JSON.stringify(definitions)}`;
  if (loops.size > MOST_LOOPS) loops.clear();
  if (!loops.has(key)) loops.set(key, loopFor(text, inputs.length, definitions));
  const output = allocate(type, length);
  loops.get(key)?.(inputs, output);
  return output;
}
