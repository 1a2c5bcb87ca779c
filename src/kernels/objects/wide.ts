/*
 * Numbers as the sum of two doubles, good to about 32 digits (Dekker, 1971). Sums of powers of whole numbers stay
 * exact in them, so a moment does not depend on how its pixels were cut into blocks, and loses nothing to cancellation.
 */
export type Wide = [high: number, low: number];

/** What rounding took from `sum = a + b`. */
function lostInSum(a: number, b: number, sum: number): number {
  const share = sum - a;
  return a - (sum - share) + (b - share);
}

const SPLITTER = 2 ** 27 + 1;

/** What rounding took from `product = a * b`. */
function lostInProduct(a: number, b: number, product: number): number {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  return aHigh * bHigh - product + aHigh * (b - bHigh) + (a - aHigh) * bHigh + (a - aHigh) * (b - bHigh);
}

export const wide = (a: number, b = 0): Wide => [a + b, lostInSum(a, b, a + b)];

export const plus = (a: Wide, b: Wide): Wide => wide(a[0] + b[0], lostInSum(a[0], b[0], a[0] + b[0]) + a[1] + b[1]);

export const minus = (a: Wide, b: Wide): Wide => plus(a, [-b[0], -b[1]]);

export const times = (a: Wide, b: Wide): Wide =>
  wide(a[0] * b[0], lostInProduct(a[0], b[0], a[0] * b[0]) + a[0] * b[1] + a[1] * b[0]);
