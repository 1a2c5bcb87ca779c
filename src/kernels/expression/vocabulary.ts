/* The operators, functions and constants of expressions, each with the JavaScript that computes it. */

type Emit = (...operands: string[]) => string;

interface Binary {
  power: number;
  emit: Emit;
  compares?: boolean;
  /** Whether one operand settles the result, whatever the other is. */
  decides?: Emit;
}

/** Any value but 0 is true, NaN too. */
export const truth = (value: string): string => `${value} !== 0`;
/** The words `and` and `or` first cut their operands to whole numbers. */
const wholeTruth = (value: string): string => truth(`Math.trunc(${value})`);

const infix = (power: number, sign: string): Binary => ({
  power,
  emit: (a, b) => `${a} ${sign} ${b}`,
});
const comparison = (sign: string): Binary => ({
  power: 4,
  compares: true,
  emit: (a, b) => `+(${a} ${sign} ${b})`,
});
const logic = (power: number, sign: string, test: Emit): Binary => ({
  power,
  decides: (operand) => (sign === "||" ? `(${test(operand)})` : `!(${test(operand)})`),
  emit: (a, b) => `+(${test(a)} ${sign} ${test(b)})`,
});

/** A higher power binds tighter. */
export const BINARY = {
  and: logic(1, "&&", wholeTruth),
  or: logic(1, "||", wholeTruth),
  "||": logic(2, "||", truth),
  "&&": logic(3, "&&", truth),
  "<": comparison("<"),
  "<=": comparison("<="),
  ">": comparison(">"),
  ">=": comparison(">="),
  "==": comparison("==="),
  "!=": comparison("!=="),
  "+": infix(5, "+"),
  "-": infix(5, "-"),
  "*": infix(6, "*"),
  "/": infix(6, "/"),
  "^": { power: 8, emit: (a, b) => (b === "(2)" ? `square(${a})` : `${a} ** ${b}`) } as Binary,
};
export type BinaryOperator = keyof typeof BINARY;
export const UNARY_POWER = 7;

/** What the emitted code may call. */
export const PRELUDE = `const square = (x) => x * x;
  const ndvi = (red, nir) => (Math.abs(nir + red) < 1e-6 ? 0 : (nir - red) / (nir + red));
  const bits = (value, low, high) => {
    if (!(low >= 0 && low <= high && Number.isInteger(low) && Number.isInteger(high))) return NaN;
    const [shifted, span] = [Math.floor(Math.trunc(value) / 2 ** low), 2 ** (high - low + 1)];
    return shifted - span * Math.floor(shifted / span);
  };
  const bit = (value, n) => ((value | 0) === value && (n & 31) === n ? (value >> n) & 1 : bits(value, n, n));
  const bitand = (a, b) => (bits(a, 32, 52) & bits(b, 32, 52)) * 2 ** 32 + ((a & b) >>> 0) + 0 * (a + b);`;

const call =
  (name: string): Emit =>
  (...operands) =>
    `${name}(${operands.join(", ")})`;
const OF_ONE = "sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh exp log log2 log10 sqrt abs sign".split(
  " ",
);

/** With no arity, a function takes one argument or more. */
export const FUNCTIONS = new Map<string, { arity?: number; emit: Emit }>([
  ...OF_ONE.map((name) => [name, { arity: 1, emit: call(`Math.${name}`) }] as const),
  ["ln", { arity: 1, emit: call("Math.log") }],
  ["rint", { arity: 1, emit: (x) => `Math.floor(${x} + 0.5)` }],
  ["atan2", { arity: 2, emit: call("Math.atan2") }],
  ["min", { emit: call("Math.min") }],
  ["max", { emit: call("Math.max") }],
  ["sum", { emit: (...all) => all.join(" + ") }],
  ["avg", { emit: (...all) => `(${all.join(" + ")}) / ${all.length}` }],
  ["ndvi", { arity: 2, emit: call("ndvi") }],
  ["NDVI", { arity: 2, emit: call("ndvi") }],
  ["bit", { arity: 2, emit: call("bit") }],
  ["bits", { arity: 3, emit: call("bits") }],
  ["bitand", { arity: 2, emit: call("bitand") }],
  // Where there are masks, gaps.ts takes them into account too.
  ["valid", { arity: 1, emit: (x) => `+Number.isFinite(${x})` }],
]);

export const CONSTANTS = new Map([
  ["pi", Math.PI],
  ["_pi", Math.PI],
  ["e", Math.E],
  ["_e", Math.E],
  ["ln2", Math.LN2],
  ["ln10", Math.LN10],
  ["log2e", Math.LOG2E],
  ["log10e", Math.LOG10E],
  ["euler", 0.5772156649015329],
]);
