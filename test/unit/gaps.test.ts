import { expect, test } from "vitest";
import { calculate, calculateTerms } from "../../src/definition/formula.ts";
import { seeded } from "../support/random.ts";

const NODATA = { a: 0, b: -1, c: undefined };
const COMPARISONS = {
  "==": (x, y) => x === y,
  "!=": (x, y) => x !== y,
  "<": (x, y) => x < y,
  ">=": (x, y) => x >= y,
};

/** A random expression: its text, and what docs/operators.md says that it gives at a pixel, which is null if invalid. */
function expression(random, depth) {
  const pick = (choices) => choices[Math.floor(random() * choices.length)];
  const band = (name = pick(["a", "b", "c"])) => ({ name, text: name, at: (pixel) => pixel[name] });
  const constant = (value = pick([-1, 0, 1, 2])) => ({ value, text: `${value}`, at: () => value });
  if (depth === 0) return pick([band, band, constant])();
  const [x, y, z] = [0, 1, 2].map(() => expression(random, Math.floor(random() * depth)));
  const both = (pixel, combine) =>
    x.at(pixel) === null || y.at(pixel) === null ? null : combine(x.at(pixel), y.at(pixel));
  const sign = pick(Object.keys(COMPARISONS));
  function compare(pixel) {
    const [own, other] = x.name ? [x, y] : [y, x];
    const stored = NODATA[own.name] ?? Number.NaN;
    const isTest = own.name && (other.value === stored || other.name === own.name);
    return isTest && own.at(pixel) === null
      ? +COMPARISONS[sign](stored, stored)
      : both(pixel, (p, q) => +COMPARISONS[sign](p, q));
  }
  const logic = (settles) => (pixel) =>
    [x, y].some(({ at }) => at(pixel) !== null && (at(pixel) !== 0) === settles)
      ? +settles
      : both(pixel, () => +!settles);
  return pick([
    { text: `(${x.text} + ${y.text})`, at: (pixel) => both(pixel, (p, q) => p + q) },
    { text: `max(${x.text}, ${y.text})`, at: (pixel) => both(pixel, Math.max) },
    { text: `(${x.text} ${sign} ${y.text})`, at: compare },
    { text: `(${x.text} && ${y.text})`, at: logic(false) },
    { text: `(${x.text} || ${y.text})`, at: logic(true) },
    { text: `valid(${x.text})`, at: (pixel) => +(x.at(pixel) !== null) },
    {
      text: `(${x.text} ? ${y.text} : ${z.text})`,
      at: (pixel) => (x.at(pixel) === null ? null : (x.at(pixel) ? y : z).at(pixel)),
    },
  ]);
}

test("a result is valid where the values that it used are, whatever lies under a gap", () => {
  const random = seeded(3);
  const choices = [null, 1, 2, -2];
  const pixels = choices.flatMap((a) => choices.flatMap((b) => [...choices, 0].map((c) => ({ a, b, c }))));
  for (let i = 0; i < 600; i++) {
    const { text, at } = expression(random, 3);
    const terms = [...new Set(text.match(/\b[abc]\b/g))].map((name) => ({
      values: Int16Array.from(pixels, (pixel) => pixel[name] ?? Math.floor(5 * random()) - 2),
      mask: Uint8Array.from(pixels, (pixel) => +(pixel[name] !== null)),
      gap: { nodata: NODATA[name] },
    }));
    const { values, mask } = calculateTerms(text, terms, "float64", pixels.length);
    expect(
      Array.from(values, (value, p) => (mask?.[p] === 0 ? null : value)),
      text,
    ).toEqual(pixels.map(at));
  }
});

test("bit tests agree with whole numbers of any length, in two's complement", () => {
  const numbers = [0, 1, 21824, 22280, 65535, -1, -32768, 2 ** 31, 2 ** 32 - 1, 2 ** 40 + 9, -(2 ** 35)];
  const of = (text) => [...calculate(text, [Float64Array.from(numbers)], "float64", numbers.length)];
  const exactly = (compute) => numbers.map((value) => Number(compute(BigInt(value))));
  for (const n of [0n, 3n, 15n, 31n, 40n]) expect(of(`bit(x, ${n})`)).toEqual(exactly((x) => (x >> n) & 1n));
  expect(of("bits(x, 8, 9)")).toEqual(exactly((x) => (x >> 8n) & 3n));
  for (const flags of [26n, 2n ** 31n, 2n ** 40n + 1n])
    expect(of(`bitand(x, ${flags})`)).toEqual(exactly((x) => x & flags));
  for (const text of ["bit(x, -1)", "bit(x, 0.5)", "bits(x, 9, 8)"]) expect(of(text)[1]).toBeNaN();
});
