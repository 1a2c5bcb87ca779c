/* Prints each row of the benchmark beside its target. */
import type { Spent } from "./timing.ts";

export const seconds = (value: number): string =>
  value < 1 ? `${(1000 * value).toFixed(0)} ms` : `${value.toFixed(2)} s`;

export type Target = { least: number } | { most: number };

/** A target that is missed fails the run, once every row has been printed. */
export function report(work: string, figures: string, value: number, unit: string, target?: Target): void {
  const line = `${work}\n  ${figures}: ${Number(value.toPrecision(3))}${unit}`;
  if (!target) return void console.log(line);
  const met = "least" in target ? value >= target.least : value <= target.most;
  const goal = "least" in target ? `at least ${target.least}` : `at most ${Number(target.most.toFixed(2))}`;
  console.log(`${line} (${goal}${unit})${met ? "" : " MISSED"}`);
  if (!met) process.exitCode = 1;
}

/** How many times as fast as a peer we are. Times are in seconds. */
export function reportSpeed(work: string, peer: string, theirs: number, ours: number, least?: number): void {
  const target = least === undefined ? undefined : { least };
  report(work, `${peer} ${seconds(theirs)}, ours ${seconds(ours)}`, theirs / ours, "×", target);
}

/** By Amdahl's law, from a run on two cores: whatever time the second core was idle counts as serial. */
export function reportSerial(spent: Spent): void {
  const cpu = Math.min(Math.max(spent.cpu, spent.seconds), 2 * spent.seconds);
  const serial = 2 * spent.seconds - cpu;
  const onEight = serial + (cpu - serial) / 8;
  console.log(`  ${Math.round((100 * serial) / cpu)}% is serial, so 8 cores would take ${seconds(onEight)} at best`);
}

export function mustAgree(agrees: boolean, what: string): void {
  if (!agrees) throw new Error(`The results of ${what} differ.`);
}
