/* Whole commands, each in a process of its own. */
import { spawnSync } from "node:child_process";
import { resolve } from "node:path";
import { median } from "./timing.ts";

export type Command = (string | number)[];

export interface Cost {
  seconds: number;
  /** The peak of resident memory. */
  megabytes: number;
}

export const rasterbook = (...words: Command): Command => [process.execPath, resolve("dist/node/cli.js"), ...words];

/** In a bare environment, so that no contender pays for, or gains from, what the shell has set. */
export function run(command: Command, cwd: string): Cost & { output: string } {
  const env = { PATH: process.env.PATH, RASTERBOOK_OFFLINE: "1", ITK_GLOBAL_DEFAULT_NUMBER_OF_THREADS: "2" };
  // No contender waits for the disk to take what the one before has written.
  spawnSync("sync");
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync("/usr/bin/time", ["-f", "%M", ...command.map(String)], {
    cwd,
    env,
    encoding: "utf8",
  });
  if (status !== 0) throw new Error(`${command.join(" ")}\n${stdout}${stderr}`);
  const kibibytes = Number(stderr.trim().split("\n").at(-1));
  return { seconds: (performance.now() - start) / 1000, megabytes: (kibibytes * 1024) / 1e6, output: stdout };
}

/** The median cost of each. They take turns, so that noise falls on all alike. */
export function raceCommands(commands: Command[], rounds: number, cwd: string): Cost[] {
  const all = Array.from({ length: rounds }, () => commands.map((command) => run(command, cwd)));
  return commands.map((_, i) => ({
    seconds: median(all.map((round) => round[i].seconds)),
    megabytes: median(all.map((round) => round[i].megabytes)),
  }));
}
