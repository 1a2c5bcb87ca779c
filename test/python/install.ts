/* Builds the wheel from a git URL, and installs it in a clean environment. RASTERBOOK_VENV names one that has it already. */
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { commitProject } from "../support/repository.ts";

export default function install() {
  if (process.env.RASTERBOOK_VENV) return undefined;
  const folder = mkdtempSync(join(tmpdir(), "rasterbook-"));
  const venv = join(folder, "venv");
  execFileSync("python3", ["-m", "venv", venv]);
  const wanted = [
    `rasterbook[dask] @ ${commitProject(join(folder, "clone"))}`,
    "jupyterlab",
    "notebook",
    "marimo",
    "pytest",
    "rioxarray",
    "geopandas",
  ];
  execFileSync(join(venv, "bin/pip"), ["install", "--quiet", "--no-compile", ...wanted], { stdio: "inherit" });
  process.env.RASTERBOOK_VENV = venv;
  return () => rmSync(folder, { recursive: true, force: true });
}
