/* The modules that a project lists in its package.json, under "rasterbook". */
import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Module } from "../applications/definition/module.ts";
import { messageOf, quote, RasterbookError } from "../errors.ts";
import { parseJson } from "../io/bytes/read.ts";
import { log } from "../runtime/log.ts";

export interface Project {
  /** Of its package.json, which may not be there yet. */
  path: string;
  manifest: { dependencies?: Record<string, string>; rasterbook?: { modules?: string[] } };
  modules: string[];
}

export function readProject(path: string): Project {
  const manifest = (existsSync(path) ? parseJson(readFileSync(path), path) : { private: true }) as Project["manifest"];
  const modules = manifest?.rasterbook?.modules ?? [];
  if (!Array.isArray(modules) || modules.some((name) => typeof name !== "string"))
    throw new RasterbookError("ModuleError", `In ${quote(path)}, rasterbook.modules must be a list of names.`);
  return { path, manifest, modules };
}

/** As for npm, that is the nearest folder with a package.json, or else the working one. */
export function findProject(): Project {
  let folder = process.cwd();
  while (!existsSync(join(folder, "package.json")) && dirname(folder) !== folder) folder = dirname(folder);
  return readProject(join(existsSync(join(folder, "package.json")) ? folder : process.cwd(), "package.json"));
}

/** A path is from the project's folder. */
export async function useListed(names: string[], { path }: Project): Promise<Module[]> {
  const given = names.map((name) => (name.startsWith(".") ? join(dirname(path), name) : name));
  return names.length === 0 ? [] : (await import("./use.ts")).use(given, pathToFileURL(path).href);
}

/** A module that fails does not stop the work that can do without it. */
export async function useProject(): Promise<void> {
  const warn = (error: unknown): void => log("WARNING", messageOf(error));
  try {
    const project = findProject();
    await useListed(project.modules, project).catch(async () => {
      for (const name of project.modules) await useListed([name], project).catch(warn);
    });
  } catch (error) {
    warn(error);
  }
}
