import fc from "fast-check";
import { expect, test } from "vitest";
import { compile } from "../../src/kernels/expression/compile.ts";
import { parse, variablesOf } from "../../src/kernels/expression/parse.ts";
import { GRAMMAR } from "../support/grammar.ts";

function evaluate(text, variables = {}) {
  const tree = parse(text);
  const output = new Float64Array(1);
  compile(tree)(
    [...variablesOf(tree).keys()].map((name) => Float64Array.of(variables[name])),
    output,
  );
  return output[0];
}

test.each(GRAMMAR)("%s is %f where b1 is 3", (text, expected) => {
  expect(evaluate(text, { b1: 3 })).toBeCloseTo(expected, 12);
});

test("a variable's name never becomes code", () => {
  expect(evaluate("process + output + p + Math + v0", { process: 1, output: 2, p: 4, Math: 8, v0: 16 })).toBe(31);
});

test.each([
  ["b1 +", "Expected a value, but the expression ends at column 5"],
  ["(b1 + 2", 'Expected ")"'],
  ["b1 2", 'Expected an operator, but found "2" at column 4.\nb1 2\n   ^'],
  ["b1 = 2", 'To compare, write "=="'],
  ["1,5", "A decimal takes a point"],
  ["b1 ** 2", 'write "^"'],
  ["b1 % 2", "modulo"],
  ["!b1", 'found "!"'],
  ["b1 AND 1", 'Write "and"'],
  ["b1 ? 2", 'Expected ":"'],
  ["sqr(2)", 'Unknown function "sqr" at column 1. Did you mean "sqrt"?'],
  ["constructor(1)", 'Unknown function "constructor"'],
  ["atan2(1)", "atan2 takes 2 arguments, but has 1"],
  ["1; alert(1)", 'found ";"'],
  ["b1.length", 'found "."'],
  [`${"(".repeat(4000)}1`, "limited to 400 levels"],
  [`1${"+1".repeat(4000)}`, "limited to 400 levels"],
])("%.30s is refused", (text, message) => {
  expect(() => parse(text)).toThrow(message);
});

test("any run of tokens either computes or gets our own error", () => {
  const token = fc.constantFrom(...'a 1 .5 1e999 ( ) ( ) + - * / ^ < == && and ? : , min sin pi " ` /* \\'.split(" "));
  const property = fc.property(fc.array(token, { maxLength: 7 }), (tokens) => {
    try {
      expect(typeof evaluate(tokens.join(" "), { a: 2 })).toBe("number");
    } catch (error) {
      expect(error.name).toBe("ArgumentError");
    }
  });
  fc.assert(property, { seed: 3, numRuns: 3000 });
});
