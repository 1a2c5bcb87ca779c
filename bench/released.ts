/* The first release, which some rows are measured against. It is built once, from the repository's history. */
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

export const RELEASE = "5ef2cc7";

/** The folder that has its library in `browser`. */
export function releasedSite(): string {
  const root = join(tmpdir(), `rasterbook-${RELEASE}`);
  if (!existsSync(join(root, "dist/browser/index.js"))) {
    mkdirSync(root, { recursive: true });
    execFileSync("tar", ["-x", "-C", root], {
      input: execFileSync("git", ["archive", RELEASE], { maxBuffer: 2 ** 28 }),
    });
    if (!existsSync(join(root, "node_modules"))) symlinkSync(resolve("node_modules"), join(root, "node_modules"));
    for (const mode of ["production", "browser"]) execFileSync("npx", ["vite", "build", "--mode", mode], { cwd: root });
  }
  return join(root, "dist");
}
