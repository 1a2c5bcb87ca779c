/* An expression, bound to the bands of a layout. */
import { quote } from "../errors.ts";
import { compile, type Loop } from "../kernels/expression/compile.ts";
import { expressionError, parse, variablesOf } from "../kernels/expression/parse.ts";
import { allocate, type PixelType, type Samples } from "../kernels/samples.ts";
import { indexOfBand, type Layout, listBands } from "./layout.ts";

/** The index of the band behind each variable: `b4` or `im1b4` by number, and any other by name. */
export function bandsIn(text: string, layout: Layout): number[] {
  return Array.from(variablesOf(parse(text)), ([name, at]) => {
    const number = /^(?:im1)?b(\d+)$/.exec(name)?.[1];
    const index = indexOfBand(layout, number ? Number(number) : name);
    if (index >= 0) return index;
    throw expressionError(
      text,
      at,
      `Unknown band ${quote(name)}`,
      ` In ${layout.name}, b1 is band 1. ${listBands(layout)}`,
    );
  });
}

const MOST_LOOPS = 64;
const loops = new Map<string, Loop>();

/** `inputs` are in the order in which the variables first appear. */
export function calculate(text: string, inputs: Samples[], type: PixelType, length: number): Samples {
  // A loop that meets one set of array types stays fast.
  const key = `${type} ${inputs.map((input) => input.constructor.name)} ${text}`;
  if (loops.size > MOST_LOOPS) loops.clear();
  if (!loops.has(key)) loops.set(key, compile(parse(text)));
  const output = allocate(type, length);
  loops.get(key)?.(inputs, output);
  return output;
}
