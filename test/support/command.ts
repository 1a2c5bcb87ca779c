import { spawnSync } from "node:child_process";
import { resolve } from "node:path";

export const CLI = resolve("dist/node/cli.js");

/** Runs the built command. A last argument that is an object holds options for the process. */
export function command(...args) {
  const options = typeof args.at(-1) === "object" && !Array.isArray(args.at(-1)) ? args.pop() : {};
  const env = { ...process.env, ...options.env };
  return spawnSync(process.execPath, [CLI, ...args.flat().map(String)], {
    encoding: "utf8",
    timeout: 100_000,
    ...options,
    env,
  });
}

/** The same, where it must succeed. Returns the results that it prints. */
export function rasterbook(...args) {
  const { status, stdout, stderr } = command(...args);
  if (status !== 0) throw new Error(`rasterbook ${args.flat().join(" ")}\n${stderr}`);
  return resultsIn(stdout);
}

export const resultsIn = (text) =>
  Object.fromEntries(Array.from(text.matchAll(/^([\w.]+): (.*)$/gm), ([, key, value]) => [key, value]));

export function otb(application, ...args) {
  const { status, stdout, stderr } = spawnSync(`otbcli_${application}`, args.flat().map(String), { encoding: "utf8" });
  if (status !== 0) throw new Error(`otbcli_${application} ${args.flat().join(" ")}\n${stdout}${stderr}`);
  return stdout;
}
