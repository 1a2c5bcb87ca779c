/* Prints each row of the benchmark beside its target. */

export const seconds = (value: number): string =>
  value < 1 ? `${(1000 * value).toFixed(0)} ms` : `${value.toFixed(2)} s`;

/** A target that is missed fails the run, once every row has been printed. */
export function report(
  work: string,
  figures: string,
  value: number,
  unit: string,
  target: { least: number } | { most: number },
): void {
  const met = "least" in target ? value >= target.least : value <= target.most;
  const goal = "least" in target ? `at least ${target.least}` : `at most ${Number(target.most.toFixed(2))}`;
  console.log(`${work}\n  ${figures}: ${Number(value.toPrecision(3))}${unit} (${goal}${unit})${met ? "" : " MISSED"}`);
  if (!met) process.exitCode = 1;
}

export function mustAgree(agrees: boolean, what: string): void {
  if (!agrees) throw new Error(`The results of ${what} differ.`);
}
