/* Where a module's name, or a name that it imports, leads in Node. */
import { existsSync, readFileSync, realpathSync, statSync } from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import { fileURLToPath, pathToFileURL } from "node:url";
import { moduleResolve } from "import-meta-resolve";

const CONDITIONS = new Set(["import", "default"]);

export function resolveImport(name: string, from: string): string {
  if (isBuiltin(name) || /^rasterbook($|\/)/.test(name))
    throw new Error('a module runs in workers and browsers too, where it has only "rasterbook/module"');
  if (!from.startsWith("file:")) return new URL(name, from).href;
  try {
    return moduleResolve(name, new URL(from), CONDITIONS).href;
  } catch {
    try {
      return pathToFileURL(createRequire(from).resolve(name)).href;
    } catch {
      throw new Error("there is no such package or file");
    }
  }
}

/** A package's name, a file, a package's folder, or an address. */
export function findModule(name: string, from: string): string {
  if (/^(https?|data):/.test(name)) return name;
  if (!/^(\.|\/|file:|[a-z]:[\\/])/i.test(name)) return resolveImport(name, from);
  const path = name.startsWith("file:") ? fileURLToPath(name) : name;
  if (!existsSync(path)) throw new Error("there is no such file or folder");
  if (!statSync(path).isDirectory()) return pathToFileURL(realpathSync(path)).href;
  const manifest = pathToFileURL(`${realpathSync(path)}/package.json`);
  const { name: own, exports } = existsSync(manifest)
    ? JSON.parse(readFileSync(manifest, "utf8"))
    : ({} as Record<string, string>);
  return resolveImport(exports ? own : "./", manifest.href);
}
