/* The main job on a Dask LocalCluster, and the sizes of its joins. */
import { resolve } from "node:path";
import { rasterbook, run } from "./processes.ts";
import { mustAgree, report, seconds } from "./report.ts";
import { folder, largeBand, python } from "./scenes.ts";
import { mediansOf } from "./timing.ts";

const SIDE = 10_980;
const ROUNDS = 3;

function onCluster(workers: number, out: string, chain = "labelcc") {
  const words = [resolve("bench/with_dask.py"), workers, largeBand(SIDE), out, chain];
  return JSON.parse(run([process.env.PYTHON ?? "python3", ...words], folder).output);
}

export function cluster(): void {
  const command = rasterbook(
    "ConstrainedConnectivity",
    "-in",
    largeBand(SIDE),
    "-alpha",
    256,
    "-omega",
    1024,
    "-out",
    "command.tif",
  );
  const rounds = Array.from({ length: ROUNDS }, () => [
    { seconds: run(["env", "RASTERBOOK_NUM_THREADS=1", ...command], folder).seconds, megabytes: 0, client: 0 },
    onCluster(1, "one.tif"),
    onCluster(2, "two.tif"),
  ]);
  const [alone, one, two] = mediansOf(rounds);
  for (const name of ["one.tif", "two.tif"])
    mustAgree(Number(python("unequal", "command.tif", name, 0)) === 0, "the command and the cluster");
  const both = (a: number, b: number): string => `${seconds(a)} and ${seconds(b)}`;
  report("Two workers against one", both(two.seconds, one.seconds), one.seconds / two.seconds, "×", { least: 1.5 });
  report("One against the command on one thread", both(one.seconds, alone.seconds), one.seconds / alone.seconds, "×", {
    most: 1.5,
  });
  report("A worker with its Node", "peak", Math.max(one.megabytes, two.megabytes), " MB", { most: 700 });
  report("The client with its Node and the scheduler", "peak", Math.max(one.client, two.client), " MB");
}

export function joins(): void {
  const megabytes = (bytes: number): string => `${Number((bytes / 1e6).toPrecision(3))} MB`;
  for (const chain of ["labelcc", "connectedComponents", "mergeRegions", "mergeSmallRegions"]) {
    const {
      joins,
      kept,
      megabytes: peak,
    }: { joins: Record<string, number>[]; kept: number; megabytes: number } = onCluster(2, "-", chain);
    const sizes = joins.map(({ gets, gives }) => `gets ${megabytes(gets)} and gives ${megabytes(gives)}`);
    report(
      `The joins of ${chain}: ${sizes.join("; ")}. The scans keep ${megabytes(kept)}`,
      "a worker's peak",
      peak,
      " MB",
    );
  }
}
