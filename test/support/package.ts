import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";

export const npm = (cwd, ...args) => execFileSync("npm", [...args, "--loglevel=error"], { cwd, encoding: "utf8" });

/** Runs one of the project's own development tools. */
export const tool = (cwd, name, ...args) =>
  execFileSync(resolve("node_modules/.bin", name), args, { cwd, encoding: "utf8" });

/** The tarball of the build as it stands. Packing in place would build again, under the other tests' feet. */
export function pack(folder) {
  for (const name of ["dist", "NOTICE.md", "README.md", "LICENSE"])
    cpSync(name, join(folder, name), { recursive: true });
  const { scripts: _, ...manifest } = JSON.parse(readFileSync("package.json", "utf8"));
  writeFileSync(join(folder, "package.json"), JSON.stringify(manifest));
  return join(folder, npm(folder, "pack").trim());
}

/** A new project that has installed the package. */
export function installIn(folder, spec) {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  npm(folder, "install", "--prefer-offline", "--no-audit", "--no-fund", spec);
  return folder;
}
